// A sheet of an Excel workbook as a table. The sheet is held in memory.
import { readSheet, SheetNotFoundError } from 'read-excel-file/node';
import { show } from '../../../errors.js';
import { DAY, HOUR } from '../../../input/units.js';
import type { Column } from '../../cells/column.mjs';
import { dateText } from '../../cells/dates.mjs';
import { isBlank } from '../../cells/kinds.mjs';
import { marksShownBy } from '../../cells/numbers.mjs';
import { VALUE_TYPES } from '../../cells/value-types.mjs';
import { CommandError, messageOf } from '../../failure.mjs';
import { indexOfName, listed } from '../names.mjs';
import type { ReadOptions } from '../options.mjs';
import type { Source } from '../source.mjs';
import { ROWS_AT_ONCE, type Table } from '../table.mjs';
import { Body } from './body.mjs';
import {
  bestHeader,
  type Cells,
  columnsUnder,
  type Header,
  headerNotices,
  numberedNames,
  ROWS_SAMPLED,
  ROWS_SEARCHED,
} from './header.mjs';

/** The date on which the reader puts a time that has none. */
const DAY_ZERO = Date.UTC(1899, 11, 30);

function plainCell(cell: unknown): unknown {
  if (!(cell instanceof Date)) return cell ?? '';
  // A time is kept as a share of a day, and the reader rounds it down.
  const time = cell.getTime() + Number(cell.getUTCMilliseconds() === 999);
  const isTimeOfDay = time >= DAY_ZERO && time <= DAY_ZERO + DAY;
  return isTimeOfDay ? VALUE_TYPES.time.text((time - DAY_ZERO) / HOUR) : new Date(time);
}

const textOf = (cell: unknown): string =>
  cell instanceof Date ? dateText(cell.getTime()) : String(cell);

/** A sheet goes by its name, or failing that by its place, from 1. */
async function rowsOfSheet(bytes: Buffer, sheet: string | number): Promise<Cells[]> {
  try {
    return (await readSheet(bytes, sheet)).map((row) => row.map(plainCell));
  } catch (error) {
    if (!(error instanceof SheetNotFoundError)) {
      throw new CommandError(
        `it cannot be read as an .xlsx workbook (${messageOf(error)}). Unpack a zip archive, or save the sheet as CSV`,
      );
    }
    // Its type omits this member.
    const { sheets = [] } = error as { sheets?: string[] };
    const index =
      indexOfName(sheets, String(sheet)) ?? (/^\d+$/.test(String(sheet)) ? Number(sheet) - 1 : -1);
    if (typeof sheet === 'string' && index in sheets) return rowsOfSheet(bytes, index + 1);
    throw new CommandError(`there is no sheet ${show(sheet)}; the sheets are ${listed(sheets)}`);
  }
}

function candidatesIn(rows: readonly Cells[], noHeader: boolean | undefined): Header[] {
  const filled: number[] = [];
  for (let i = 0; i < rows.length && filled.length < ROWS_SEARCHED + ROWS_SAMPLED; i++)
    if (!rows[i].every(isBlank)) filled.push(i);
  return filled.slice(0, ROWS_SEARCHED).map((start, at) => ({
    start,
    names: noHeader ? numberedNames(rows[start]) : rows[start].map(textOf),
    sample: filled
      .slice(noHeader ? at : at + 1)
      .slice(0, ROWS_SAMPLED)
      .map((i) => rows[i]),
  }));
}

export async function workbookTable(
  source: Source,
  wanted: readonly Column[],
  options: ReadOptions,
): Promise<Table> {
  const { sheet = 1, noHeader } = options;
  const rows = await rowsOfSheet(await source.read(0, await source.size()), sheet);
  const header = bestHeader(candidatesIn(rows, noHeader), wanted, noHeader);
  if (!header) throw new CommandError(`sheet ${show(sheet)} is empty; choose another with --sheet`);
  const advice = sheet === 1 ? '. For a sheet other than the first, pass --sheet' : '';
  const columns = columnsUnder(header, wanted, noHeader, advice);
  const titles = rows.slice(0, header.start).flatMap(
    (row) =>
      row
        .filter((cell) => !isBlank(cell))
        .map(textOf)
        .join(', ') || [],
  );
  const body = new Body(header, wanted, columns, 'row', options);
  return {
    unit: 'row',
    columns,
    marks: marksShownBy(header.sample),
    *read(onRow, notices) {
      notices.push(...headerNotices(header, titles, 'row', header.start + 1, noHeader));
      body.start(onRow);
      for (let i = header.start + (noHeader ? 0 : 1); i < rows.length; i++) {
        body.take(rows[i], i + 1);
        if (i % ROWS_AT_ONCE === 0) yield i / rows.length;
      }
      notices.push(...body.finish());
    },
  };
}
