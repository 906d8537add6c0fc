// A curve's polynomial pieces, for export and for integrals.
import type { CurveTable } from '../../binding.js';

/**
 * A curve as plain numbers. Between `breaks[j]` and `breaks[j + 1]` it is the sum of
 * `coefficients[j][k] * (x - breaks[j]) ** k`.
 */
export interface Pieces {
  readonly breaks: number[];
  readonly coefficients: number[][];
  /** The value and slope at the first break, of the line that the curve follows before it. */
  readonly before: [number, number];
  /** The same at the last break. */
  readonly after: [number, number];
  /** If not null, bring x between the outer breaks by adding a multiple of this, and use no line. */
  readonly period: number | null;
}

// A native piece is { left, 1 / width, five coefficients in t = (x - left) / width, unused }.
export const SLOTS = 8;
export const [INVERSE_WIDTH, TERMS, ORDER] = [1, 2, 5];

function powersOfX({ pieces }: CurveTable, piece: number, order: number): number[] {
  const start = piece * SLOTS;
  return Array.from(
    { length: order },
    (_, k) => pieces[start + TERMS + k] * pieces[start + INVERSE_WIDTH] ** k,
  );
}

export function piecesOf(table: CurveTable, order: number): Pieces {
  const count = table.edges.length - 3;
  const line = (piece: number): [number, number] => powersOfX(table, piece, 2) as [number, number];
  return {
    breaks: [...table.edges.subarray(1, count + 1), table.end],
    coefficients: Array.from({ length: count }, (_, j) => powersOfX(table, j + 1, order)),
    before: line(0),
    after: line(table.period > 0 ? 0 : count + 1),
    period: table.period > 0 ? table.period : null,
  };
}

// Three Gauss points are exact to degree 5, and unlike an antiderivative cancel nothing.
const GAUSS = [
  [0.5 - Math.sqrt(0.15), 5 / 18],
  [0.5, 8 / 18],
  [0.5 + Math.sqrt(0.15), 5 / 18],
];

function integrateAscending({ edges, pieces }: CurveTable, from: number, to: number): number {
  let piece = 0;
  for (let span = edges.length - 1; span > 1; span -= span >> 1) {
    if (from >= edges[piece + (span >> 1)]) piece += span >> 1;
  }
  let total = 0;
  for (; from < to; piece++) {
    const until = edges[piece + 1] < to ? edges[piece + 1] : to;
    const start = piece * SLOTS;
    for (const [node, weight] of GAUSS) {
      const t = (from - pieces[start] + node * (until - from)) * pieces[start + INVERSE_WIDTH];
      let value = 0;
      for (let k = 4; k >= 0; k--) value = value * t + pieces[start + TERMS + k];
      total += weight * value * (until - from);
    }
    from = until;
  }
  return total;
}

export function integralOf(table: CurveTable, from: number, to: number): number {
  if (from > to) return -integralOf(table, to, from);
  const { period } = table;
  if (period === 0) return integrateAscending(table, from, to);
  const start = table.edges[1];
  const [first, last] = [from, to].map((x) => Math.floor((x - start) / period));
  const [left, right] = [from - first * period, to - last * period];
  if (first === last) return integrateAscending(table, left, right);
  const whole = integrateAscending(table, start, start + period);
  return (
    integrateAscending(table, left, start + period) +
    (last - first - 1) * whole +
    integrateAscending(table, start, right)
  );
}
