// How far each point of a surface's grid lies from the data, so that what is invented stays blank.
import { median, pairs, quantile } from 'd3-array';
import { extentOf, type Range, union } from './extent.mjs';

type Pair<Item> = readonly [across: Item, up: Item];

export interface Coverage {
  /** On a square grid over the frame, from the top left: 1 at a site, and below 0 out of reach of all. */
  nearness(side: number): Float64Array;
}

const CELLS = 120;
/** In cells. With less, the grid of the contours could miss a lone site. */
const LEAST_REACH = 2.5;
/** With fewer in view, the gaps are judged from all the sites. */
const ENOUGH_SITES = 50;

const cellOf = (value: number, [min, max]: Range): number =>
  value >= min && value <= max ? Math.round(((value - min) / (max - min)) * (CELLS - 1)) : NaN;

/** The index of one site in each cell that has any, by cell. */
function occupied([xs, ys]: Pair<Float64Array>, box: Pair<Range>): Map<number, number> {
  const sites = new Int32Array(CELLS * CELLS).fill(-1);
  for (let i = 0; i < xs.length; i++) {
    const cell = cellOf(ys[i], box[1]) * CELLS + cellOf(xs[i], box[0]);
    if (cell >= 0) sites[cell] = i;
  }
  return new Map([...sites.entries()].filter(([, site]) => site >= 0));
}

/** From a cell to the nearest other that has a site, by searching ever wider squares. */
function gapAt(cell: number, cells: ReadonlyMap<number, number>): number {
  const [column, row] = [cell % CELLS, Math.floor(cell / CELLS)];
  let gap = CELLS;
  for (let ring = 1; ring < gap; ring++) {
    for (let down = -ring; down <= ring; down++) {
      for (let over = -ring; over <= ring; over += Math.abs(down) === ring ? 1 : 2 * ring) {
        const inside = column + over >= 0 && column + over < CELLS;
        if (inside && cells.has((row + down) * CELLS + column + over))
          gap = Math.min(gap, Math.hypot(over, down));
      }
    }
  }
  return gap;
}

/**
 * How far a site speaks for its surroundings, in cells. Evenly scattered sites leave no holes at
 * 2.5 times the gap that nine in ten have. A field with few values must bridge the steps between them.
 */
function reachOf(cells: ReadonlyMap<number, number>): number[] {
  const keys = [...cells.keys()];
  const gap = quantile(keys, 0.9, (cell) => gapAt(cell, cells)) ?? CELLS;
  return [keys.map((cell) => cell % CELLS), keys.map((cell) => Math.floor(cell / CELLS))].map(
    (places) => {
      const distinct = [...new Set(places)].sort((a, b) => a - b);
      const step = median(pairs(distinct, (a, b) => b - a)) ?? CELLS;
      return Math.max(LEAST_REACH, 2.5 * gap, step);
    },
  );
}

/** Covers each blank patch of fewer than `least` points. It is a chance gap between sites, and no edge of the data. */
function fillPinholes(nearness: Float64Array, side: number, least: number): void {
  const seen = new Uint8Array(nearness.length);
  for (let start = 0; start < nearness.length; start++) {
    if (seen[start] || nearness[start] >= 0) continue;
    const patch = [start];
    seen[start] = 1;
    for (const point of patch) {
      const column = point % side;
      const around = [
        point - side,
        point + side,
        column > 0 ? point - 1 : -1,
        column < side - 1 ? point + 1 : -1,
      ];
      for (const next of around) {
        if (seen[next] || !(nearness[next] < 0)) continue;
        seen[next] = 1;
        patch.push(next);
      }
    }
    if (patch.length < least) for (const point of patch) nearness[point] = 0.5;
  }
}

export function coverageOf(all: Pair<Float64Array>, frame: Pair<Range>): Coverage {
  let box = frame;
  let cells = occupied(all, box);
  if (cells.size < ENOUGH_SITES) {
    box = [union(frame[0], extentOf([all[0]])), union(frame[1], extentOf([all[1]]))];
    cells = occupied(all, box);
  }
  const [xs, ys] = all.map((values) => Array.from(cells.values(), (site) => values[site]));
  const [[x0, x1], [y0, y1]] = frame;
  // As shares of the frame.
  const reach = reachOf(cells).map(
    (count, k) => ((count / (CELLS - 1)) * (box[k][1] - box[k][0])) / (frame[k][1] - frame[k][0]),
  );
  return {
    nearness(side) {
      const last = side - 1;
      const [across, down] = reach.map((share) => Math.max(1, share * last));
      const nearest = new Float64Array(side * side).fill(4);
      xs.forEach((x, i) => {
        const [column, row] = [((x - x0) / (x1 - x0)) * last, ((y1 - ys[i]) / (y1 - y0)) * last];
        const [left, right] = [Math.floor(column - across - 1), Math.ceil(column + across + 1)];
        for (
          let r = Math.max(0, Math.floor(row - down - 1));
          r <= Math.min(last, row + down + 2);
          r++
        ) {
          for (let c = Math.max(0, left); c <= Math.min(last, right); c++) {
            const squared = ((c - column) / across) ** 2 + ((r - row) / down) ** 2;
            if (squared < nearest[r * side + c]) nearest[r * side + c] = squared;
          }
        }
      });
      const nearness = nearest.map((squared) => 1 - Math.sqrt(squared));
      // The area that one site covers.
      fillPinholes(nearness, side, Math.PI * across * down);
      return nearness;
    },
  };
}
