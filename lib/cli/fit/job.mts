// What to fit, and where its columns are in a batch.
import type { AnyFit, GroupFits, ModelName } from '../../index.js';
import { isClassic, MODEL_NAMES, modelsThat, type Traits, traitsOf } from '../../models/traits.js';
import { NOT_NEGATIVE } from '../../options/check.js';
import type { Arguments } from '../arguments.mjs';
import { LabelColumn } from '../cells/label-column.mjs';
import { amongLevels, ValueColumn } from '../cells/value-column.mjs';
import { VALUE_TYPES } from '../cells/value-types.mjs';
import { type CommandError, usageError } from '../failure.mjs';
import { DEFAULT_MODEL } from '../flags.mjs';
import { type ReadOptions, readOptions } from '../read/options.mjs';
import type { Batch } from '../read/batch.mjs';
import type { Request } from '../read/reader.mjs';
import { indexOfName, listed, type NoColumn } from '../read/names.mjs';
import type { Columns } from '../saved.mjs';
import { modelOptions, type ModelOptions, wrongModel } from './options.mjs';

/** One fit, or the fits of the groups. */
export type Outcome = AnyFit | GroupFits<string, AnyFit>;

function tooManyColumns(x: readonly string[], model: ModelName): CommandError {
  const { columns: most } = traitsOf(model);
  const able = modelsThat(({ columns }) => columns >= x.length).filter(isClassic);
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
  model: ModelName,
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
  const shown = (value: number): string => VALUE_TYPES[column.type ?? 'number'].text(value);
  const within = range && {
    get text() {
      return `within --range ${range.map(shown).join(',')}`;
    },
    holds: (value: number) => value >= range[0] && value <= range[1],
  };
  const ordinal = modelsThat((traits) => traits.drawing === 'steps')[0];
  const flags = drawing === 'steps' ? '--levels' : `--model ${ordinal} --levels`;
  const column: ValueColumn = new ValueColumn(name, reading, {
    rule: levels ? amongLevels(levels) : within,
    advice: `. For ordered labels, pass ${flags} low,middle,high`,
  });
  return column;
}

export class Job {
  readonly model: ModelName;
  readonly traits: Traits;
  readonly options: ModelOptions;
  /** Its columns are each x, y, and then any weights and group. */
  readonly request: Request;
  readonly group: LabelColumn | undefined;
  readonly #x: (ValueColumn | LabelColumn)[];
  readonly #y: ValueColumn;
  readonly #weights: ValueColumn | undefined;

  constructor(flags: Arguments) {
    const model = flags.choice('model', MODEL_NAMES.filter(isClassic)) ?? DEFAULT_MODEL;
    const traits = traitsOf(model);
    const x = flags.xColumns(traits.columns > 1);
    const [y, weights, group] = ['y', 'weights', 'group'].map((name) => flags.text(name));
    if (flags.files.length !== 1) {
      throw usageError(
        `fit takes one file, or - for standard input; got ${listed(flags.files) || 'none'}`,
      );
    }
    if (x.length === 0 || y === undefined)
      throw usageError(`fit needs ${x.length === 0 ? '--x' : '--y'}, the name of a column`);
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
    this.options = modelOptions(flags, model, x.length);
    this.#x = x.map((name) => xColumn(name, traits, this.options, reading));
    this.#y = new ValueColumn(y, reading, { type: 'number' });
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
    return {
      x: this.#x.map((column) => ({
        name: column.name,
        type: column instanceof LabelColumn ? 'text' : (column.type ?? 'number'),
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

  /** x in the form that the model takes. */
  xArgument(x: Batch): Batch | Float64Array | string[] {
    const [column] = this.#x;
    if (column instanceof LabelColumn) return Array.from(x[0], (index) => column.labels[index]);
    return this.traits.columns > 1 ? x : x[0];
  }
}
