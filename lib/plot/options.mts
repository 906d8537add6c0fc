// Checks toSvg's options and resolves their defaults. The fit checks those that are passed on to it.
import { types } from 'node:util';
import { refusal, splineError } from '../errors.js';
import { toNumber } from '../input/numbers.js';
import { dimensionsOf, drawsAs, modelsThat, traitsOf } from '../models/traits.js';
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
import type { XType } from './axes.mjs';
import type { Range } from './extent.mjs';
import type { Subject } from './subject.mjs';
import { type Theme, THEMES } from './theme.mjs';

const VIEW = ['derivative', 'effect'];
const BAND = ['level', 'kind', 'seed', 'draws'];
const TEXTS = ['title', 'xLabel', 'yLabel', 'legendLabel'] as const;
const KNOWN = [
  ...['show', ...VIEW, 'band', ...BAND, 'data', 'slice', ...TEXTS],
  ...['xType', 'xRange', 'yRange', 'width', 'height', 'theme'],
];
const MOST_BANDS_BY_DEFAULT = 10;

export interface Settings extends Partial<Record<(typeof TEXTS)[number], string>> {
  readonly show: 'fit' | 'residuals';
  /** For `predict`. */
  readonly view: Options;
  /** The order of the derivative, along whichever column. */
  readonly order: number;
  /** For `interval`; undefined for no band. */
  readonly band: Options | undefined;
  /** Undefined leaves the choice to the plot. */
  readonly data: 'rows' | 'cells' | false | object | undefined;
  readonly slice: { readonly column: number; readonly at: number | undefined };
  readonly xType: XType;
  readonly xRange: Range | undefined;
  readonly yRange: Range | undefined;
  readonly width: number;
  readonly height: number;
  readonly theme: Theme;
}

function pick(options: Options, names: readonly string[]): Options {
  return Object.fromEntries(names.map((name) => [name, options[name]]));
}

/** Refuses options that would be ignored. `false` asks for nothing, so it always stands. */
function forbid(options: Options, names: readonly string[], reason: string): void {
  const name = names.find((known) => options[known] !== undefined && options[known] !== false);
  if (name) throw refusal('ERR_SPLINE_OPTION', name, `left out ${reason}`, options[name]);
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

function requireRelevant(options: Options, { series }: Subject): void {
  const dimensions = dimensionsOf(series[0].fit);
  if (options.show === 'residuals') {
    forbid(options, [...VIEW, 'band', ...BAND, 'slice'], "with show: 'residuals'");
    if (options.data === false)
      throw splineError('ERR_SPLINE_OPTION', "data: false contradicts show: 'residuals'");
    return;
  }
  if (dimensions < 3) forbid(options, ['slice'], 'unless the fit has three dimensions');
  else forbid(options, ['data'], 'for a slice, since the rows do not lie in it');
  if (dimensions > 1) forbid(options, ['band', ...BAND], 'for a surface, which has no band');
  if (options.band === false) forbid(options, BAND, 'with band: false');
  if (drawsAs(series[0].fit, 'steps')) forbid(options, ['xRange'], 'for levels');
  if (series.some(({ fit }) => !traitsOf(fit.model).effects)) {
    const models = modelsThat(({ effects }) => effects).join(' or ');
    forbid(options, ['effect'], `unless the fit is from ${models}`);
  }
}

export function readSettings(given: unknown, subject: Subject): Settings {
  const options = optionsIn(given);
  requireKnownOptions('toSvg', options, KNOWN);
  const show = readChoice('show', options.show, ['fit', 'residuals']) ?? 'fit';
  const banded =
    readBoolean('band', options.band) ??
    (subject.series.length <= MOST_BANDS_BY_DEFAULT ||
      BAND.some((name) => options[name] !== undefined));
  const data = readData(options.data, subject.groups !== undefined);
  requireRelevant(options, subject);
  const order = [options.derivative].flat().find((item) => typeof item === 'number' && item > 0);
  const offScale =
    dimensionsOf(subject.series[0].fit) === 1 &&
    (order !== undefined || (options.effect ?? 'all') !== 'all');
  if (offScale)
    forbid(options, ['data'], "with a derivative or an effect, which is not on y's scale");
  return {
    ...Object.fromEntries(TEXTS.map((name) => [name, readText(name, options[name])])),
    show,
    view: pick(options, VIEW),
    order: Number(order ?? 0),
    band: banded ? pick(options, BAND) : undefined,
    data: offScale ? false : data,
    slice: readSlice(options.slice),
    xType: readChoice('xType', options.xType, ['number', 'date', 'time']) ?? 'number',
    xRange: readEnds('xRange', options.xRange),
    yRange: readEnds('yRange', options.yRange),
    width: readNumber('width', options.width, integerFrom(240, 4000)) ?? 720,
    height: readNumber('height', options.height, integerFrom(160, 4000)) ?? 440,
    theme: THEMES[readChoice('theme', options.theme, ['auto', 'light', 'dark']) ?? 'auto'],
  };
}
