// Which new rows lie beyond what a fit has seen.
import { type Numbers, readAll } from '../../input/numbers.js';
import { columnsOfTerm } from '../request/terms.js';
import { codesIn, codesOfLevels } from './levels.js';
import type { GamState } from './state.js';

/** The data's own, or for a fit that does not know them, its outer knots. Undefined for a field that only cycles. */
function rangeIn(
  { mean, ranges }: GamState,
  column: number,
): readonly [number, number] | undefined {
  const margins = mean.terms.flatMap((term) => term.margins);
  const open = margins.find((margin) => margin.column === column && !margin.periodic);
  if (!open && !mean.terms.some(({ numberColumn }) => numberColumn === column)) return undefined;
  if (ranges) return [ranges[2 * column], ranges[2 * column + 1]];
  return open && [open.knots[0], open.knots[open.knots.length - 1]];
}

/** Calls `flag` for each value that is beyond its field's range, or is an unknown level or combination. A missing one is neither. */
export function forEachOutside(
  state: GamState,
  columns: readonly Numbers[],
  flag: (row: number, column: number) => void,
): void {
  const { terms } = state.mean;
  for (const column of new Set(terms.flatMap(columnsOfTerm))) {
    const codes = terms.map((term) => codesIn(term, column)).find(Boolean);
    const known = codes && new Set(codes);
    const [low, high] = (known ? undefined : rangeIn(state, column)) ?? [-Infinity, Infinity];
    const values = readAll(columns[column]);
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (known ? !known.has(value) && !Number.isNaN(value) : value < low || value > high)
        flag(row, column);
    }
  }
  for (const term of terms) {
    const { levelColumn, crossedColumn } = term;
    if (levelColumn === undefined || crossedColumn === undefined) continue;
    const partners = new Map<number, Set<number>>();
    for (const [first, second] of codesOfLevels(term))
      partners.set(first, (partners.get(first) ?? new Set<number>()).add(second));
    const known = new Set(term.secondLevels);
    const seconds = readAll(columns[crossedColumn]);
    readAll(columns[levelColumn]).forEach((first, row) => {
      if (known.has(seconds[row]) && partners.get(first)?.has(seconds[row]) === false)
        flag(row, crossedColumn);
    });
  }
}
