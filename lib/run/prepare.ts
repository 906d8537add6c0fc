// Everything that comes before the rows are read, for a fit on this thread or in the background.
import type { OverRows } from '../../binding.js';
import type { Attachments } from '../fits/state.js';
import { holdsDates } from '../input/dates.js';
import { numbersOf } from '../input/numbers.js';
import { type Call, layoutOf, type Rows, rowsOf } from '../input/rows.js';
import type { Model, Plan, SettingsOf } from '../models/model.js';
import { readBoolean } from '../options/check.js';
import { ROW_OPTIONS } from '../options/common.js';
import { requireKnownOptions } from '../options/names.js';

export interface Prepared<Fit> {
  readonly plan: Plan<Fit>;
  readonly rows: Rows;
  readonly settings: SettingsOf & OverRows;
  readonly attachments: Attachments;
}

export function prepare<Fit>(
  model: Model<Fit>,
  call: Call,
  extraOptions: readonly string[] = [],
): Prepared<Fit> {
  const known = [
    ...new Set([...model.basisOptions, ...model.fitOptions, ...ROW_OPTIONS, ...extraOptions]),
  ];
  requireKnownOptions(model.name, call.options, known);
  const keepData = readBoolean('keepData', call.options.keepData) ?? true;
  const plan = model.plan(call.options, call.x?.length ?? 1);
  const rows = rowsOf(call, plan.encodeX ?? numbersOf);
  // The spread comes last: an object that starts with one gets a new shape each time, which is slow.
  const settings = { columns: layoutOf(rows.x.length, !!rows.weights), ...plan.settings };
  if (plan.knotsFromRows) settings.knots = plan.knotsFromRows(rows);
  return {
    plan,
    rows,
    settings,
    attachments: {
      rows: keepData ? () => rows : undefined,
      threads: settings.threads,
      dateColumns: call.x?.flatMap((values, axis) => (holdsDates(values) ? axis : [])),
    },
  };
}
