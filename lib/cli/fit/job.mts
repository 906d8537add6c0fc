// What to fit, and where its columns are in a batch.
import type { QuantileFits } from '../../gam/result/quantile-fits.js';
import type { GroupFits } from '../../index.js';
import {
  type DrawnFit,
  isClassic,
  modelsThat,
  type Name,
  type Traits,
  traitsOf,
} from '../../models/traits.js';
import { NOT_NEGATIVE, type Options } from '../../options/check.js';
import type { Arguments } from '../arguments.mjs';
import type { Column } from '../../files/cells/column.mjs';
import { FieldColumn } from '../../files/cells/field-column.mjs';
import { LabelColumn } from '../../files/cells/label-column.mjs';
import { amongLevels, type CellRule } from '../../files/cells/rules.mjs';
import { ValueColumn } from '../../files/cells/value-column.mjs';
import { type CommandError, usageError } from '../failure.mjs';
import { DEFAULT_MODEL, FIT_FLAGS, MODEL_CHOICES } from '../flags.mjs';
import type { ReadOptions } from '../../files/read/options.mjs';
import { readOptions } from '../reading.mjs';
import type { Batch } from '../../files/read/batch.mjs';
import type { Request } from '../../files/read/reader.mjs';
import { indexOfName, listed, type NoColumn } from '../../files/read/names.mjs';
import type { Columns } from '../saved.mjs';
import { asDates } from '../../input/dates.js';
import { type AdditiveCall, additiveCall, fieldColumn, outcomeColumn } from './additive.mjs';
import { automaticCall, automaticOptions } from './automatic.mjs';
import { modelOptions, type ModelOptions, wrongModel } from './options.mjs';

/** One fit, several quantiles, or the fits of the groups. */
export type Outcome = DrawnFit | QuantileFits | GroupFits<string, DrawnFit>;

const CURVE_FLAGS = Object.keys(FIT_FLAGS.autoSpline);

function tooManyColumns(x: readonly string[], model: Name): CommandError {
  const { columns: most } = traitsOf(model);
  const able = modelsThat(({ columns }) => columns >= x.length);
  const advice =
    able.length > 0 ? `. For ${x.length} columns, pass --model ${able.join(' or ')}` : '';
  return usageError(
    `--x must name ${most === 1 ? 'one column' : `at most ${most} columns`} for ${model}; got ${listed(x)}${advice}`,
  );
}

/** A name may hold commas, so only the file shows that `--x a,b` meant two columns. */
function explainList(
  { wanted, names }: NoColumn,
  x: readonly string[],
  model: Name,
): CommandError | undefined {
  const items = wanted.split(',');
  const isList =
    x.includes(wanted) &&
    items.length > 1 &&
    items.some((item) => indexOfName(names, item) !== undefined);
  return isList ? tooManyColumns(items, model) : undefined;
}

const withinRange = (range: readonly number[]): CellRule => ({
  text: (written) => `within --range ${range.map(written).join(',')}`,
  holds: (value) => value >= range[0] && value <= range[1],
});

function xColumn(
  name: string,
  { drawing }: Traits,
  { levels, range }: ModelOptions,
  reading: ReadOptions,
): ValueColumn | LabelColumn {
  if (typeof levels?.[0] === 'string') return new LabelColumn(name, reading, levels as string[]);
  const ordinal = modelsThat((traits) => traits.drawing === 'steps')[0];
  const flags = drawing === 'steps' ? '--levels' : `--model ${ordinal} --levels`;
  return new ValueColumn(name, reading, {
    rule: levels ? amongLevels(levels as number[]) : range && withinRange(range),
    advice: `. For ordered labels, pass ${flags} low,middle,high`,
  });
}

const labelsOf = (column: ValueColumn | LabelColumn): readonly string[] | undefined =>
  column instanceof LabelColumn || column instanceof FieldColumn ? column.labels : undefined;

export class Job {
  readonly model: Name;
  /** The function that fits it. autoGam's fits are gam's. */
  readonly fitter: Name | 'autoGam';
  readonly traits: Traits;
  readonly options: ModelOptions;
  /** Its columns are each x, y, and then any weights and group. */
  readonly request: Request;
  readonly group: LabelColumn | undefined;
  /** For an additive model. Its x are then all the fields that it reads. */
  #call: AdditiveCall | undefined;
  #x: (ValueColumn | LabelColumn)[];
  readonly #y: ValueColumn | LabelColumn;
  readonly #weights: ValueColumn | undefined;

