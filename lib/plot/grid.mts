// Where each panel goes.
import { refusal } from '../errors.js';
import type { Settings } from './options.mjs';

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Grid extends Size {
  readonly columns: number;
  /** How many panels it holds, which may be fewer than were wanted. */
  readonly count: number;
  /** Undefined for panels of one size, row by row. */
  readonly places?: readonly Place[];
}

/** In shares of the room that all the panels have. */
export interface Place extends Size {
  readonly x: number;
  readonly y: number;
}

/** More would be too coarse within the size limit. */
export const MOST_PANELS = 60;
const SMALLEST_PANEL: Size = { width: 130, height: 100 };
/** About what the heading and the shared names take. */
const AROUND: Size = { width: 24, height: 80 };
const TALLEST_IMAGE = 4000;
const TALLEST_PANEL = 500;

/** Arranges panels of about the `ideal` size. Unless the caller set the height, it grows to hold them. */
export function gridFor(
  wanted: number,
  ideal: Size,
  { width, height, fixedHeight }: Settings,
): Grid {
  const most = Math.min(wanted, MOST_PANELS);
  const across = (each: number): number => Math.max(1, Math.floor((width - AROUND.width) / each));
  const mostRows = Math.floor(
    ((fixedHeight ? height : TALLEST_IMAGE) - AROUND.height) / SMALLEST_PANEL.height,
  );
  const needed = Math.ceil(most / Math.max(1, mostRows));
  const roomy = Math.min(Math.max(across(ideal.width), needed), across(SMALLEST_PANEL.width));
  const count = Math.min(most, roomy * Math.max(1, mostRows));
  const rows = Math.ceil(count / roomy);
  const grown = Math.min(TALLEST_IMAGE, AROUND.height + rows * ideal.height);
  return { columns: Math.ceil(count / rows), count, width, height: fixedHeight ? height : grown };
}

/** Refuses a size that holds fewer panels than the plot cannot do without. */
export function requireRoom(grid: Grid, count: number): Grid {
  if (grid.count >= count) return grid;
  const rule = `large enough for ${count} panels of ${SMALLEST_PANEL.width} by ${SMALLEST_PANEL.height}`;
  throw refusal('ERR_SPLINE_RANGE', 'width and height', rule, [grid.width, grid.height]);
}

const rowsIn = ({ count, columns }: Grid): number => Math.ceil(count / columns);

/** The height that a panel of this grid may ask for, or without one a whole image. */
export function tallestPanel(grid: Grid | undefined, { height, fixedHeight }: Settings): number {
  const most = fixedHeight ? height : TALLEST_IMAGE;
  if (!grid) return most;
  return Math.min(TALLEST_PANEL, (most - AROUND.height) / rowsIn(grid));
}

/** Gives panels the sizes that they want: each goes under the shortest column, and a wide one under all. */
export function arranged(
  grid: Grid,
  wanted: readonly (Size | undefined)[],
  { fixedHeight }: Pick<Settings, 'fixedHeight'>,
): Grid {
  if (fixedHeight || wanted.every((size) => !size)) return grid;
  const { columns } = grid;
  const usual = (grid.height - AROUND.height) / rowsIn(grid);
  const depths = new Array<number>(columns).fill(0);
  const places = wanted.map((size): Place => {
    const height = Math.max(usual, size?.height ?? 0);
    const span = (size?.width ?? 0) > (grid.width - AROUND.width) / columns ? columns : 1;
    const y = (span === 1 ? Math.min : Math.max)(...depths);
    const column = span === 1 ? depths.indexOf(y) : 0;
    depths.fill(y + height, column, column + span);
    return { x: column / columns, y, width: span / columns, height };
  });
  const depth = Math.max(...depths);
  if (AROUND.height + depth > TALLEST_IMAGE + 1)
    return wanted.some((size) => size?.width)
      ? arranged(
          grid,
          wanted.map((size) => size && { ...size, width: 0 }),
          { fixedHeight },
        )
      : grid;
  return {
    ...grid,
    height: Math.floor(AROUND.height + depth),
    places: places.map((place) => ({ ...place, y: place.y / depth, height: place.height / depth })),
  };
}

export const placeOf = (grid: Grid, index: number): Place =>
  grid.places?.[index] ?? {
    x: (index % grid.columns) / grid.columns,
    y: Math.floor(index / grid.columns) / rowsIn(grid),
    width: 1 / grid.columns,
    height: 1 / rowsIn(grid),
  };
