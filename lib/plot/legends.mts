// The legends of groups and of contours. Both stand to the right of the frame.
import { show } from '../errors.js';
import { types } from '../platform.js';
import type { Ticks } from './axes.mjs';
import { caption, type Legend } from './figure.mjs';
import { counted, cutNotes, dateText } from './format.mjs';
import type { Size } from './grid.mjs';
import { BOLD, element, part, rounded, shorten, text, widest, widthOf } from './markup.mjs';
import type { Settings } from './options.mjs';
import type { Subject } from './subject.mjs';
import { CURVE_COLOUR, GROUP_STROKES, type Stroke, UNNAMED_STROKE } from './theme.mjs';

const GAP = 14;
const ROW = 17;
const SAMPLE = 22;
const BAR = 14;
/** What the heading and the margins may take of the height. */
const RESERVED = 90;

export interface Key {
  /** One for each series. */
  readonly strokes: readonly Stroke[];
  readonly legend?: Legend;
  readonly notes: readonly string[];
}

export function keyText(key: unknown): string {
  if (types.isDate(key)) return dateText(key.getTime());
  if (typeof key === 'string') return key || "''";
  return typeof key === 'bigint' ? String(key) : show(key);
}

/** A sample of each stroke, beside its label. */
export function strokeLegend(
  given: readonly string[],
  strokes: readonly Stroke[],
  title: string,
  { width }: Size,
): Legend {
  const room = Math.min(180, width / 4);
  const name = shorten(title, (room + SAMPLE) / BOLD);
  const labels = given.map((label) => shorten(label, room));
  return {
    width: GAP + Math.max(SAMPLE + widest(labels), BOLD * widthOf(name)),
    draw({ right, top }) {
      const x = right + GAP;
      const entries = labels.map((label, i) => {
        const y = top + 6 + ROW * (i + (name ? 1 : 0));
        const { colour: stroke, dashes } = strokes[i];
        const sample = { d: `M${x} ${y}h16`, stroke, 'stroke-dasharray': dashes };
        return element('path', sample) + text(label, { x: x + SAMPLE, y: y + 4 });
      });
      const heading = text(name, { x, y: top + 10, 'font-weight': 'bold' });
      return part('legend', { 'stroke-width': 2.5 }, [heading, ...entries]);
    },
  };
}

const ALPHABET = new Intl.Collator('en', { numeric: true });

export const compareKeys = (a: unknown, b: unknown): number =>
  typeof a === 'number' && typeof b === 'number' ? a - b : ALPHABET.compare(keyText(a), keyText(b));

/** By the keys' sorted order, so that the order in which they come does not matter. */
function strokesOf(keys: readonly unknown[], chosen: Settings['colors']): Stroke[] {
  const sorted = [...keys.keys()].sort((a, b) => compareKeys(keys[a], keys[b]));
  return keys.map((key, i) => {
    const colour = chosen.get(keyText(key));
    return colour === undefined ? GROUP_STROKES[sorted.indexOf(i)] : { colour };
  });
}

/** Gives each group a stroke. Those that the legend has no room for are grey. */
export function groupKey({ series, groups }: Subject, settings: Settings): Key {
  if (groups === undefined) return { strokes: [{ colour: CURVE_COLOUR }], notes: [] };
  const { legendLabel = '', height } = settings;
  const rows = Math.max(1, Math.floor((height - RESERVED) / ROW) - (legendLabel ? 1 : 0));
  const named = Math.min(GROUP_STROKES.length, series.length <= rows ? series.length : rows - 1);
  const keys = series.slice(0, GROUP_STROKES.length).map(({ key }) => key);
  const own = strokesOf(keys, settings.colors);
  const strokes = series.map((_, i) => (i < named ? own[i] : UNNAMED_STROKE));
  const labels = series.slice(0, named).map(({ key }) => keyText(key));
  if (named < series.length) labels.push(counted(series.length - named, 'other'));
  return {
    strokes,
    legend: strokeLegend(labels, strokes, legendLabel, settings),
    notes: cutNotes(series.length, groups, 'group'),
  };
}

/** A bar with one colour between each tick and the next. */
export function colourLegend(
  colours: readonly string[],
  { ticks, remark }: Ticks,
  legendLabel: string | undefined,
  height: number,
): Legend {
  const name = caption(legendLabel, remark, height - RESERVED);
  const barAndLabels = GAP + BAR + 6 + widest(ticks.map(({ label }) => label));
  return {
    width: barAndLabels + (name ? 20 : 0),
    draw({ right, top, bottom }) {
      const x = right + GAP;
      const step = (bottom - top) / colours.length;
      const stride = Math.ceil(15 / step);
      const edge = (i: number): number => Math.round(bottom - i * step);
      const transform = `translate(${rounded(right + barAndLabels + 16)} ${(top + bottom) / 2})rotate(-90)`;
      return part('legend', {}, [
        ...colours.map((fill, i) =>
          element('rect', { x, y: edge(i + 1), width: BAR, height: edge(i) - edge(i + 1), fill }),
        ),
        ...ticks.map(({ label }, i) =>
          i % stride === 0 ? text(label, { x: x + BAR + 6, y: edge(i) + 4 }) : '',
        ),
        text(name, { transform, 'text-anchor': 'middle' }),
      ]);
    },
  };
}
