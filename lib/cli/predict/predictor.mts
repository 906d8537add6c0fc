// Evaluates saved fits on batches of x, and words the result as CSV.
import type { AnyFit, Interval } from '../../index.js';
import { dimensionsOf, drawsAs } from '../../models/traits.js';
import type { Options } from '../../options/check.js';
import type { XType } from '../cells/value-types.mjs';
import { checkFlags } from '../failure.mjs';
import { type Batch, gathered, rowsOfGroups } from '../read/batch.mjs';
import type { Fitted } from '../saved.mjs';
import { textCell, valueCell } from './csv.mjs';

const PARTS = ['fit', 'se', 'lower', 'upper'] as const;

export class Predictor {
  readonly fits: readonly AnyFit[];
  /** One for each fit; undefined without groups. */
  readonly keys: readonly string[] | undefined;
  readonly dimensions: number;
  /** The levels, if some are text. A batch then holds their indices. */
  readonly labels: readonly string[] | undefined;
  readonly #levels: readonly (number | string)[];

  constructor(
    { fits }: Fitted,
    private readonly options: Options,
  ) {
    this.fits = fits instanceof Map ? [...fits.values()] : [fits];
    this.keys = fits instanceof Map ? [...fits.keys()] : undefined;
    const [first] = this.fits;
    this.dimensions = dimensionsOf(first);
    this.#levels = drawsAs(first, 'steps') ? first.levels : [];
    if (this.#levels.some((level) => typeof level === 'string'))
      this.labels = this.#levels.map(String);
    const nowhere = Array.from({ length: this.dimensions }, () => Float64Array.of(NaN));
    checkFlags(() => this.#interval(first, nowhere));
  }

  header(names: readonly string[]): string {
    return `${[...names.map(textCell), ...PARTS].join(',')}\n`;
  }

  /** `groups` holds each row's index in `fits`. A row with any other gets empty cells. */
  rows(
    x: Batch,
    types: readonly XType[],
    groups?: { indices: Float64Array; labels: readonly string[] },
  ): string {
    const band = groups ? this.#byGroup(x, groups.indices) : this.#interval(this.fits[0], x);
    const labelCell = (labels: readonly string[]) => (index: number) =>
      textCell(labels[index] ?? '');
    const xCell = (type: XType): ((value: number) => string) =>
      this.labels ? labelCell(this.labels) : valueCell(type);
    const columns = [
      ...(groups ? [{ values: groups.indices, cell: labelCell(groups.labels) }] : []),
      ...x.map((values, axis) => ({ values, cell: xCell(types[axis]) })),
      ...PARTS.map((part) => ({ values: band[part], cell: valueCell('number') })),
    ];
    let text = '';
    for (let i = 0; i < x[0].length; i++)
      text += `${columns.map(({ values, cell }) => cell(values[i])).join(',')}\n`;
    return text;
  }

  #interval(fit: AnyFit, x: Batch): Interval {
    const interval = fit.interval.bind(fit) as (x: unknown, options: Options) => Interval;
    if (!drawsAs(fit, 'steps')) return interval(x.length > 1 ? x : x[0], this.options);
    if (this.labels)
      return interval(
        Array.from(x[0], (index) => this.#levels[index]),
        this.options,
      );
    // A level of one group may have had no rows in another.
    const known = new Set(fit.levels);
    return interval(
      x[0].map((value) => (known.has(value) ? value : NaN)),
      this.options,
    );
  }

  #byGroup(x: Batch, indices: Float64Array): Interval {
    const [fit, se, lower, upper] = PARTS.map(() => new Float64Array(indices.length).fill(NaN));
    const whole = { fit, se, lower, upper };
    for (const [group, rows] of rowsOfGroups(indices)) {
      if (!(group < this.fits.length)) continue;
      const band = this.#interval(this.fits[group], gathered(x, rows));
      for (const part of PARTS) rows.forEach((row, i) => (whole[part][row] = band[part][i]));
    }
    return whole;
  }
}
