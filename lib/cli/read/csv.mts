// CSV and TSV as a table. Every line is a row, is blank, or is named in an error or a warning.
import { show } from '../../errors.js';
import { markShownBy } from '../cells/numbers.mjs';
import { CommandError, counted } from '../failure.mjs';
import type { Notice } from '../terminal.mjs';
import { findHeader, type Header, isBlank, SEPARATOR_LINE } from './header.mjs';
import { Records } from './records.mjs';
import { findColumns, folded, type OnRow, type Table } from './table.mjs';
import { countLines, type Text } from './text.mjs';

const TOTAL = /^((grand )?totals?|sum|summe|gesamt|totale|totaal|suma|итого|合计|合計):?$/;

/** Checks the shape of each record, and passes on those that are rows. */
class Rows {
  readonly #named: number;
  #count = 0;
  /** The rows that lack named cells, and those with empty ones to spare. */
  readonly #short = { count: 0, line: 0 };
  readonly #long = { count: 0, line: 0 };
  #mergedAt = 0;
  // Each row waits for the next, since the last may be a total.
  #last: string[] | undefined;
  #lastLine = 0;
  #beforeLast: readonly string[] = [];

  constructor(
    private readonly header: Header,
    private readonly indices: readonly number[],
    private readonly onRow: OnRow,
  ) {
    this.#named = header.names.findLastIndex((name) => !isBlank(name)) + 1;
  }

  readonly take = (cells: string[], line: number, lines: number): void => {
    const first = cells[0].charCodeAt(0);
    if (!(first > 32 && first < 127) && cells.every(isBlank)) return;
    if (cells.length !== this.header.names.length) this.#checkWidth(cells, line);
    if (lines > 1) this.#checkLines(cells, line);
    if (this.#last) this.onRow((this.#beforeLast = this.#last), this.#lastLine);
    this.#count++;
    this.#last = cells;
    this.#lastLine = line;
  };

  end(notices: Notice[]): void {
    const { sample } = this.header;
    const total = this.#last?.find(
      (cell, index) =>
        TOTAL.test(folded(cell)) &&
        // A label that earlier rows have too is no total of the whole table.
        ![...sample.slice(0, -1), this.#beforeLast].some((row) => row[index] === cell),
    );
    if (total) {
      const message = `line ${this.#lastLine} was left out as a row of totals, since it is the last and says ${show(total)}`;
      notices.push({ code: 'rows-omitted', message });
    } else if (this.#last) this.onRow(this.#last, this.#lastLine);
    if (this.#short.count > 0) {
      const message = `${counted(this.#short.count, 'row')} had fewer cells than the header, the first on line ${this.#short.line}. The last columns were taken to be the absent ones`;
      notices.push({ code: 'rows-ragged', message });
    }
    // A delimiter at the end of every row is a habit. On only some, it may have split a cell.
    if (this.#long.count > 0 && this.#long.count < this.#count) {
      const message = `${counted(this.#long.count, 'row')} had empty cells beyond the header, the first on line ${this.#long.line}. Check that no cell there holds a ${show(this.header.delimiter)} without quotes`;
      notices.push({ code: 'rows-ragged', message });
    }
    if (this.#mergedAt > 0) {
      const message = `a quoted cell on line ${this.#mergedAt} spans lines that look like rows. If they are, remove its stray quotes`;
      notices.push({ code: 'rows-quoted', message });
    }
  }

  #checkWidth(cells: string[], line: number): void {
    const { names, delimiter } = this.header;
    const overflows = !cells.slice(names.length).every(isBlank);
    if (overflows || this.indices.some((index) => index >= cells.length)) {
      const hint = overflows ? `. A cell that holds ${show(delimiter)} must be in quotes` : '';
      throw new CommandError(
        `line ${line} has ${counted(cells.length, 'cell')} where the header has ${names.length}: ${show(cells.join(delimiter))}${hint}`,
      );
    }
    if (cells.length > names.length && this.#long.count++ === 0) this.#long.line = line;
    if (cells.length < this.#named && this.#short.count++ === 0) this.#short.line = line;
  }

  #checkLines(cells: string[], line: number): void {
    const { names, delimiter } = this.header;
    const lines = cells.join(delimiter).split('\n').filter(Boolean);
    if (lines.every((text) => text.split(delimiter).length >= names.length))
      this.#mergedAt ||= line;
  }
}

export function csvTable(
  text: Text,
  head: string,
  wanted: readonly string[],
  given: string | undefined,
): Table {
  const header = findHeader(head, wanted, given);
  const { delimiter, names } = header;
  const indices = findColumns(names, wanted);
  const above = head.slice(0, header.start);
  const titles = above
    .replace(SEPARATOR_LINE, '')
    .split('\n')
    .filter((line) => !isBlank(line.replaceAll(delimiter, '')));
  return {
    unit: 'line',
    columns: indices.map((index) => ({ name: names[index].trim(), index })),
    delimiter,
    marks: new Set(header.sample.flat().flatMap((cell) => markShownBy(cell) ?? [])),
    async *read(onRow, notices) {
      if (titles.length > 0) {
        const message = `skipped ${counted(titles.length, 'line')} above the header on line ${countLines(above) + 1}, starting with ${show(titles[0])}`;
        notices.push({ code: 'lines-skipped', message });
      }
      const rows = new Rows(header, indices, onRow);
      const firstLine = countLines(head.slice(0, header.end)) + 1;
      const width = header.sample.at(0)?.length ?? names.length;
      const records = new Records(delimiter, width, firstLine, rows.take);
      let skip = header.end;
      for await (const piece of text.pieces()) {
        records.push(piece.slice(skip));
        skip = Math.max(0, skip - piece.length);
        yield text.source.share;
      }
      records.end();
      rows.end(notices);
    },
  };
}
