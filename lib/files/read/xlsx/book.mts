// What a workbook's sheets share: their list, the strings, the number formats and the calendar.
import { posix } from 'node:path';
import { notAWorkbook, type Visitor, visitPart } from './archive.mjs';

export interface Sheet {
  readonly name: string;
  readonly path: string;
  readonly isHidden: boolean;
}

/** What a number format makes of a count of days. */
export type Shown = 'number' | 'date' | 'clock' | 'elapsed';

/** The formats that need no definition, by their ids. Those from 27 and from 50 are East Asian. */
function builtIn(id: number): Shown {
  if (id === 46) return 'elapsed';
  if ([18, 19, 20, 21, 32, 33, 45, 47].includes(id)) return 'clock';
  const isDate = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
  return isDate ? 'date' : 'number';
}

function shownBy(code: string): Shown {
  const [first] = code
    .replace(/"[^"]*"|[\\_*].|general/gi, '')
    .toLowerCase()
    .split(';');
  if (/\[(h+|m+|s+)\]/.test(first)) return 'elapsed';
  const letters = first.replace(/\[[^[\]]*\]/g, '');
  if (/[yd]/.test(letters)) return 'date';
  return /[hs]/.test(letters) ? 'clock' : letters.includes('m') ? 'date' : 'number';
}

/** Gathers the text of a string, which may come in runs, and leaves out its phonetic guide. */
export class Runs {
  #text = '';
  #isInText = false;
  #isInGuide = false;

  enter(name: string, isInside: boolean): void {
    if (name === 't' || name === 'v') this.#isInText = isInside;
    else if (name === 'rPh') this.#isInGuide = isInside;
  }

  add(text: string): void {
    if (this.#isInText && !this.#isInGuide) this.#text += text;
  }

  /** XML cannot hold most control characters, so they are written as _x000D_. */
  take(): string {
    const text = this.#text;
    this.#text = '';
    return text.includes('_x')
      ? text.replace(/_x([\da-f]{4})_/gi, (_, code: string) =>
          String.fromCharCode(parseInt(code, 16)),
        )
      : text;
  }
}

interface Link {
  readonly type: string;
  readonly path: string;
}

export class Book {
  readonly sheets: Sheet[] = [];
  readonly strings: string[] = [];
  /** By a cell's style. */
  readonly shown: Shown[] = [];
  countsFrom1904 = false;

  constructor(private readonly archive: Uint8Array) {
    const pathOf = (links: Map<string, Link>, type: string): string | undefined =>
      [...links.values()].find((link) => link.type === type)?.path;
    const path = pathOf(this.#linksOf(''), 'officeDocument') ?? 'xl/workbook.xml';
    const links = this.#linksOf(path);
    this.visit(path, {
      open: (name, attribute) => {
        if (name === 'workbookPr')
          this.countsFrom1904 ||= ['1', 'true'].includes(attribute('date1904') ?? '');
        const link = name === 'sheet' ? links.get(attribute('id') ?? '') : undefined;
        if (link?.type !== 'worksheet') return;
        const isHidden = (attribute('state') ?? 'visible') !== 'visible';
        this.sheets.push({ name: attribute('name') ?? '', path: link.path, isHidden });
      },
    });
    if (this.sheets.length === 0) throw notAWorkbook('it has no sheet');
    this.#readStrings(pathOf(links, 'sharedStrings') ?? 'xl/sharedStrings.xml');
    this.#readStyles(pathOf(links, 'styles') ?? 'xl/styles.xml');
  }

  visit(path: string, visitor: Visitor): void {
    if (!visitPart(this.archive, path, visitor)) throw notAWorkbook(`it lacks ${path}`);
  }

  /** From a part to others, by their ids. */
  #linksOf(part: string): Map<string, Link> {
    const { dir, base } = posix.parse(part);
    const links = new Map<string, Link>();
    visitPart(this.archive, posix.join(dir, '_rels', `${base}.rels`), {
      open(name, attribute) {
        if (name !== 'Relationship') return;
        const path = posix.resolve('/', dir, attribute('Target') ?? '').slice(1);
        links.set(attribute('Id') ?? '', { type: posix.basename(attribute('Type') ?? ''), path });
      },
    });
    return links;
  }

  #readStrings(path: string): void {
    const runs = new Runs();
    visitPart(this.archive, path, {
      open: (name) => {
        runs.enter(name, true);
      },
      text: (text) => {
        runs.add(text);
      },
      close: (name) => {
        runs.enter(name, false);
        if (name === 'si') this.strings.push(runs.take());
      },
    });
  }

  #readStyles(path: string): void {
    const defined = new Map<number, Shown>();
    let list = '';
    visitPart(this.archive, path, {
      open: (name, attribute) => {
        if (['numFmts', 'cellStyleXfs', 'cellXfs', 'dxfs'].includes(name)) list = name;
        const id = Number(attribute('numFmtId') ?? 0);
        if (name === 'numFmt' && list === 'numFmts')
          defined.set(id, shownBy(attribute('formatCode') ?? ''));
        if (name === 'xf' && list === 'cellXfs') this.shown.push(defined.get(id) ?? builtIn(id));
      },
    });
  }
}
