// Checks toSvg's options and resolves their defaults. The fit checks those that are passed on to it.
import { refusal, show as showValue } from '../errors.js';
import { toNumber } from '../input/numbers.js';
import { isObject } from '../input/values.js';
import { isAdditive, modelsThat } from '../models/traits.js';
import {
  FINITE,
  integerFrom,
  type Options,
  optionsIn,
  readBoolean,
  readChoice,
  readNumber,
  readRange,
  requireChoice,
  requireNumber,
} from '../options/check.js';
import { requireKnownOptions } from '../options/names.js';
import { types } from '../platform.js';
import { option, words } from '../words.js';
import type { AxisKind } from './axes.mjs';
import type { Range } from './extent.mjs';
import { keyText } from './legends.mjs';
import { BAND, forbid, NOT_ALONG, requireRelevant, VIEW } from './relevance.mjs';
import { type Scale, SCALES } from './scales.mjs';
import { areAdditive, hasTerms, isSurface, type Subject } from './subject.mjs';
import { type Theme, THEMES } from './theme.mjs';

const TEXTS = ['title', 'xLabel', 'yLabel', 'legendLabel'] as const;
const KNOWN = [
  ...['show', 'term', 'layout', ...VIEW, 'band', ...BAND, 'data', 'slice', 'blank', ...TEXTS],
  ...['xType', 'xScale', 'yScale', 'xRange', 'yRange', 'width', 'height', 'theme'],
  ...['forecast', 'components', 'along', 'partialResiduals', 'colors'],
];
const SHOWS = ['fit', 'terms', 'residuals', 'diagnostics'] as const;
const X_TYPES = ['number', 'date', 'time'] as const;
const SCALE_NAMES = ['linear', 'log'] as const;

export interface Settings extends Partial<Record<(typeof TEXTS)[number], string>> {
  readonly show: (typeof SHOWS)[number];
  readonly term: string | undefined;
  /** The field along which a fit of several terms is drawn over its rows. */
  readonly along: string | undefined;
  readonly partialResiduals: boolean;
  /** By the text of a level or a group. */
  readonly colors: ReadonlyMap<string, string>;
  /** For `forecast`; undefined for any other picture. */
  readonly forecast: unknown;
  readonly components: boolean;
  readonly layout: 'overlay' | 'panels' | undefined;
  /** For `predict`. */
  readonly view: Options;
  /** The order of the derivative, along whichever column. */
  readonly order: number;
  /** For `interval`; undefined for no band. */
  readonly band: Options | undefined;
  /** Whether the caller asked for a band, which a crowded plot otherwise leaves out. */
  readonly bandAsked: boolean;
  /** Undefined leaves the choice to the plot. */
  readonly data: 'rows' | 'cells' | false | object | undefined;
  readonly slice: { readonly column: number; readonly at: number | undefined };
  readonly blank: boolean;
  /** How a field is laid along the horizontal axis, or along a surface's vertical one. */
  readonly kindOf: (
    field: { name: string; holdsDates: boolean; period?: AxisKind['period'] },
    way: 'x' | 'y',
  ) => AxisKind;
  readonly yScale: Scale;
  readonly xRange: Range | undefined;
  readonly yRange: Range | undefined;
  readonly width: number;
  readonly height: number;
  /** Whether the caller set the height, which panels otherwise choose. */
  readonly fixedHeight: boolean;
  readonly theme: Theme;
}

function pick(options: Options, names: readonly string[]): Options {
  return Object.fromEntries(
    names.flatMap((name) => (options[name] === undefined ? [] : [[name, options[name]]])),
  );
}

function readText(name: string, value: unknown): string | undefined {
  if (value === undefined || typeof value === 'string') return value;
  throw refusal('ERR_SPLINE_TYPE', name, 'a string', value);
}

function readEnds(name: string, value: unknown): Range | undefined {
  try {
    const range = readRange(value);
    return range && [range[0], range[1]];
  } catch (error) {
    const code = error instanceof RangeError ? 'ERR_SPLINE_RANGE' : 'ERR_SPLINE_TYPE';
    throw refusal(code, name, '[min, max], finite, with min below max', value);
  }
}

