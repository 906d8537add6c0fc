// The whole image: a heading over one figure, or over a grid of them.
// It has no ids, so any number of plots can share a page.
import { refusal } from '../errors.js';
import { drawFigure, type Figure, LINE, MARGIN } from './figure.mjs';
import { BOLD, element, escape, FONT_SIZE, part, shorten, text, widthOf } from './markup.mjs';
import type { Settings } from './options.mjs';
import { GREY } from './theme.mjs';

interface Heading {
  /** Names the image for a screen reader, if there is no title. */
  readonly description: string;
  /** What is drawn and what is left out, shown under the title. */
  readonly notes: readonly string[];
}

export interface Single extends Heading, Figure {}

export interface Panel extends Figure {
  readonly title: string;
}

export interface Panels extends Heading {
  readonly panels: readonly Panel[];
  readonly grid: Grid;
  /** The names that all the panels share. */
  readonly xLabel?: string;
  readonly yLabel?: string;
}

export type Sheet = Single | Panels;

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Grid extends Size {
  readonly columns: number;
  /** How many panels it holds, which may be fewer than were wanted. */
  readonly count: number;
}

const TITLE_SIZE = 15;
const NOTE_SIZE = 11;
/** More would be too coarse within the size limit. */
export const MOST_PANELS = 60;
const SMALLEST_PANEL: Size = { width: 130, height: 100 };
/** About what the heading and the shared names take. */
const AROUND: Size = { width: 24, height: 80 };
/** Of the bytes that one figure's marks may take, the share that a panel's axes use up. */
const AXES_SHARE = 1 / 170;
// Matches only where the image is a document of its own, and so has no page to take its colour from.
const STANDALONE_STYLE = `<style>svg.smoothsplines:root{color:${GREY}}</style>`;

/** Arranges panels of about the `ideal` size. Unless the caller set the height, it grows to hold them. */
export function gridFor(
  wanted: number,
  ideal: Size,
  { width, height, fixedHeight }: Settings,
): Grid {
  const most = Math.min(wanted, MOST_PANELS);
  const across = (each: number): number => Math.max(1, Math.floor((width - AROUND.width) / each));
  const mostRows = Math.floor(
    ((fixedHeight ? height : 4000) - AROUND.height) / SMALLEST_PANEL.height,
  );
  const needed = Math.ceil(most / Math.max(1, mostRows));
  const roomy = Math.min(Math.max(across(ideal.width), needed), across(SMALLEST_PANEL.width));
  const count = Math.min(most, roomy * Math.max(1, mostRows));
  const rows = Math.ceil(count / roomy);
  const grown = Math.min(4000, AROUND.height + rows * ideal.height);
  return { columns: Math.ceil(count / rows), count, width, height: fixedHeight ? height : grown };
}

function noteLines(notes: readonly string[], room: number): string[] {
  const lines: string[] = [];
  for (const note of notes) {
    const joined = `${lines.at(-1) ?? ''} · ${note}`;
    if (lines.length > 0 && widthOf(joined, NOTE_SIZE) <= room) lines[lines.length - 1] = joined;
    else lines.push(shorten(note, room, NOTE_SIZE));
  }
  return lines;
}

function heading({ title, width }: Settings, notes: readonly string[]): [string, number] {
  const room = width - 2 * MARGIN;
  const lines: string[] = [];
  let y = MARGIN - 4;
  if (title) {
    y += TITLE_SIZE + 2;
    const attributes = { x: MARGIN, y, 'font-size': TITLE_SIZE, 'font-weight': 'bold' };
    lines.push(text(shorten(title, room, BOLD * TITLE_SIZE), attributes));
  }
  for (const line of noteLines(notes, room))
    lines.push(text(line, { x: MARGIN, y: (y += LINE), 'font-size': NOTE_SIZE }));
  return [part('heading', {}, lines), y + 14];
}

function drawPanels(sheet: Panels, settings: Settings, top: number): string[] {
  const { panels, grid } = sheet;
  const { xLabel = sheet.xLabel ?? '', yLabel = sheet.yLabel ?? '' } = settings;
  const left = yLabel ? LINE + 2 : 0;
  const bottom = grid.height - (xLabel ? LINE + 4 : 0);
  const width = Math.floor((grid.width - left) / grid.columns);
  const height = Math.floor((bottom - top + 6) / Math.ceil(panels.length / grid.columns));
  const share = 1 / panels.length - AXES_SHARE;
  const drawn = panels.map((panel, i) => {
    const x = left + width * (i % grid.columns);
    const y = top - 6 + height * Math.floor(i / grid.columns);
    const title = text(shorten(panel.title, (width - 2 * MARGIN) / BOLD), {
      x: MARGIN,
      y: 14,
      'font-weight': 'bold',
    });
    return part('panel', { transform: `translate(${x} ${y})` }, [
      part('panel-title', {}, [title]),
      ...drawFigure(panel, { width, height, top: 26, share }),
    ]);
  });
  const names = part('shared-labels', { 'text-anchor': 'middle' }, [
    text(shorten(xLabel, grid.width - 2 * MARGIN), { x: grid.width / 2, y: grid.height - MARGIN }),
    text(shorten(yLabel, bottom - top), {
      transform: `translate(${MARGIN + 8} ${Math.round((top + bottom) / 2)})rotate(-90)`,
    }),
  ]);
  return [...drawn, names];
}

/** Refuses a size that holds fewer panels than the plot cannot do without. */
export function requireRoom(grid: Grid, count: number): Grid {
  if (grid.count >= count) return grid;
  const rule = `large enough for ${count} panels of ${SMALLEST_PANEL.width} by ${SMALLEST_PANEL.height}`;
  throw refusal('ERR_SPLINE_RANGE', 'width and height', rule, [grid.width, grid.height]);
}

export function render(sheet: Sheet, settings: Settings): string {
  const { theme, title = '' } = settings;
  const { width, height } = 'grid' in sheet ? sheet.grid : settings;
  const { xLabel = sheet.xLabel, yLabel = sheet.yLabel } = settings;
  const [head, top] = heading(settings, sheet.notes);
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    class: 'smoothsplines',
    role: 'img',
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    'font-family': 'Helvetica, Arial, sans-serif',
    'font-size': FONT_SIZE,
    color: theme.ink,
    fill: 'currentColor',
  };
  const svg = element(
    'svg',
    attributes,
    `\n${element('title', {}, escape(shorten(title || sheet.description)))}\n`,
    theme.paper ? element('rect', { width, height, fill: theme.paper }) : STANDALONE_STYLE,
    `\n${head}`,
    ...('grid' in sheet
      ? drawPanels(sheet, settings, top)
      : drawFigure({ ...sheet, xLabel, yLabel }, { width, height, top, share: 1 })),
  );
  return `${svg}\n`;
}
