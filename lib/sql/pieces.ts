// Turns the engine's plain sums into cells, and judges whether they kept enough digits.
//
//   spread = sum w r^2 - (sum w r)^2 / sum w
//
// With r = y this cancels where y is large beside its spread in a cell. The engine then sums again,
// with each cell split into bands of y and r measured from the middle of the band. Such pieces of a
// cell merge without cancellation, and need no join, which a cluster could not leave to its shards.
import type { CellSums } from '../../binding.js';
import { splineError } from '../errors.js';
import { native } from '../native.js';

/** The subtraction may lose three digits. */
const MOST_CANCELLATION = 1e3;
/** A generous bound on the relative error of a long sum. */
const SUM_ERROR = 1e-10;

export interface Piece {
  readonly key: readonly number[];
  readonly count: number;
  readonly weight: number;
  /** What r is measured from. */
  readonly centre: number;
  readonly total: number;
  readonly squares: number;
  readonly low: number;
  readonly high: number;
}

function requireFiniteSums(...values: number[]): void {
  if (values.every(Number.isFinite)) return;
  throw splineError(
    'ERR_SPLINE_RANGE',
    'x divided by rounding, the weights and the squares of y must have finite sums; rescale them',
  );
}

export class Pieces {
  readonly #keys: number[] = [];
  readonly #count: number[] = [];
  readonly #weight: number[] = [];
  readonly #mean: number[] = [];
  /** high - low. */
  readonly #span: number[] = [];
  #level = 0;
  #heaviest = 0;
  readonly #centre: number[] = [];
  #within = 0;
  /** Of the pieces in which y varies; the others are exact. */
  #squares = 0;
  #varyingWeight = 0;
  /** What the spread cannot exceed, given low and high. */
  #mostWithin = 0;

  constructor(private readonly dimensions: number) {}

  get size(): number {
    return this.#count.length;
  }

  add({ key, count, weight, centre, total, squares, low, high }: Piece): void {
    requireFiniteSums(...key, weight, centre, total, squares);
    const span = high - low;
    const [base, mean] = span > 0 ? [centre, total / weight] : [low, 0];
    this.#keys.push(...key);
    this.#count.push(count);
    this.#weight.push(weight);
    this.#centre.push(base);
    this.#mean.push(mean);
    this.#span.push(span);
    if (weight > this.#heaviest) [this.#heaviest, this.#level] = [weight, base + mean];
    if (span === 0) return;
    this.#within += Math.max(squares - mean * total, 0);
    this.#squares += squares;
    this.#varyingWeight += weight;
    this.#mostWithin += weight * (span / 2) ** 2;
  }

  /** In ascending order, with the pieces of each cell merged. */
  toCells(): CellSums {
    const none = new Float64Array();
    const common = {
      kind: 'cells',
      dimensions: this.dimensions,
      level: this.#level,
      n: 0,
    } as const;
    const pieces = {
      ...common,
      within: this.#within,
      keys: Float64Array.from(this.#keys),
      count: Float64Array.from(this.#count),
      weight: Float64Array.from(this.#weight),
      mean: Float64Array.from(this.#mean).map((mean, i) => this.#centre[i] - this.#level + mean),
    };
    const empty = { ...common, within: 0, keys: none, count: none, weight: none, mean: none };
    const cells = native.mergeSums({ sums: [pieces, empty] }) as CellSums;
    requireFiniteSums(cells.within, this.#squares);
    return cells;
  }

  /** The width of band that would mend `cells`, which are these pieces, if they need it. */
  betterWidth(cells: CellSums): number | undefined {
    if (this.#squares <= MOST_CANCELLATION * cells.within) return undefined;
    const within = Math.min(
      cells.within + SUM_ERROR * this.#squares,
      cells.within - this.#within + this.#mostWithin,
    );
    // Then r^2 is at most 256 times the variance. A power of two makes r exact.
    const deviation = Math.max(Math.sqrt(within / this.#varyingWeight), 1e-150);
    let width = 2 ** Math.ceil(Math.log2(16 * deviation));
    // Outliers of little weight could each have a band of their own.
    while (this.#mostPieces(width) > 3 * this.size + 10_000) width *= 2;
    return width;
  }

  #mostPieces(width: number): number {
    return this.#span.reduce((sum, span, i) => sum + Math.min(this.#count[i], span / width + 2), 0);
  }
}