  constructor(flags: Arguments, fitter = flags.choice('model', MODEL_CHOICES) ?? DEFAULT_MODEL) {
    const isAutomatic = fitter === 'autoGam';
    const model = isAutomatic ? 'gam' : fitter;
    const traits = traitsOf(model);
    const x = flags.xColumns(traits.columns > 1);
    const [y, weights, group] = ['y', 'weights', 'group'].map((name) => flags.text(name));
    if (flags.files.length !== 1) {
      throw usageError(
        `${flags.verb} takes one file, or - for standard input; got ${listed(flags.files) || 'none'}`,
      );
    }
    const stray = ['interactions', 'increasing', 'decreasing', 'time-zone'].find((name) =>
      flags.has(name),
    );
    if (stray && !isAutomatic) throw wrongModel(`--${stray}`, ['autoGam'], model);
    const shape = CURVE_FLAGS.find((name) => flags.has(name));
    if (shape && isAutomatic) throw wrongModel(`--${shape}`, ['autoSpline'], fitter);
    const single = ['group', 'folds'].find((name) => flags.has(name));
    if (single && Array.isArray(flags.numbers('quantile')))
      throw usageError(
        `--${single} takes one --quantile, since it reports one fit for each; run it for each in turn`,
      );
    if (x.length === 0 && !flags.has('terms') && !isAutomatic)
      throw usageError(
        `fit needs --x, the name of a column${traits.takesTerms ? ', or --terms' : ''}. Or pass --model autoGam, which finds them`,
      );
    if (y === undefined) throw usageError('fit needs --y, the name of a column');
    if (x.length > traits.columns) throw tooManyColumns(x, model);
    if (group && !traits.groups)
      throw wrongModel(
        '--group',
        modelsThat(({ groups }) => groups),
        model,
      );
    const reading = readOptions(flags);
    this.model = model;
    this.traits = traits;
    this.fitter = fitter;
    this.options = isAutomatic
      ? automaticOptions(flags)
      : modelOptions(flags, model, x.length, reading);
    this.#call = isAutomatic
      ? automaticCall(this.options, { x, y, weights })
      : isClassic(model)
        ? undefined
        : additiveCall(model, this.options, { x, y, weights });
    this.#x = this.#call
      ? Array.from(this.#call.fields, ([name, role]) => fieldColumn(name, role, reading))
      : x.map((name) => xColumn(name, traits, this.options, reading));
    const mayBeWords =
      isAutomatic && (this.options.family === undefined || this.options.levels !== undefined);
    this.#y = mayBeWords
      ? new FieldColumn(y, reading, 'either')
      : outcomeColumn(y, this.tableOptions ?? {}, reading);
    if (weights)
      this.#weights = new ValueColumn(weights, reading, { type: 'number', rule: NOT_NEGATIVE });
    if (group) this.group = new LabelColumn(group, reading);
    const columns = (): Column[] =>
      [...this.#x, this.#y, this.#weights ?? [], this.group ?? []].flat();
    const withOthers = (names: readonly string[]): Column[] => {
      const taken = columns().map(({ name }) => indexOfName(names, name));
      const others = names.filter((_, index) => !taken.includes(index));
      this.#call = automaticCall(this.options, { x, y, weights }, others);
      this.#x = Array.from(this.#call.fields, ([name, role]) => fieldColumn(name, role, reading));
      return columns();
    };
    this.request = {
      path: flags.files[0],
      options: reading,
      columns: columns(),
      // The future of a predictor is seldom known, so a forecast reads only those that are named.
      withOthers: isAutomatic && x.length === 0 && flags.verb === 'fit' ? withOthers : undefined,
      missing:
        flags.choice('missing', ['omit', 'error', 'model']) ?? (isAutomatic ? 'model' : 'omit'),
      explain: (absent) => explainList(absent, x, model),
    };
  }

  /** The columns of a batch, once the file is open. */
  get width(): number {
    return this.#x.length + [this.#y, this.#weights, this.group].filter(Boolean).length;
  }

  /** Once the file has been read. */
  get columns(): Columns {
    const fields = [...(this.#call?.fields.keys() ?? [])];
    return {
      x: this.#x.slice(0, this.#call?.predictors).map((column, k) => ({
        name: column.name,
        type:
          column instanceof LabelColumn || labelsOf(column) ? 'text' : (column.type ?? 'number'),
        ...(this.#call && { field: fields[k] }),
      })),
      y: this.#y.name,
      weights: this.#weights?.name,
      group: this.group?.name,
    };
  }

  /** The numeric columns of a batch, by their roles. */
  split(batch: Batch): {
    x: Batch;
    y: Float64Array;
    weights: Float64Array | undefined;
    groups: Float64Array | undefined;
  } {
    const { length } = this.#x;
    return {
      x: batch.slice(0, length),
      y: batch[length],
      weights: this.#weights && batch[length + 1],
      groups: this.group && batch.at(-1),
    };
  }

  /** The options of an additive model, which name the fields of `tableOf`. Undefined for the others. */
  get tableOptions(): Options | undefined {
    return this.#call?.options;
  }

  /** A batch as an additive model takes it. */
  tableOf(batch: Batch): Record<string, unknown> {
    const { x, y, weights } = this.split(batch);
    const names = this.#call?.options ?? {};
    const valuesIn = (column: ValueColumn | LabelColumn, values: Float64Array): unknown => {
      const labels = labelsOf(column);
      if (labels) return Array.from(values, (index) => labels[index]);
      if (!('type' in column) || column.type !== 'date') return values;
      // autoGam copies its columns, and must still find their cycles.
      return this.fitter === 'autoGam'
        ? Array.from(values, (time) => new Date(time))
        : asDates(values);
    };
    const fields = Array.from(this.#call?.fields.keys() ?? [], (field, k) => [
      field,
      valuesIn(this.#x[k], x[k]),
    ]);
    const measured = [
      [names.y, valuesIn(this.#y, y)],
      ...(weights ? [[names.weights, weights]] : []),
    ];
    return Object.fromEntries([...fields, ...measured]) as Record<string, unknown>;
  }

  /** x in the form that the model takes. */
  xArgument(x: Batch): Batch | Float64Array | string[] {
    const [column] = this.#x;
    if (column instanceof LabelColumn) return Array.from(x[0], (index) => column.labels[index]);
    return this.traits.columns > 1 ? x : x[0];
  }
}
