// What a fit by groups needs to know of a model's call.
import type { GamResult, GroupOperation, GroupSettings } from '../../binding.js';
import { refusal } from '../errors.js';
import type { GamFit } from '../gam/fit.js';
import { withTimeAsDate } from '../gam/repeated-time.js';
import { ADDITIVE_NAMES, type ReadRequest, REQUESTS } from '../gam/request.js';
import { buildFit } from '../gam/run.js';
import type { Numbers } from '../input/numbers.js';
import { isTableCall, listColumns, mapColumns, parseCall } from '../input/rows.js';
import { fieldsOf, type Values, valuesOf } from '../input/values.js';
import type { Model, ResultOf } from '../models/model.js';
import { modelNamed } from '../models/registry.js';
import { modelsThat } from '../models/traits.js';
import type { ModelName } from '../fits/state.js';
import { type Options, optionsIn, requireChoice } from '../options/check.js';
import { prepare } from './prepare.js';

/** Takes one group's rows from a column. */
export type Picker = (column: Numbers) => Numbers;
/** Lets the grouping hear of values that cannot be used. */
type Wrap = (values: Values) => Values;

export interface GroupJob<Fit> {
  readonly keys: Values;
  readonly options: Options;
  readonly operation: GroupOperation;
  readonly settings: GroupSettings['settings'];
  readonly columns: readonly Numbers[];
  /** Work that must be done, in steps, before the columns are read. */
  readonly encode?: (rowsAtOnce: number) => Iterator<void>;
  /** The caller's function from the number of distinct x to a count of knots. */
  readonly knotCountFor?: (distinct: number) => number;
  /** Rewords a group's error from native code. */
  readonly explain?: (error: Error) => Error;
  /** `result` is that of the operation. */
  build(result: object, pick: Picker): Fit;
}

/** The call without its keys. */
function splitCall(args: readonly unknown[], inTable: boolean): { rest: unknown[]; keys: Values } {
  if (!inTable) return { rest: args.toSpliced(2, 1), keys: valuesOf(args[2], 'keys') };
  const { group, ...options } = optionsIn(args[1]);
  return { rest: [args[0], options, args[2]], keys: fieldsOf(args[0])(group, 'group') };
}

function classicJob<Fit>(
  model: Model<Fit>,
  args: readonly unknown[],
  extra: readonly string[],
  wrap: Wrap,
): GroupJob<Fit> {
  const { rest, keys } = splitCall(args, isTableCall(args));
  const call = parseCall(rest, { severalColumns: model.severalColumns });
  const { x, y, weights, options } = call;
  const tolerant = { ...call, x: x?.map(wrap), y: wrap(y), weights: weights && wrap(weights) };
  const { plan, rows, settings, attachments } = prepare(model, tolerant, extra);
  if (plan.knotsFromRows)
    throw refusal(
      'ERR_SPLINE_OPTION',
      'knots',
      'a count or coordinates, since groups share no rows',
      options.knots,
    );
  return {
    keys,
    options,
    settings,
    operation: `fit${model.suffix}`,
    columns: listColumns(rows),
    knotCountFor: plan.knotCountFor,
    build(result, pick) {
      const own = (): typeof rows => mapColumns(rows, pick(rows.y).length, pick);
      return plan.build(result as ResultOf, { ...attachments, rows: attachments.rows && own });
    },
  };
}

function additiveJob(
  read: ReadRequest,
  inTable: boolean,
  args: readonly unknown[],
  extra: readonly string[],
  wrap: Wrap,
): GroupJob<GamFit> {
  const { rest, keys } = splitCall(args, inTable);
  const request = read(rest, extra, { wrap, kinds: new Map() });
  const { options, settings, columns } = request;
  let states: typeof columns.states | undefined;
  return {
    keys,
    options,
    settings,
    operation: 'fitGam',
    columns: columns.numbers,
    encode: (rowsAtOnce) => columns.encode(rowsAtOnce),
    explain: (error) => withTimeAsDate(error, settings.time, () => (states ??= columns.states)),
    build: (result, pick) =>
      buildFit(
        result as GamResult,
        request,
        () => columns.numbers.map((column) => pick(column)),
        (states ??= columns.states),
      ),
  };
}

export function groupJob(
  name: unknown,
  args: readonly unknown[],
  extra: readonly string[],
  wrap: Wrap,
): GroupJob<unknown> {
  const additive = ADDITIVE_NAMES.find((known) => known === name);
  if (additive)
    return additiveJob(
      REQUESTS[additive],
      additive === 'gam' || isTableCall(args),
      args,
      extra,
      wrap,
    );
  requireChoice('model', name, [
    ...new Set([...modelsThat(({ groups }) => groups), ...ADDITIVE_NAMES]),
  ]);
  return classicJob<unknown>(modelNamed(name as ModelName), args, extra, wrap);
}