function readSlice(value: unknown): Settings['slice'] {
  const slice = optionsIn(value, 'slice');
  requireKnownOptions('slice', slice, ['column', 'at']);
  const { column, at } = slice;
  return {
    column: readNumber('slice.column', column, integerFrom(0, 2)) ?? 2,
    at: at === undefined ? undefined : requireNumber('slice.at', toNumber(at) ?? at, FINITE),
  };
}

function readData(value: unknown, grouped: boolean): Settings['data'] {
  if (value === undefined || value === false) return value;
  if (typeof value === 'string') return requireChoice('data', value, ['rows', 'cells']);
  if (typeof value === 'object' && value && types.isMap(value) === grouped) return value;
  const rows = grouped ? 'a Map from key to { x, y }' : '{ x, y }';
  throw refusal('ERR_SPLINE_TYPE', 'data', `'rows', 'cells', false or ${rows}`, value);
}

/** A name, hex digits or a function of numbers. Anything else, such as `url(...)`, could be a link. */
const COLOUR = /^(?:[a-z]{3,30}|#[\da-f]{3,8}|(?:rgb|hsl)a?\([\d\s.,%/]{5,40}\))$/i;

function readColors(value: unknown): Settings['colors'] {
  const given = types.isMap(value) ? [...value] : Object.entries(optionsIn(value, 'colors'));
  return new Map(
    given.map(([key, colour]) => {
      if (typeof colour === 'string' && COLOUR.test(colour)) return [keyText(key), colour];
      throw refusal(
        'ERR_SPLINE_TYPE',
        `the colour of ${showValue(key)} in colors`,
        "a CSS colour, such as 'teal' or '#1f77b4'",
        colour,
      );
    }),
  );
}

/** `data: 'rows'` alone draws a fit of several terms along its first field of numbers. */
function readAlong(options: Options, { series: [{ fit }], groups }: Subject): string | undefined {
  const isWhole = (options.show ?? 'fit') === 'fit' && options.forecast === undefined;
  if (!isAdditive(fit) || !hasTerms(fit) || groups !== undefined || !isWhole) {
    forbid(
      options,
      ['along'],
      words`unless the fit has several terms and ${option('show')} is 'fit' (of several fits or quantiles, pass one of their fits)`,
    );
    return undefined;
  }
  const fields = fit.fields.filter(
    ({ name, type }) => type !== 'text' && fit.terms.some((term) => term.fields.includes(name)),
  );
  if (fields.length === 0)
    forbid(options, ['along'], 'for a fit with no field of numbers or dates');
  const named = readChoice(
    'along',
    options.along,
    fields.map(({ name }) => name),
  );
  const asksForRows =
    options.data === 'rows' &&
    fit.data !== undefined &&
    [...NOT_ALONG, ...BAND, 'band'].every((name) => options[name] === undefined);
  return named ?? (asksForRows ? fields.find(({ hasLevels }) => !hasLevels)?.name : undefined);
}

/** One choice for the horizontal axis, or for an additive fit one for each field. */
function readByField<Choice extends string>(
  name: string,
  value: unknown,
  choices: readonly Choice[],
  { series: [{ fit }] }: Subject,
): (field: string, way: 'x' | 'y') => Choice | undefined {
  if (!isObject(value) || !isAdditive(fit)) {
    const choice = readChoice(name, value, choices);
    return (_, way) => (way === 'x' ? choice : undefined);
  }
  const fields = fit.fields.map((field) => field.name);
  const chosen = new Map(
    Object.entries(value).map(([field, choice]) => [
      requireChoice(`each field of ${name}`, field, fields),
      readChoice(`${name}.${field}`, choice, choices),
    ]),
  );
  return (field) => chosen.get(field);
}

function readKinds(options: Options, subject: Subject, yScale: Scale): Settings['kindOf'] {
  const typeOf = readByField('xType', options.xType, X_TYPES, subject);
  const scaleOf = readByField('xScale', options.xScale, SCALE_NAMES, subject);
  return ({ name, holdsDates, period }, way) => {
    if (period) return { type: 'number', scale: SCALES.linear, period };
    const type = typeOf(name, way) ?? (holdsDates ? 'date' : 'number');
    const own = scaleOf(name, way);
    const scale = own ? SCALES[own] : way === 'y' ? yScale : SCALES.linear;
    if (type === 'number' || !scale.isLog) return { type, scale };
    throw refusal('ERR_SPLINE_OPTION', `${way}Scale`, `left out for an axis of ${type}s`, 'log');
  };
}

/** A fit of several terms has no one curve, so its terms are its picture. */
function readShow(options: Options, subject: Subject): Settings['show'] {
  const show = readChoice('show', options.show, SHOWS) ?? 'fit';
  if (!areAdditive(subject)) {
    const reason = `unless the fit is from ${modelsThat(({ drawing }) => drawing === 'terms').join(' or ')}`;
    forbid(options, show === 'terms' ? ['show'] : ['term', 'scale', 'partialResiduals'], reason);
  }
  if (subject.isFan)
    forbid(options, show === 'fit' ? ['term', 'partialResiduals'] : ['show'], 'for a fan');
  const inTerms =
    options.term !== undefined ||
    options.partialResiduals === true ||
    subject.series.some(({ fit }) => hasTerms(fit));
  return show === 'fit' && inTerms ? 'terms' : show;
}

export function readSettings(given: unknown, subject: Subject): Settings {
  const options = optionsIn(given);
  requireKnownOptions('toSvg', options, KNOWN);
  const along = readAlong(options, subject);
  const show = along === undefined ? readShow(options, subject) : 'fit';
  const banded = readBoolean('band', options.band);
  const data = readData(options.data, subject.groups !== undefined);
  requireRelevant(options, along === undefined ? show : 'along', subject);
  const { derivative } = options;
  const orders: unknown[] = isObject(derivative) ? Object.values(derivative) : [derivative];
  const order = orders.find((item) => typeof item === 'number' && item > 0);
  const offScale =
    show === 'fit' &&
    !isSurface(subject.series[0].fit) &&
    (order !== undefined || (options.effect ?? 'all') !== 'all' || options.scale === 'link');
  if (offScale)
    forbid(
      options,
      ['data'],
      "with a derivative or an effect, or on the link scale, which is not on y's scale",
    );
  const yScale = SCALES[readChoice('yScale', options.yScale, SCALE_NAMES) ?? 'linear'];
  return {
    ...Object.fromEntries(TEXTS.map((name) => [name, readText(name, options[name])])),
    show,
    term: readText('term', options.term),
    along,
    partialResiduals: readBoolean('partialResiduals', options.partialResiduals) ?? false,
    colors: readColors(options.colors),
    forecast: options.forecast,
    components: readBoolean('components', options.components) ?? false,
    layout: readChoice('layout', options.layout, ['overlay', 'panels']),
    view: pick(options, VIEW),
    order: Number(order ?? 0),
    band: banded === false ? undefined : pick(options, BAND),
    bandAsked: banded ?? BAND.some((name) => options[name] !== undefined),
    data: offScale ? false : data,
    slice: readSlice(options.slice),
    blank: readBoolean('blank', options.blank) ?? true,
    kindOf: readKinds(options, subject, yScale),
    yScale,
    xRange: readEnds('xRange', options.xRange),
    yRange: readEnds('yRange', options.yRange),
    width: readNumber('width', options.width, integerFrom(240, 4000)) ?? 720,
    height: readNumber('height', options.height, integerFrom(160, 4000)) ?? 440,
    fixedHeight: options.height !== undefined,
    theme: THEMES[readChoice('theme', options.theme, ['auto', 'light', 'dark']) ?? 'auto'],
  };
}
