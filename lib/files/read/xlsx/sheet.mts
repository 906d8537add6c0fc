// The cells of one sheet, as text, numbers, booleans and dates.
import { DAY, HOUR } from '../../../input/units.js';
import { VALUE_TYPES } from '../../cells/value-types.mjs';
import { InputError } from '../../failure.mjs';
import { notAWorkbook } from './archive.mjs';
import { type Book, Runs, type Sheet, type Shown } from './book.mjs';

const [MOST_ROWS, MOST_COLUMNS, MOST_CELLS] = [2 ** 20, 2 ** 14, 100_000_000];
const [ZERO_1900, ZERO_1904] = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];
/** The 1900 calendar has a 29 February that never was, so the days before it count from a day later. */
const FALSE_LEAP_DAY = 60;

/** From 0: B3 is row 2 and column 1. */
function placeOf(reference: string): [row: number, column: number] {
  const [, letters = '', digits = ''] = /^([A-Z]{1,3})(\d+)$/.exec(reference) ?? [];
  const column = Array.from(letters).reduce(
    (sum, letter) => 26 * sum + letter.charCodeAt(0) - 64,
    0,
  );
  return within(Number(digits) - 1, column - 1);
}

function within(row: number, column: number): [number, number] {
  if (row >= 0 && row < MOST_ROWS && column >= 0 && column < MOST_COLUMNS) return [row, column];
  throw notAWorkbook('a cell lies outside any sheet');
}

function fromDays(days: number, shown: Shown, { countsFrom1904 }: Book): unknown {
  const time = Math.round(days * DAY);
  if (shown === 'elapsed') return time / HOUR;
  const mayBeClock = shown === 'clock' || (!countsFrom1904 && days < 1);
  if (mayBeClock && days >= 0 && days <= 1) return VALUE_TYPES.time.text(time / HOUR);
  const zero = countsFrom1904 ? ZERO_1904 : ZERO_1900 + (days < FALSE_LEAP_DAY ? DAY : 0);
  const date = new Date(zero + time);
  return Number.isNaN(date.getTime()) ? days : date;
}

/** Text that is no value is left as it is, for the column to refuse with its place. */
function valueOf(text: string, type: string, style: number, book: Book): unknown {
  if (text === '' || type === 'e') return '';
  if (type === 'b') return text === '1' || text === 'true';
  if (type === 's') {
    const shared = book.strings[Number(text)] as string | undefined;
    if (shared === undefined) throw notAWorkbook('a cell names a string that it lacks');
    return shared.trim();
  }
  const number = type === 'n' ? Number(text) : NaN;
  if (Number.isNaN(number)) return text.trim();
  const shown = book.shown.at(style) ?? 'number';
  return shown === 'number' ? number : fromDays(number, shown, book);
}

/** Its rows are equally long, and an empty cell is ''. */
export function rowsOf(book: Book, sheet: Sheet): unknown[][] {
  const rows: (unknown[] | undefined)[] = [];
  const merged: string[] = [];
  const runs = new Runs();
  let [row, column, width, type, style] = [-1, -1, 0, 'n', 0];
  book.visit(sheet.path, {
    open(name, attribute) {
      if (name === 'c') {
        const reference = attribute('r');
        [row, column] = reference ? placeOf(reference) : within(row, column + 1);
        [type, style] = [attribute('t') ?? 'n', Number(attribute('s') ?? 0)];
      } else if (name === 'row') [row, column] = [Number(attribute('r') ?? row + 2) - 1, -1];
      else if (name === 'mergeCell') merged.push(attribute('ref') ?? '');
      else runs.enter(name, true);
    },
    text: (text) => {
      runs.add(text);
    },
    close(name) {
      runs.enter(name, false);
      const value = name === 'c' ? valueOf(runs.take(), type, style, book) : '';
      if (value === '') return;
      (rows[row] ??= [])[column] = value;
      width = Math.max(width, column + 1);
    },
  });
  if (rows.length * width > MOST_CELLS)
    throw new InputError(
      `a sheet may span at most ${MOST_CELLS} cells; got ${rows.length} rows of ${width}. Save it as CSV`,
    );
  // Rows with no cell share one array, so a stray cell far below costs little.
  const empty = new Array<unknown>(width).fill('');
  const full = Array.from(rows, (cells) => (cells ? empty.map((_, k) => cells[k] ?? '') : empty));
  // A merged cell fills its rows, but not its columns, or a title would look like a header.
  for (const range of merged) {
    const corners = range.split(':').map(placeOf);
    const [[top, left], [bottom]] = [corners[0], corners[corners.length - 1]];
    const value = full.at(top)?.[left] ?? '';
    for (let i = top + 1; value !== '' && i <= bottom && full.at(i)?.[left] === ''; i++) {
      if (full[i] === empty) full[i] = [...empty];
      full[i][left] = value;
    }
  }
  return full;
}
