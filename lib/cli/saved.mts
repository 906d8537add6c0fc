// What `fit --out` writes and `predict` reads. docs/saved-formats.md describes the formats.
import { asFlag } from './reading.mjs';
import { InputError } from '../files/failure.mjs';
import { isSplineError, show } from '../errors.js';
import { QuantileFits } from '../gam/result/quantile-fits.js';
import { loadFit } from '../index.js';
import { isObject } from '../input/values.js';
import { dimensionsOf, type DrawnFit, isAdditive } from '../models/traits.js';
import { native } from '../native.js';
import type { XType } from '../files/cells/value-types.mjs';
import { CommandError } from './failure.mjs';
import { Source } from '../files/read/source.mjs';
import { Text } from '../files/read/text.mjs';

/** The version of `columns` in which each type of x came. A file has the lowest that it needs. */
const SINCE: Readonly<Record<XType, number>> = { number: 1, date: 1, text: 1, time: 2 };

const FIELDS_SINCE = 3;

/** The columns that were fitted, as the file named them. */
export interface Columns {
  /** `field` is what the terms of an additive fit call the column. */
  readonly x: readonly { readonly name: string; readonly type: XType; readonly field?: string }[];
  readonly y: string;
  readonly weights?: string;
  readonly group?: string;
}

type OneEach = DrawnFit | Map<string, DrawnFit>;

export interface Fitted<Fits = OneEach> {
  /** Undefined for a fit that the library saved. */
  readonly columns: Columns | undefined;
  /** One fit, or one for each group. */
  readonly fits: Fits;
}

export type AnyFitted = Fitted<OneEach | QuantileFits>;

export function fitsIn(fits: AnyFitted['fits']): readonly DrawnFit[] {
  if (fits instanceof QuantileFits) return fits.fits;
  return fits instanceof Map ? [...fits.values()] : [fits];
}

const GROUPS_FORMAT = 'smoothsplines/groups';
const GROUPS_VERSION = 1;
const COLUMNS_VERSION = 3;

export function savedText({ fits, columns: names }: AnyFitted): string {
  const version = Math.max(
    1,
    ...(names?.x ?? []).map(({ type, field }) =>
      field === undefined ? SINCE[type] : FIELDS_SINCE,
    ),
  );
  const columns = { version, ...names };
  if (!(fits instanceof Map)) return `${JSON.stringify({ ...fits.toJSON(), columns })}\n`;
  const groups = Array.from(fits, ([key, fit]) => ({ key, fit }));
  try {
    return `${JSON.stringify({ format: GROUPS_FORMAT, version: GROUPS_VERSION, columns, groups })}\n`;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new CommandError(
      `saved fits may hold at most ${native.limits.savedCharacters} characters; use fewer groups or knots`,
    );
  }
}

const damaged = (part: string): CommandError =>
  new CommandError(`the saved fit is damaged or incomplete: ${part}`);

function requireVersion(part: string, version: unknown, latest: number): void {
  if (typeof version !== 'number' || !Number.isInteger(version) || version < 1)
    throw damaged(`the version of its ${part} is ${show(version)}`);
  if (version <= latest) return;
  throw new CommandError(
    `its ${part} have format version ${version}, which is newer than this release reads (${latest}); upgrade smoothsplines`,
  );
}

function restoreColumns(saved: unknown, fits: readonly DrawnFit[], grouped: boolean): Columns {
  if (!isObject(saved)) throw damaged('it names no columns');
  requireVersion('columns', saved.version, COLUMNS_VERSION);
  const { x, y, group } = saved;
  const isX = (column: unknown): boolean =>
    isObject(column) &&
    typeof column.name === 'string' &&
    SINCE[column.type as XType] <= Number(saved.version);
  const matches = (fit: DrawnFit, columns: Columns['x']): boolean =>
    isAdditive(fit)
      ? fit.fields.every(({ name }) => columns.some(({ field }) => field === name))
      : dimensionsOf(fit) === columns.length;
  const valid =
    Array.isArray(x) &&
    x.every(isX) &&
    fits.every((fit) => fit.model === fits[0].model && matches(fit, x as Columns['x'])) &&
    typeof y === 'string' &&
    typeof group === (grouped ? 'string' : 'undefined');
  if (!valid) throw damaged('its columns do not match the fit');
  return saved as unknown as Columns;
}

function restore(text: string): AnyFitted {
  let saved: unknown;
  try {
    saved = JSON.parse(text);
  } catch {
    throw new CommandError('it is not valid JSON, so it is no saved fit or a truncated one');
  }
  if (!isObject(saved) || saved.format !== GROUPS_FORMAT) {
    const fit = loadFit(isObject(saved) ? saved : text);
    const { columns } = saved as { columns?: unknown };
    return {
      fits: fit,
      columns: columns === undefined ? undefined : restoreColumns(columns, fitsIn(fit), false),
    };
  }
  requireVersion('groups', saved.version, GROUPS_VERSION);
  if (!Array.isArray(saved.groups) || saved.groups.length === 0) throw damaged('it has no groups');
  const fits = new Map<string, DrawnFit>();
  for (const group of saved.groups as unknown[]) {
    if (!isObject(group) || typeof group.key !== 'string' || fits.has(group.key))
      throw damaged('a group has no key of its own');
    const fit: DrawnFit | QuantileFits = loadFit(group.fit as object);
    if (fit instanceof QuantileFits) throw damaged('a group has several quantiles');
    fits.set(group.key, fit);
  }
  return { fits, columns: restoreColumns(saved.columns, [...fits.values()], true) };
}

/** For the verbs that need one prediction for each row. */
export async function loadSaved(path: string): Promise<Fitted> {
  const { fits, columns } = await loadAnySaved(path);
  if (!(fits instanceof QuantileFits)) return { fits, columns };
  throw new CommandError(
    `${path} holds several quantiles, and this needs one; fit each with its own --quantile`,
  );
}

export async function loadAnySaved(path: string): Promise<AnyFitted> {
  const source = await Source.open(path);
  try {
    const limit = native.limits.savedCharacters;
    const text = await new Text(source, { spell: asFlag })
      .whole(limit, 'a saved fit')
      .finally(() => source.close());
    return restore(text);
  } catch (error) {
    if (!(error instanceof InputError) && !isSplineError(error)) throw error;
    throw new CommandError(`${source.name}: ${error.message}`);
  }
}
