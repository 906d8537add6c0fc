// The columns that an additive model reads from an engine, and the rules for their values.
import { splineError } from '../errors.js';
import type { Label } from '../gam/labels.js';
import { columnTypes, toDouble } from './columns.js';
import { type Fault, inRows, valueFaults } from './faults.js';
import type { GamSqlRequest, SqlFamily } from './gam-request.js';
import { readColumn, type SqlColumn } from './request.js';
import { Session, type SqlRunner } from './session.js';

/** A field that the cells are grouped by. */
export interface Key {
  readonly field: string;
  readonly label: string;
  /** Our name for it. A level that comes as text has a name that starts with `text`. */
  readonly name: string;
  /** A share of the range, or 0. */
  readonly rounding: number;
  /** What every term's range allows, if any has one. */
  readonly range: readonly [number, number] | undefined;
  readonly holdsDates: boolean;
  readonly fromText?: (text: string) => Label;
}

export interface GamSource {
  readonly session: Session;
  readonly request: GamSqlRequest;
  readonly kinds: Map<string, boolean>;
  readonly keys: readonly Key[];
  /** SQL for each of our names: the keys, `y` and `w`. */
  readonly values: Readonly<Record<string, string>>;
  readonly faults: readonly Fault[];
}

const BOOLEAN = /^(boolean|(Nullable\()?Bool\)?)$/i;
/** Doubles would merge neighbouring ids of these types. */
const WIDE_INTEGER = /(BIG|HUGE)INT$|Int(64|128|256)\b/i;
const TIME = /date|time/i;

const RULES: Partial<Record<SqlFamily, [rule: string, breaks: (y: string) => string]>> = {
  binomial: ['from 0 to 1', (y) => `${y} < 0 OR ${y} > 1`],
  poisson: ['at least 0', (y) => `${y} < 0`],
  gamma: ['above 0', (y) => `${y} <= 0`],
};

function outsideFault(name: string, label: string, rule: string, test: Fault['test']): Fault {
  const error = (count: number, example: number): ReturnType<typeof splineError> =>
    splineError(
      'ERR_SPLINE_RANGE',
      `${label} must be ${rule}; it is not ${inRows(count)}, such as ${example}`,
    );
  return { column: name, test, hasExample: true, error };
}

function labelOf(type: string): (text: string) => Label {
  if (BOOLEAN.test(type)) return (text) => text === 'true';
  if (WIDE_INTEGER.test(type))
    return (text) => (Number.isSafeInteger(Number(text)) ? Number(text) : text);
  return (text) => text;
}

export async function findGamColumns(
  runner: SqlRunner,
  request: GamSqlRequest,
): Promise<GamSource> {
  const { dialect, family } = request;
  const { literal } = dialect;
  const fields = [
    ...new Set(
      request
        .resolve(new Map())
        .columns.states.slice(1)
        .map(({ field }) => field),
    ),
  ];
  const named = new Map<string, SqlColumn>(
    fields.map((field, k) => [`x${k}`, readColumn('a term', field, dialect)]),
  );
  named.set('y', readColumn('y', request.y, dialect));
  if (request.weights !== undefined)
    named.set('w', readColumn('weights', request.weights, dialect));
  const session = new Session(runner, request, named.values());
  const types = await columnTypes(session, request, named);
  const typeOf = (name: string): string => types.get(name) ?? '';

  const kinds = new Map(fields.map((field, k) => [field, !toDouble(dialect, typeOf(`x${k}`), '')]));
  const { settings, columns } = request.resolve(kinds);
  const { states } = columns;
  const values: Record<string, string> = {};
  const doubles = new Map<string, SqlColumn>();
  const keys: Key[] = [];
  for (const [name, { label, sql }] of named) {
    const field = fields.at(name.startsWith('x') ? Number(name.slice(1)) : Infinity);
    const type = typeOf(name);
    const uses = states.filter((state, column) => column > 0 && state.field === field);
    const onlyLevel = uses.length > 0 && uses.every(({ isLevel }) => isLevel);
    const takesFlags =
      BOOLEAN.test(type) &&
      !onlyLevel &&
      (field !== undefined || (name === 'y' && family === 'binomial'));
    const flag = `CASE WHEN ${sql} THEN ${literal(1)} WHEN NOT ${sql} THEN ${literal(0)} ELSE ${literal(NaN)} END`;
    const number = takesFlags
      ? flag
      : onlyLevel && WIDE_INTEGER.test(type)
        ? undefined
        : toDouble(dialect, type, sql);
    if (!number && !onlyLevel)
      throw splineError(
        'ERR_SPLINE_TYPE',
        `${label} must hold numbers, dates or timestamps; its type is ${type}. Cast it in a query`,
      );
    values[name] = number ?? `CASE WHEN ${sql} IS NULL THEN ${literal(NaN)} ELSE ${literal(0)} END`;
    doubles.set(name, { label, sql: values[name] });
    if (field === undefined) continue;
    if (!number) values[`text${name}`] = `coalesce(${dialect.text(sql)}, '')`;
    const isOurs = (column: number | undefined): boolean =>
      column !== undefined && states[column].field === field;
    const isExact =
      isOurs(settings.offset) ||
      settings.terms.some((term) => isOurs(term.numberColumn) || isOurs(term.levelColumn));
    const ranges = settings.terms.flatMap(({ margins }) =>
      margins.flatMap(({ column, range }) => (range && isOurs(column) ? [range] : [])),
    );
    keys.push({
      ...{ field, label, holdsDates: TIME.test(type) },
      name: number ? name : `text${name}`,
      rounding: isExact ? 0 : (request.roundings.get(field) ?? 0),
      range:
        ranges.length > 0
          ? [Math.max(...ranges.map(([min]) => min)), Math.min(...ranges.map(([, max]) => max))]
          : undefined,
      fromText: number ? undefined : labelOf(type),
    });
  }

  const faults = valueFaults(dialect, doubles, settings.omitMissing);
  const [rule, breaks] = RULES[family] ?? [];
  if (breaks)
    faults.push(
      outsideFault('y', doubles.get('y')?.label ?? 'y', `${rule} for family '${family}'`, breaks),
    );
  for (const { name, label, range } of keys) {
    if (!range) continue;
    const test = (x: string): string =>
      `${x} < ${literal(range[0])} OR ${x} > ${literal(range[1])}`;
    faults.push(outsideFault(name, label, `within the range [${range.join(', ')}]`, test));
  }
  return { session, request, kinds, keys, values, faults };
}
