// Writes SVG. Every attribute and every piece of text goes through `escape`.

export type Attributes = Readonly<Record<string, string | number | undefined>>;

export const FONT_SIZE = 12;
/** How much wider bold text is. */
export const BOLD = 1.15;
const LONGEST_TEXT = 300;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
// Controls, halves of surrogate pairs and two non-characters, which XML forbids even as entities.
const FORBIDDEN = /[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu;

export function escape(content: string): string {
  return content
    .replace(/[\t\n\r]/g, ' ')
    .replace(FORBIDDEN, '\uFFFD')
    .replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

/** A tenth of a pixel is finer than can be seen, and hides differences between processors. */
export const rounded = (pixels: number): number => Math.round(pixels * 10) / 10;

/** Numbers are taken as pixels and rounded. `children` are markup. */
export function element(name: string, attributes: Attributes, ...children: string[]): string {
  let tag = name;
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined)
      tag += ` ${key}="${typeof value === 'number' ? rounded(value) : escape(value)}"`;
  }
  return children.length > 0 ? `<${tag}>${children.join('')}</${name}>` : `<${tag}/>`;
}

/** A named part of the plot, on a line of its own; nothing if it is empty. */
export function part(name: string, attributes: Attributes, children: readonly string[]): string {
  const content = children.join('');
  return content && `${element('g', { 'data-part': name, ...attributes }, content)}\n`;
}

export function text(content: string, attributes: Attributes): string {
  return content && element('text', attributes, escape(content));
}

/** Widths near those of DejaVu Sans, the widest font that is likely to stand in for Helvetica. */
function ems(character: string): number {
  if (/[ .,:;'|ijl]/.test(character)) return 0.32;
  if (/[!()frt-]/.test(character)) return 0.41;
  if (/[mwMW@%…]/.test(character)) return 1;
  if (/[A-Z&#+<=>^~−]/.test(character)) return 0.8;
  if (character < '\u00c0') return 0.64;
  return character < '\u0900' ? 0.8 : character.length > 1 ? 1.3 : 1.05;
}

/** A generous estimate in pixels, since there is no font to measure. */
export function widthOf(content: string, size = FONT_SIZE): number {
  let width = 0;
  for (const character of content.slice(0, LONGEST_TEXT)) width += ems(character) * size;
  return width;
}

export const widest = (contents: readonly string[]): number =>
  Math.max(0, ...contents.map((content) => widthOf(content)));

/** Cuts text to a width, and marks the cut. */
export function shorten(content: string, room = Infinity, size = FONT_SIZE): string {
  if (content.length <= LONGEST_TEXT && widthOf(content, size) <= room) return content;
  let kept = '';
  let used = widthOf('…', size);
  for (const character of content) {
    used += widthOf(character, size);
    if (used > room || kept.length >= LONGEST_TEXT - 2) break;
    kept += character;
  }
  return `${kept.trimEnd()}…`;
}
