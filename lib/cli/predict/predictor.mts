// Evaluates saved fits on batches of x, and words the result as CSV.
import type { Interval } from '../../index.js';
import type { DrawnFit } from '../../models/traits.js';
import type { Options } from '../../options/check.js';
import { checkFlags } from '../failure.mjs';
import { type Batch, gathered, rowsOfGroups } from '../read/batch.mjs';
import type { Fitted } from '../saved.mjs';
import { type Cell, labelCell, textCell, valueCell } from './csv.mjs';
import { type Input, type Inputs, inputsOf } from './inputs.mjs';

const PARTS = ['fit', 'se', 'lower', 'upper'] as const;

export class Predictor {
  readonly fits: readonly DrawnFit[];
  /** One for each fit; undefined without groups. */
  readonly keys: readonly string[] | undefined;
  readonly #inputs: Inputs;

  constructor({ fits, columns }: Fitted, options: Options) {
    this.fits = fits instanceof Map ? [...fits.values()] : [fits];
    this.keys = fits instanceof Map ? [...fits.keys()] : undefined;
    this.#inputs = checkFlags(() => inputsOf(this.fits, columns, options));
    const nowhere = this.inputs.map(() => Float64Array.of(NaN));
    checkFlags(() => this.#inputs.interval(this.fits[0], nowhere));
  }

  get inputs(): readonly Input[] {
    return this.#inputs.list;
  }

  header(names: readonly string[]): string {
    return `${[...names.map(textCell), ...PARTS].join(',')}\n`;
  }

  /** `cells` word each x. `groups` holds each row's index in `fits`. A row with any other gets empty cells. */
  rows(
    x: Batch,
    cells: readonly Cell[],
    groups?: { indices: Float64Array; labels: readonly string[] },
  ): string {
    const band = groups ? this.#byGroup(x, groups.indices) : this.#inputs.interval(this.fits[0], x);
    const columns = [
      ...(groups ? [{ values: groups.indices, cell: labelCell(groups.labels) }] : []),
      ...x.map((values, axis) => ({ values, cell: cells[axis] })),
      ...PARTS.map((part) => ({ values: band[part], cell: valueCell('number') })),
    ];
    let text = '';
    for (let i = 0; i < x[0].length; i++)
      text += `${columns.map(({ values, cell }) => cell(values[i])).join(',')}\n`;
    return text;
  }

  #byGroup(x: Batch, indices: Float64Array): Interval {
    const [fit, se, lower, upper] = PARTS.map(() => new Float64Array(indices.length).fill(NaN));
    const whole = { fit, se, lower, upper };
    for (const [group, rows] of rowsOfGroups(indices)) {
      if (!(group < this.fits.length)) continue;
      const band = this.#inputs.interval(this.fits[group], gathered(x, rows));
      for (const part of PARTS) rows.forEach((row, i) => (whole[part][row] = band[part][i]));
    }
    return whole;
  }
}
