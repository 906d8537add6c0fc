// JSON and JSON Lines as tables.
import { show } from '../../errors.js';
import { isObject } from '../../input/values.js';
import { CommandError, messageOf } from '../failure.mjs';
import { findColumns, folded, type OnRow, ROWS_AT_ONCE, type Table } from './table.mjs';
import { countLines, lineTooLong, LONGEST_LINE, type Text } from './text.mjs';

/** In characters. A JSON document is parsed whole. */
const LONGEST_DOCUMENT = 250_000_000;

const STRING_OR_NAN = /"[^"\\]*(?:\\.[^"\\]*)*"?|\bNaN\b/g;

type Fields = Record<string, unknown>;

const isRecord = (value: unknown): value is Fields => isObject(value) && !Array.isArray(value);

/** Also takes the bare NaN that Python writes. `line` is where the text starts. */
function parse(text: string, line: number): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const withoutNaN = (token: string): string => (token === 'NaN' ? 'null' : token);
    const mended = text.includes('NaN') ? text.replace(STRING_OR_NAN, withoutNaN) : text;
    if (mended !== text) return parse(mended, line);
    const [reason, position] = messageOf(error).split(/(?: in JSON)? at position (\d+)/) as [
      string,
      string?,
    ];
    const place =
      position === undefined && text.includes('\n')
        ? 'it'
        : `line ${line + countLines(text.slice(0, Number(position ?? 0)))}`;
    throw new CommandError(`${place} is not valid JSON: ${reason.replace(/\s+/g, ' ')}`);
  }
}

function requireRecord(value: unknown, unit: string, place: number): Fields {
  if (isRecord(value)) return value;
  throw new CommandError(
    `${unit} ${place} must be an object such as {"x": 1, "y": 2}; got ${show(value)}`,
  );
}

/** Finds the wanted keys among those of `sample`, and turns any record into a row of them. */
function byKeys(
  sample: readonly unknown[],
  wanted: readonly string[],
  unit: Table['unit'],
): Pick<Table, 'unit' | 'columns'> & { give(record: unknown, place: number, to: OnRow): void } {
  const seen = new Set<string>();
  for (const record of sample) if (isRecord(record)) for (const key in record) seen.add(key);
  const names = [...seen];
  const keys = findColumns(names, wanted).map((index) => names[index]);
  const cells: unknown[] = [];
  return {
    unit,
    columns: keys.map((name, index) => ({ name: name.trim(), index })),
    give(value, place, onRow) {
      const record = requireRecord(value, unit, place);
      keys.forEach((key, index) => {
        cells[index] = Object.hasOwn(record, key) ? record[key] : undefined;
      });
      onRow(cells, place);
    },
  };
}

function tableOfRecords(records: readonly unknown[], wanted: readonly string[]): Table {
  if (records.length === 0) throw new CommandError('it has no rows');
  requireRecord(records[0], 'record', 1);
  const keyed = byKeys(records, wanted, 'record');
  return {
    ...keyed,
    *read(onRow) {
      for (let i = 0; i < records.length; i++) {
        keyed.give(records[i], i + 1, onRow);
        if (i % ROWS_AT_ONCE === 0) yield i / records.length;
      }
    },
  };
}

/** A column is an array, or as pandas writes it, an object from row labels to values. */
function recordsOfColumns(document: Fields, wanted: readonly string[]): Fields[] {
  const names = Object.keys(document).filter((name) => isObject(document[name]));
  const used = findColumns(names, wanted).map((index) => names[index]);
  const columns = used.map((name) => document[name] as Fields);
  const labels = Object.keys(columns[0]);
  columns.forEach((column, index) => {
    const { length } = Object.keys(column);
    if (length === labels.length) return;
    throw new CommandError(
      `column ${show(used[index])} has ${length} values, and column ${show(used[0])} has ${labels.length}`,
    );
  });
  return labels.map((label) =>
    Object.fromEntries(used.map((name, index) => [name, columns[index][label]])),
  );
}

/** An array of records, an object of columns, or an object that wraps one array of records. */
export async function jsonTable(text: Text, wanted: readonly string[]): Promise<Table> {
  const advice = '; JSON Lines, CSV and Parquet have no such limit';
  const document = parse(await text.whole(LONGEST_DOCUMENT, 'a JSON file', advice), 1);
  if (Array.isArray(document)) return tableOfRecords(document, wanted);
  if (!isRecord(document)) {
    throw new CommandError(
      `it must hold an array of records or an object of columns; got ${show(document)}`,
    );
  }
  const wrapped = Object.values(document).filter(
    (value): value is unknown[] => Array.isArray(value) && isRecord(value[0]),
  );
  const hasColumn = Object.keys(document).some((name) => folded(name) === folded(wanted[0]));
  return tableOfRecords(
    wrapped.length === 1 && !hasColumn ? wrapped[0] : recordsOfColumns(document, wanted),
    wanted,
  );
}

export function jsonLinesTable(text: Text, head: string, wanted: readonly string[]): Table {
  const firstLines = head.split('\n').slice(0, -1);
  if (firstLines.length === 0) throw lineTooLong(1);
  const sample = firstLines.flatMap((line, index) =>
    line.trim() === '' ? [] : requireRecord(parse(line, index + 1), 'line', index + 1),
  );
  const keyed = byKeys(sample, wanted, 'line');
  return {
    ...keyed,
    async *read(onRow) {
      let [pending, place] = ['', 1];
      for await (const piece of text.pieces()) {
        const lines = piece.split('\n');
        lines[0] = pending + lines[0];
        if (lines[0].length > LONGEST_LINE) throw lineTooLong(place);
        pending = lines.pop() ?? '';
        for (const line of lines) {
          if (line.trim() !== '') keyed.give(parse(line, place), place, onRow);
          place++;
        }
        yield text.source.share;
      }
    },
  };
}
