// What to fit, and where its columns are in a batch.
import type { GroupFits } from '../../index.js';
import {
  type DrawnFit,
  isClassic,
  MODEL_NAMES,
  modelsThat,
  type Name,
  type Traits,
  traitsOf,
} from '../../models/traits.js';
import { NOT_NEGATIVE, type Options } from '../../options/check.js';
import type { Arguments } from '../arguments.mjs';
import { FieldColumn } from '../cells/field-column.mjs';
import { LabelColumn } from '../cells/label-column.mjs';
import { amongLevels, withinRange } from '../cells/rules.mjs';
import { ValueColumn } from '../cells/value-column.mjs';
import { type CommandError, usageError } from '../failure.mjs';
import { DEFAULT_MODEL } from '../flags.mjs';
import { type ReadOptions, readOptions } from '../read/options.mjs';
import type { Batch } from '../read/batch.mjs';
import type { Request } from '../read/reader.mjs';
import { indexOfName, listed, type NoColumn } from '../read/names.mjs';
import type { Columns } from '../saved.mjs';
import { type AdditiveCall, additiveCall, fieldColumn, outcomeColumn } from './additive.mjs';
import { modelOptions, type ModelOptions, wrongModel } from './options.mjs';

/** One fit, or the fits of the groups. */
export type Outcome = DrawnFit | GroupFits<string, DrawnFit>;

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
  readonly traits: Traits;
  readonly options: ModelOptions;
  /** Its columns are each x, y, and then any weights and group. */
  readonly request: Request;
  readonly group: LabelColumn | undefined;
  /** For an additive model. Its x are then all the fields that it reads. */
  readonly #call: AdditiveCall | undefined;
  readonly #x: (ValueColumn | LabelColumn)[];
  readonly #y: ValueColumn;
  readonly #weights: ValueColumn | undefined;

  constructor(flags: Arguments) {
    const model = flags.choice('model', MODEL_NAMES) ?? DEFAULT_MODEL;
    const traits = traitsOf(model);
    const x = flags.xColumns(traits.columns > 1);
    const [y, weights, group] = ['y', 'weights', 'group'].map((name) => flags.text(name));
    if (flags.files.length !== 1) {
      throw usageError(
        `fit takes one file, or - for standard input; got ${listed(flags.files) || 'none'}`,
      );
    }
    if (x.length === 0 && !flags.has('terms'))
      throw usageError(
        `fit needs --x, the name of a column${traits.takesTerms ? ', or --terms' : ''}`,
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
    this.options = modelOptions(flags, model, x.length, reading);
    this.#call = isClassic(model)
      ? undefined
      : additiveCall(model, this.options, { x, y, weights });
    this.#x = this.#call
      ? Array.from(this.#call.fields, ([name, role]) => fieldColumn(name, role, reading))
      : x.map((name) => xColumn(name, traits, this.options, reading));
    this.#y = outcomeColumn(y, this.options, reading);
    if (weights)
      this.#weights = new ValueColumn(weights, reading, { type: 'number', rule: NOT_NEGATIVE });
    if (group) this.group = new LabelColumn(group, reading);
    this.request = {
      path: flags.files[0],
      options: reading,
      columns: [...this.#x, this.#y, this.#weights ?? [], this.group ?? []].flat(),
      missing: flags.choice('missing', ['omit', 'error']) ?? 'omit',
      explain: (absent) => explainList(absent, x, model),
    };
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
  tableOf(batch: Batch): Record<string, Float64Array | string[]> {
    const { x, y, weights } = this.split(batch);
    const names = this.#call?.options ?? {};
    const fields = Array.from(this.#call?.fields.keys() ?? [], (field, k) => {
      const labels = labelsOf(this.#x[k]);
      return [field, labels ? Array.from(x[k], (index) => labels[index]) : x[k]];
    });
    const measured = [[names.y, y], ...(weights ? [[names.weights, weights]] : [])];
    return Object.fromEntries([...fields, ...measured]) as Record<string, Float64Array | string[]>;
  }

  /** x in the form that the model takes. */
  xArgument(x: Batch): Batch | Float64Array | string[] {
    const [column] = this.#x;
    if (column instanceof LabelColumn) return Array.from(x[0], (index) => column.labels[index]);
    return this.traits.columns > 1 ? x : x[0];
  }
}
