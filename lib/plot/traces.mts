// Draws a curve and its band with a bounded number of points, however many it was evaluated at.
import { pairs } from 'd3-array';
import { area, line } from 'd3-shape';
import type { Range } from './extent.mjs';
import type { Frame } from './figure.mjs';

/** A curve at ascending x. NaN leaves a gap. */
export interface Trace {
  readonly x: Float64Array;
  readonly fit: Float64Array;
  readonly se?: Float64Array;
  readonly lower?: Float64Array;
  readonly upper?: Float64Array;
}

type Point = [x: number, y: number];
type Span = [x: number, lower: number, upper: number];

const GAP: Point = [NaN, NaN];
/** How far a path may stray from the points that it leaves out, in pixels. */
const TOLERANCE = 0.1;

/** The first and last index of the points in each of `columns` equal strips. */
function strips(x: Float64Array, columns: number): Range[] {
  if (x.length <= columns) return Array.from(x, (_, i) => [i, i]);
  // As for a level whose rows all have one x.
  if (x[0] === x[x.length - 1]) return [[0, x.length - 1]];
  const stripOf = (i: number): number =>
    Math.floor(((x[i] - x[0]) / (x[x.length - 1] - x[0])) * (columns - 1));
  const found: Range[] = [];
  for (let first = 0, next = 1; first < x.length; first = next++) {
    const strip = stripOf(first);
    while (next < x.length && stripOf(next) === strip) next++;
    found.push([first, next - 1]);
  }
  return found;
}

/** Where the values are lowest and highest. These are NaN only if all are. */
function extremes(values: Float64Array, [first, last]: Range): Range {
  let [low, high] = [first, first];
  for (let i = first + 1; i <= last; i++) {
    if (values[i] < values[low] || Number.isNaN(values[low])) low = i;
    if (values[i] >= values[high] || Number.isNaN(values[high])) high = i;
  }
  return [low, high];
}

/** Leaves out each point whose values lie on the straight line between the points kept around it. */
function simplified<Item extends number[]>(points: readonly Item[]): Item[] {
  let anchor = points[0];
  // For each value, the slopes from the anchor that pass close to every point since.
  const [least, most] = [anchor.map(() => -Infinity), anchor.map(() => Infinity)];
  return points.filter((point, i) => {
    const next = points.at(i + 1);
    let straight = i > 0 && point[0] > anchor[0];
    for (let k = 1; next && straight && k < point.length; k++) {
      const [run, rise] = [point[0] - anchor[0], point[k] - anchor[k]];
      least[k] = Math.max(least[k], (rise - TOLERANCE) / run);
      most[k] = Math.min(most[k], (rise + TOLERANCE) / run);
      const slope = (next[k] - anchor[k]) / (next[0] - anchor[0]);
      straight = slope >= least[k] && slope <= most[k];
    }
    if (next && straight) return false;
    anchor = point;
    least.fill(-Infinity);
    most.fill(Infinity);
    return true;
  });
}

/** Ends a line where it leaves the frame, and starts it again where it comes back. */
function clipped(points: readonly Point[], { top, bottom }: Frame): Point[] {
  const kept: Point[] = [];
  for (const [from, to] of pairs(points)) {
    if (!(Math.max(from[1], to[1]) >= top && Math.min(from[1], to[1]) <= bottom)) continue;
    const [start, end] = [from, to].map((point): Point => {
      const y = Math.max(top, Math.min(bottom, point[1]));
      if (y === point[1]) return point;
      return [from[0] + (to[0] - from[0]) * ((y - from[1]) / (to[1] - from[1])), y];
    });
    if (kept.at(-1) !== start) kept.push(GAP, start);
    kept.push(end);
  }
  return kept;
}

const isDefined = (point: readonly number[]): boolean => !point.some(Number.isNaN);

/** Each strip keeps its lowest and highest point, so no spike is lost. */
function curvePath({ x, fit }: Trace, frame: Frame, parts: readonly Range[]): string {
  const kept = [0, ...parts.flatMap((strip) => extremes(fit, strip)), x.length - 1];
  const points = [...new Set(kept)]
    .sort((a, b) => a - b)
    .map((i): Point => [frame.x(x[i]), frame.y(fit[i])]);
  return line().defined(isDefined).digits(1)(clipped(simplified(points), frame)) ?? '';
}

function bandPath({ x, lower, upper }: Trace, frame: Frame, parts: readonly Range[]): string {
  if (!lower || !upper) return '';
  const y = (value: number): number => Math.max(frame.top, Math.min(frame.bottom, frame.y(value)));
  const spans = parts.map((strip, i): Span => {
    const at = i === 0 ? x[0] : (x[strip[0]] + x[strip[1]]) / 2;
    return [frame.x(at), y(lower[extremes(lower, strip)[0]]), y(upper[extremes(upper, strip)[1]])];
  });
  const shape = area<Span>()
    .defined(isDefined)
    .y0((span) => span[1])
    .y1((span) => span[2]);
  return shape.digits(1)(simplified(spans)) ?? '';
}

/** The path data of a curve and its band, which together take at most `bytes`. */
export function pathsOf(
  trace: Trace,
  frame: Frame,
  bytes: number,
): { curve: string; band: string } {
  const finest = Math.max(3, Math.min(4 * (frame.right - frame.left), Math.floor(bytes / 8)));
  for (let columns = finest; ; columns = Math.floor(columns * 0.7)) {
    const parts = strips(trace.x, columns);
    const [curve, band] = [curvePath(trace, frame, parts), bandPath(trace, frame, parts)];
    if (curve.length + band.length <= bytes || columns <= 3) return { curve, band };
  }
}
