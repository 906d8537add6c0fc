// Where a curve takes a value, and where it turns.
import type { CurveTable } from '../../binding.js';
import { MonotoneRuns, solve, type Span, type Station } from './monotone-runs.js';

/** A turning point of a curve. */
export interface Extremum {
  readonly x: number;
  readonly y: number;
  readonly kind: 'max' | 'min';
}

/** A curve that merely touches a level stays within rounding of it for less than this share of the range. */
const LEAST_FLAT_SHARE = 1e-6;

/** Consecutive stations at one level. */
class Plateau {
  last: Station;
  /** The one that stands for them all, unless they are a flat stretch. */
  best: Station;

  constructor(readonly first: Station) {
    this.last = this.best = first;
  }

  extend(station: Station): void {
    this.last = station;
    if (station.turns && !this.best.turns) this.best = station;
  }

  isFlat(runs: MonotoneRuns): boolean {
    const width = runs.unwrapped(this.last) - runs.unwrapped(this.first);
    return width > LEAST_FLAT_SHARE * (runs.range[1] - runs.range[0]);
  }
}

function rootBetween(runs: MonotoneRuns, from: Station, to: Station, level: number): number {
  const { left, width, terms } = from.piece;
  const end = to.lap === from.lap ? to.x : runs.range[1];
  if (end === from.x) return end;
  return Math.min(end, left + width * solve(terms, level, [from.t, (end - left) / width]));
}

/** Every x in the range where the curve passes or touches `level`, and the ends of any stretch on it. */
export function crossingsOf(table: CurveTable, range: Span, level: number): Float64Array {
  const runs = new MonotoneRuns(table, range);
  const found = new Set<number>();
  const report = (plateau: Plateau): void => {
    const { first, last, best } = plateau;
    if (first.lap < 0 && last.lap > 0) for (const end of range) found.add(end);
    for (const { x, lap } of plateau.isFlat(runs) ? [first, last] : [best])
      if (lap === 0) found.add(runs.wrapped(x));
  };
  let previous: Station | undefined;
  let plateau: Plateau | undefined;
  for (const station of runs.stations()) {
    if (Math.abs(station.y - level) <= runs.tolerance) {
      (plateau ??= new Plateau(station)).extend(station);
    } else if (plateau) {
      report(plateau);
      plateau = undefined;
    } else if (previous?.lap === 0 && previous.y > level !== station.y > level) {
      found.add(runs.wrapped(rootBetween(runs, previous, station, level)));
    }
    previous = station;
  }
  if (plateau) report(plateau);
  return Float64Array.from(found).sort();
}

/** The turning points inside the range, ascending. A flat top or bottom is given by its middle. */
export function extremaOf(table: CurveTable, range: Span): Extremum[] {
  const runs = new MonotoneRuns(table, range);
  const found: Extremum[] = [];
  let plateau: Plateau | undefined;
  let direction = 0;
  for (const station of runs.stations()) {
    plateau ??= new Plateau(station);
    const { first, last, best } = plateau;
    const rise = station.y - first.y;
    if (Math.abs(rise) <= runs.tolerance) {
      plateau.extend(station);
      continue;
    }
    if (direction * rise < 0 && best.lap === 0) {
      const x = plateau.isFlat(runs) ? (runs.unwrapped(first) + runs.unwrapped(last)) / 2 : best.x;
      found.push({ x: runs.wrapped(x), y: best.y, kind: direction > 0 ? 'max' : 'min' });
    }
    direction = Math.sign(rise);
    plateau = new Plateau(station);
  }
  return found.sort((a, b) => a.x - b.x);
}
