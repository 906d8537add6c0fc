// Finds the delimiter and the header of a CSV file, below any title.
import { CommandError } from '../failure.mjs';
import { splitRecord } from './record.mjs';
import { looseName } from './table.mjs';
import { lineTooLong, LONGEST_LINE } from './text.mjs';

export interface Header {
  readonly delimiter: string;
  readonly names: readonly string[];
  /** The characters before the header, and before the first row. */
  readonly start: number;
  readonly end: number;
  /** The first few rows. */
  readonly sample: readonly (readonly string[])[];
}

// The comma comes last, so that it does not split a lone column of decimal commas.
const DELIMITERS = ['\t', ';', '|', ','];
const LINES_SEARCHED = 200;
const ROWS_SAMPLED = 50;

/** Excel's way of naming the delimiter, on the first line. */
export const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*\n/i;

export const isBlank = (cell: string): boolean => cell.trim() === '';

/** The filled records that start on each of the first lines. */
function candidatesIn(head: string, delimiter: string): Header[] {
  const records: Omit<Header, 'sample'>[] = [];
  let start = SEPARATOR_LINE.exec(head)?.[0].length ?? 0;
  for (let line = 0; line < LINES_SEARCHED + ROWS_SAMPLED && head.includes('\n', start); line++) {
    const split = splitRecord(head, start, delimiter);
    if (typeof split === 'object' && !split.cells.every(isBlank))
      records.push({ delimiter, names: split.cells, start, end: split.end });
    start = head.indexOf('\n', start) + 1;
  }
  return records.slice(0, LINES_SEARCHED).map((record, index) => ({
    ...record,
    sample: records
      .slice(index + 1, index + 1 + ROWS_SAMPLED)
      .flatMap(({ start, names }) => (start < record.end ? [] : [names])),
  }));
}

/**
 * The first record that has the wanted names and is as wide as the rows. If none has them all, it
 * is the likeliest header, so that the error can list its names.
 */
export function findHeader(head: string, wanted: readonly string[], given?: string): Header {
  const delimiter = given ?? SEPARATOR_LINE.exec(head)?.[1];
  const candidates = (delimiter ? [delimiter] : DELIMITERS).flatMap((mark) =>
    candidatesIn(head, mark),
  );
  if (candidates.length === 0) {
    if (head.length > LONGEST_LINE) throw lineTooLong(1);
    throw new CommandError('it has no header: no line holds the names of the columns');
  }
  const sought = wanted.map(looseName);
  const ranked = candidates.map((header) => {
    const { names, sample, start } = header;
    const present = new Set(names.map(looseName));
    const found = sought.filter((name) => present.has(name)).length;
    const regular = sample.slice(0, 3).some(({ length }) => length === names.length);
    const isFilled = names.filter((name) => !isBlank(name)).length > 1;
    const shape = Number(regular && (isFilled || found === sought.length));
    return { header, rank: [-found, -shape, start, -names.length] };
  });
  ranked.sort((a, b) => a.rank.map((value, i) => value - b.rank[i]).find(Boolean) ?? 0);
  const { header } = ranked[0];
  if (header.end - header.start - 1 > LONGEST_LINE) throw lineTooLong(1);
  return header;
}
