// The whole image: a heading over one figure, or over a grid of them.
// It has no ids, so any number of plots can share a page.
import { drawFigure, type Figure, LINE, MARGIN } from './figure.mjs';
import { type Grid, placeOf } from './grid.mjs';
import { BOLD, element, escape, FONT_SIZE, part, shorten, text, widthOf } from './markup.mjs';
import type { Settings } from './options.mjs';
import { GREY } from './theme.mjs';

interface Heading {
  /** Names the image for a screen reader, if there is no title. */
  readonly description: string;
  /** What is drawn and what is left out, shown under the title. */
  readonly notes: readonly string[];
}

export interface Single extends Heading, Figure {
  /** In place of the default. */
  readonly height?: number;
}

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

const TITLE_SIZE = 15;
const NOTE_SIZE = 11;
/** Of the bytes that one figure's marks may take, the share that a panel's axes use up. */
const AXES_SHARE = 1 / 170;
// Matches only where the image is a document of its own, and so has no page to take its colour from.
const STANDALONE_STYLE = `<style>svg.smoothsplines:root{color:${GREY}}</style>`;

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
  const [across, down] = [grid.width - left, bottom - top + 6];
  const share = 1 / panels.length - AXES_SHARE;
  const drawn = panels.map((panel, i) => {
    const place = placeOf(grid, i);
    const [x, y] = [left + Math.round(across * place.x), top - 6 + Math.round(down * place.y)];
    const [width, height] = [Math.floor(across * place.width), Math.floor(down * place.height)];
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

export function render(sheet: Sheet, settings: Settings): string {
  const { theme, title = '' } = settings;
  const { width, height } =
    'grid' in sheet
      ? sheet.grid
      : { width: settings.width, height: sheet.height ?? settings.height };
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
