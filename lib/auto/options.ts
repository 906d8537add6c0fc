// Checks a call of autoGam.
import { refusal, show, splineError } from '../errors.js';
import type { Family } from '../gam/families/index.js';
import { gamRequest } from '../gam/request/request.js';
import { requireField } from '../gam/request/terms.js';
import { readTimeZone } from '../gam/request/time-zones.js';
import type { FieldName, GamOptions } from '../gam/request/types.js';
import type { Table } from '../input/types.js';
import { accessTo, fieldsOf, isColumn, isObject, requireLength } from '../input/values.js';
import { type Values, valuesOf } from '../input/values.js';
import {
  integerFrom,
  type Options,
  optionsIn,
  requireAtMost,
  requireChoice,
  requireNumber,
} from '../options/check.js';
import { type Direction, readSeed } from '../options/common.js';
import { requireKnownOptions } from '../options/names.js';

export interface AutoGamOptions<T extends Table = Table> extends Pick<
  GamOptions<T>,
  'y' | 'weights' | 'offset' | 'threads' | 'keepData'
> {
  /** The predictors. Default: all the other fields, but for constants, ids and copies of y. */
  readonly fields?: readonly FieldName<T>[];
  /** Default: binomial for two values, and otherwise one that suits y. */
  readonly family?: Family;
  /** The values of a binomial or an ordered y, lowest first. */
  readonly levels?: readonly (string | number | boolean)[];
  /** Fit this quantile of y, in place of its mean. */
  readonly quantile?: number;
  /** The most pairs of fields; 0 for a purely additive model. Default `'auto'`. */
  readonly interactions?: 'auto' | number;
  /** Fields in which the whole model must only rise, or only fall. */
  readonly monotone?: Readonly<Partial<Record<FieldName<T>, Direction>>>;
  /** The field of dates or numbers that makes the rows a series, which can then be forecast. */
  readonly time?: FieldName<T>;
  /** The field that tells several series apart. */
  readonly series?: FieldName<T>;
  /** Whose calendar and clock the cycles of dates follow. Default `'UTC'`. */
  readonly timeZone?: string;
  /** For the rows of a large table on which the model is chosen. Default 1234; `null` for a random one. */
  readonly seed?: number | null;
}

/** They go to gam as they are. */
const PASSED_ON = ['y', 'weights', 'offset', 'family', 'levels', 'quantile', 'threads', 'keepData'];
export const AUTO_GAM_OPTIONS = [
  ...PASSED_ON,
  ...['fields', 'interactions', 'monotone', 'time', 'series', 'timeZone', 'seed'],
];

/** They leave room for pairs among gam's 500 terms. */
export const MOST_FIELDS = 400;
const MOST_PAIRS = 90;
const AUTOMATIC_PAIRS = 24;

export interface AutoRequest {
  readonly table: unknown;
  readonly options: Options;
  readonly forGam: Options;
  readonly y: Values;
  /** Of a stream, of which the table is only a sample. */
  readonly yRange?: readonly [number, number];
  readonly weights: Values | undefined;
  readonly offset: Values | undefined;
  readonly fields: ReadonlyMap<string, Values>;
  /** Those that the caller named, which are not suspected of being ids or copies of y. */
  readonly named: ReadonlySet<string>;
  readonly mostPairs: number;
  readonly monotone: ReadonlyMap<string, Direction>;
  readonly time: string | undefined;
  readonly series: string | undefined;
  readonly timeZone: string | undefined;
  readonly seed: number;
}

function readFields(value: unknown, taken: readonly unknown[]): string[] | undefined {
  if (value === undefined) return undefined;
  if (!Array.isArray(value))
    throw refusal('ERR_SPLINE_TYPE', 'fields', "an array of fields' names", value);
  requireAtMost('fields', value.length, MOST_FIELDS);
  const fields = Array.from(value, (field: unknown, k) => requireField(`fields[${k}]`, field));
  const k = fields.findIndex((field) => taken.includes(field));
  if (k >= 0) throw refusal('ERR_SPLINE_OPTION', `fields[${k}]`, 'another field than y', fields[k]);
  return [...new Set(fields)];
}

function readMonotone(value: unknown, fields: readonly string[]): Map<string, Direction> {
  if (value !== undefined && (!isObject(value) || isColumn(value)))
    throw refusal('ERR_SPLINE_TYPE', 'monotone', "an object such as { age: 'increasing' }", value);
  const given = Object.entries(value ?? {}).filter(([, way]) => way !== undefined);
  return new Map(
    given.map(([field, way]) => [
      requireChoice('each field of monotone', field, fields),
      requireChoice(`monotone.${field}`, way, ['increasing', 'decreasing']),
    ]),
  );
}

function readPairs(value: unknown = 'auto'): number {
  if (value === 'auto') return AUTOMATIC_PAIRS;
  const count = integerFrom(0);
  const rule = { ...count, text: `'auto', or ${count.text}` };
  return Math.min(requireNumber('interactions', value, rule), MOST_PAIRS);
}

export function autoRequest(
  args: readonly unknown[],
  extraOptions: readonly string[] = [],
): AutoRequest {
  const [table] = args;
  const read = fieldsOf(table);
  const options = optionsIn(args[1]);
  requireKnownOptions('autoGam', options, [...AUTO_GAM_OPTIONS, ...extraOptions]);
  if (isColumn(options.quantile)) {
    const rule =
      'one number (for several, fit the middle one, and then call gam(table, { ...fit.plan, quantile: [...] }))';
    throw refusal('ERR_SPLINE_TYPE', 'quantile', rule, options.quantile);
  }
  const forGam = Object.fromEntries(
    PASSED_ON.flatMap((name) => (options[name] === undefined ? [] : [[name, options[name]]])),
  );
  gamRequest([table, { ...forGam, terms: [] }, args[2]]);
  const column = (name: string): Values | undefined => {
    const source = options[name];
    if (source === undefined) return undefined;
    return isColumn(source) ? valuesOf(source, name) : read(source, name);
  };
  const [time, series] = ['time', 'series'].map((name) =>
    options[name] === undefined ? undefined : requireField(name, options[name]),
  );
  if (series !== undefined && time === undefined)
    throw splineError('ERR_SPLINE_OPTION', `series ${show(series)} needs time; got none`);
  const roles = [options.y, options.weights, options.offset, time, series];
  const given = readFields(options.fields, [options.y])?.filter((f) => f !== time && f !== series);
  const names =
    given ??
    accessTo(table)
      .names()
      .filter((field) => !roles.includes(field));
  requireAtMost("the table's fields, unless `fields` picks some,", names.length, MOST_FIELDS);
  const y = column('y') as Values;
  const fields = new Map(names.map((field) => [field, read(field, given ? 'fields' : field)]));
  for (const [field, values] of fields) requireLength(field, values.length, 'y', y.length);
  for (const name of ['time', 'series'])
    requireLength(name, column(name)?.length ?? y.length, 'y', y.length);
  const monotone = readMonotone(options.monotone, names);
  readTimeZone('timeZone', options.timeZone);
  return {
    table,
    options,
    forGam,
    y,
    weights: column('weights'),
    offset: column('offset'),
    fields,
    named: new Set([...(given ?? []), ...monotone.keys()]),
    mostPairs: readPairs(options.interactions),
    monotone,
    time,
    series,
    timeZone: options.timeZone as string | undefined,
    seed: readSeed(options.seed),
  };
}
