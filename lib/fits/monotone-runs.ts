// Cuts a curve into stretches on which it only rises or only falls.
//
// A polynomial is monotone between the sign changes of its derivative, and those lie one to a
// stretch of the derivative's own. So recursion on the degree finds them all, each by bisection in a
// bracket. The work is in a piece's own t, so an x as large as a timestamp costs no digits.
import type { CurveTable } from '../../binding.js';
import { INVERSE_WIDTH, ORDER, SLOTS, TERMS } from './pieces.js';

export interface Piece {
  readonly left: number;
  readonly width: number;
  /** Of the powers of t = (x - left) / width. */
  readonly terms: readonly number[];
}

/** From one station to the next, the curve is monotone along the first's piece, or jumps. */
export interface Station {
  readonly x: number;
  readonly y: number;
  readonly piece: Piece;
  readonly t: number;
  /** Whether the slope changes sign here, inside a piece. */
  readonly turns: boolean;
  /** For a periodic curve, -1 and 1 in the periods before and after its range. Otherwise 0. */
  readonly lap: number;
}

export type Span = readonly [number, number];

/** Evaluating a piece rounds by this share of the curve's size. */
const ROUNDING = 16 * Number.EPSILON;
/** The pieces of a continuous curve meet to within this share of its size. */
const LEAST_JUMP = 1e-8;
const HALVINGS = 80;

const valueAt = (terms: readonly number[], t: number): number =>
  terms.reduceRight((sum, term) => sum * t + term, 0);

/** The t at which a polynomial that is monotone from `low` to `high` passes `level`. */
export function solve(terms: readonly number[], level: number, [low, high]: Span): number {
  const shifted = terms.with(0, terms[0] - level);
  const rises = valueAt(shifted, high) > valueAt(shifted, low);
  for (let step = 0; step < HALVINGS; step++) {
    const middle = (low + high) / 2;
    const value = valueAt(shifted, middle);
    if (value === 0 || middle === low || middle === high) return middle;
    if (value > 0 === rises) high = middle;
    else low = middle;
  }
  return low;
}

/** Where the slope changes sign, strictly inside the span, ascending. */
function turningPoints(terms: readonly number[], span: Span): number[] {
  if (terms.length < 3) return [];
  const slope = terms.slice(1).map((term, k) => term * (k + 1));
  const reach = Math.max(Math.abs(span[0]), Math.abs(span[1]));
  const mostChange = valueAt(slope.slice(1).map(Math.abs), reach) * reach;
  if (Math.abs(slope[0]) >= mostChange) return [];
  const cuts = [span[0], ...turningPoints(slope, span), span[1]];
  const signs = cuts.map((t) => Math.sign(valueAt(slope, t)));
  return cuts
    .slice(1)
    .flatMap((t, k) => (signs[k] * signs[k + 1] < 0 ? [solve(slope, 0, [cuts[k], t])] : []));
}

/** A curve over a range, which for a periodic one is its period. */
export class MonotoneRuns {
  /** Values closer than this cannot be told apart. */
  readonly tolerance: number;
  readonly #size: number;

  constructor(
    readonly table: CurveTable,
    readonly range: Span,
  ) {
    let size = 0;
    for (const { piece, ends } of this.#pieces()) {
      const reach = Math.max(...ends.map((x) => Math.abs(x - piece.left))) / piece.width;
      size = Math.max(size, valueAt(piece.terms.map(Math.abs), reach));
    }
    this.#size = size;
    this.tolerance = ROUNDING * size;
  }

  /** In ascending order. A periodic curve is walked three times, so that its seam is no end. */
  *stations(): Generator<Station> {
    let last: Station | undefined;
    for (const lap of this.table.period > 0 ? [-1, 0, 1] : [0]) {
      for (const { piece, ends } of this.#pieces()) {
        const [from, to] = ends.map((x) => (x - piece.left) / piece.width);
        const at = (t: number, x: number, turns: boolean): Station => ({
          ...{ x, t, piece, turns, lap },
          y: valueAt(piece.terms, t),
        });
        const first = at(from, ends[0], false);
        if (last && Math.abs(last.y - first.y) > LEAST_JUMP * this.#size) yield last;
        yield first;
        for (const t of turningPoints(piece.terms, [from, to]))
          yield at(t, Math.min(ends[1], piece.left + t * piece.width), true);
        last = at(to, ends[1], false);
      }
    }
    if (last) yield last;
  }

  /** The x of a station, counted on from one period into the next. */
  unwrapped({ x, lap }: Station): number {
    return x + lap * this.table.period;
  }

  /** Brings an x that is at most one period outside the range into it. */
  wrapped(x: number): number {
    const [{ period }, [from, to]] = [this.table, this.range];
    if (period === 0) return Math.min(to, Math.max(from, x));
    return x >= to ? Math.max(from, x - period) : x < from ? x + period : x;
  }

  *#pieces(): Generator<{ piece: Piece; ends: Span }> {
    const { edges, pieces } = this.table;
    const count = edges.length - 1;
    for (let j = 0; j < count; j++) {
      const from = Math.max(this.range[0], edges[j]);
      const to = j + 1 < count ? Math.min(this.range[1], edges[j + 1]) : this.range[1];
      if (!(from < to)) continue;
      const start = j * SLOTS;
      const terms = [...pieces.subarray(start + TERMS, start + TERMS + ORDER)];
      yield {
        piece: { left: pieces[start], width: 1 / pieces[start + INVERSE_WIDTH], terms },
        ends: [from, to],
      };
    }
  }
}
