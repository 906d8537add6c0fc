// Tells the format of a file from its content, and loads that format's reader.
import { type Arguments, flagError } from '../arguments.mjs';
import { DATE_ORDERS, type DateOrder } from '../cells/dates.mjs';
import type { DecimalMark } from '../cells/numbers.mjs';
import { CommandError } from '../failure.mjs';
import type { Table } from './table.mjs';
import type { Text } from './text.mjs';

const FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'parquet'] as const;
type Format = (typeof FORMATS)[number];

/** What the user has settled. The rest is detected. */
export interface ReadOptions {
  readonly format?: Format;
  readonly delimiter?: string;
  readonly encoding?: string;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
}

/** Files that people may take for CSV, by their first bytes in hexadecimal. */
const FOREIGN: readonly (readonly [RegExp, string])[] = [
  [/^504b0304/, 'a zip archive or an Excel workbook; unpack it, or save the sheet as CSV'],
  [/^d0cf11e0/, 'an Excel workbook; save the sheet as CSV'],
  [/^(28b52ffd|fd377a58|425a683.3141)/, 'compressed, but not with gzip; unpack it first'],
  [/^4152524f5731/, 'an Arrow file; save it as Parquet or CSV'],
];

function readEncoding(name: string | undefined): string | undefined {
  if (name === undefined) return undefined;
  const windowsNames: Partial<Record<string, string>> = {
    cp874: 'windows-874',
    cp932: 'shift_jis',
    cp936: 'gbk',
    cp949: 'euc-kr',
    cp950: 'big5',
  };
  try {
    return new TextDecoder(windowsNames[name.toLowerCase()] ?? name).encoding;
  } catch {
    throw flagError('encoding', 'a name such as utf-8, windows-1251 or shift_jis', name);
  }
}

export function readOptions(flags: Arguments): ReadOptions {
  const format = flags.choice('format', FORMATS);
  const given = flags.text('delimiter') ?? (format === 'tsv' ? '\t' : undefined);
  const delimiter = given === 'tab' || given === '\\t' ? '\t' : given;
  if (delimiter !== undefined && !/^[^"\r\n]$/.test(delimiter))
    throw flagError('delimiter', 'tab, or one character other than a quote', delimiter);
  const decimal = flags.choice('decimal', ['point', 'comma', '.', ',']);
  return {
    format,
    delimiter,
    encoding: readEncoding(flags.text('encoding')),
    decimal: decimal === 'point' ? '.' : decimal === 'comma' ? ',' : decimal,
    dateOrder: flags.choice('date-order', DATE_ORDERS),
  };
}

function textFormat(head: string, name: string): Format {
  const start = head.trimStart();
  if (/^\[\s*[{[\]]/.test(start)) return 'json';
  if (/\.(jsonl|ndjson)(\.gz)?$/i.test(name)) return 'jsonl';
  if (!/^\{\s*["}]/.test(start)) return /\.json(\.gz)?$/i.test(name) ? 'json' : 'csv';
  // An object on one line is a record if more follows, or if it holds no columns.
  return /^\{[^\n]*\}[ \t]*\n\s*\S|^\{[^\n[{]*\}\s*$/.test(start) ? 'jsonl' : 'json';
}

export async function openTable(
  text: Text,
  wanted: readonly string[],
  options: ReadOptions,
): Promise<Table> {
  const { source } = text;
  const magic = (await source.read(0, 6)).toString('hex');
  if (options.format ? options.format === 'parquet' : /^50415231(15|$)/.test(magic))
    return (await import('./parquet.mjs')).parquetTable(source, wanted);
  const foreign = FOREIGN.find(([pattern]) => pattern.test(magic));
  if (foreign) throw new CommandError(`it is ${foreign[1]}`);
  const head = await text.head();
  if (head.trim() === '' && head.length < 2 ** 16) throw new CommandError('it is empty');
  if (head.startsWith('PAR1\x15')) throw new CommandError('it is gzipped Parquet; unpack it first');
  const format = options.format ?? textFormat(head, source.name);
  if (format === 'json') return (await import('./json.mjs')).jsonTable(text, wanted);
  if (format === 'jsonl') return (await import('./json.mjs')).jsonLinesTable(text, head, wanted);
  return (await import('./csv.mjs')).csvTable(text, head, wanted, options.delimiter);
}
