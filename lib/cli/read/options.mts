// The flags that say how to read a file.
import { type Arguments, flagError } from '../arguments.mjs';
import { DATE_ORDERS, type DateOrder } from '../cells/dates.mjs';
import { MissingMarks } from '../cells/missing.mjs';
import type { DecimalMark } from '../cells/numbers.mjs';

const FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'parquet', 'xlsx'] as const;
export type Format = (typeof FORMATS)[number];

/** In place of a delimiter: any run of spaces and tabs. */
export const BLANKS = 'blanks';

/** What the user has settled. The rest is detected. */
export interface ReadOptions {
  readonly format?: Format;
  readonly delimiter?: string;
  readonly encoding?: string;
  readonly decimal?: DecimalMark;
  /** `'ym'` reads 202104 as a month. */
  readonly dateOrder?: DateOrder | 'ym';
  readonly na?: MissingMarks;
  readonly noHeader?: boolean;
  /** Whether rows that look like comments or totals are data. */
  readonly keepRows?: boolean;
  readonly sheet?: string;
}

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
  if (delimiter !== undefined && delimiter !== BLANKS && !/^[^"\r\n]$/.test(delimiter))
    throw flagError('delimiter', 'tab, blanks, or one character other than a quote', delimiter);
  const decimal = flags.choice('decimal', ['point', 'comma', '.', ',']);
  return {
    format,
    delimiter,
    encoding: readEncoding(flags.text('encoding')),
    decimal: decimal === 'point' ? '.' : decimal === 'comma' ? ',' : decimal,
    dateOrder: flags.choice('date-order', [...DATE_ORDERS, 'ym']),
    na: flags.has('na') ? new MissingMarks(flags.all('na')) : undefined,
    noHeader: flags.has('no-header'),
    keepRows: flags.has('keep-rows'),
    sheet: flags.text('sheet'),
  };
}
