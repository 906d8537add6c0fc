// Arrow columns and tables, of apache-arrow and of flechette. They are known by their shapes.
//
// The two disagree on what `get` returns, and flechette's options change it again. So decimals are
// built from the words in memory, and the unit of a timestamp is taken from its type.
import type { ArrowTable, ArrowVector, TypedArray } from './types.js';
import { scaledDown, wordsOf } from './units.js';
import type { TableAccess, Values } from './values.js';

/** Arrow's numbering of its types. */
const TYPE = { dictionary: -1, int: 2, float: 3, decimal: 7, date: 8, timestamp: 10 };
/** The precision of floats whose bits are kept in a Uint16Array. */
const HALF = 0;

interface Type {
  readonly typeId?: number;
  readonly precision?: number;
  readonly scale?: number;
  readonly bitWidth?: number;
  /** Seconds are 0, and each further unit is a thousandth of the one before. */
  readonly unit?: number;
  readonly dictionary?: Type;
}

interface Part {
  readonly length: number;
  readonly nullCount: number;
  readonly values: TypedArray;
  readonly dictionary: Vector;
  /** apache-arrow has the first, and flechette the second. */
  getValid?(index: number): boolean;
  isValid?(index: number): boolean;
}

interface Vector extends ArrowVector {
  readonly type: Type;
  readonly data: readonly Part[];
}

interface Table extends ArrowTable<object> {
  getChild(name: string): Vector | null | undefined;
}

type Read = (index: number) => unknown;

export function isArrowVector(value: object): value is Vector {
  const { get, length, type, data } = value as Record<string, unknown>;
  return (
    typeof get === 'function' &&
    typeof length === 'number' &&
    typeof type === 'object' &&
    type !== null &&
    Array.isArray(data)
  );
}

export function isArrowTable(value: object): value is Table {
  const { getChild, schema } = value as Record<string, unknown>;
  return typeof getChild === 'function' && typeof schema === 'object' && schema !== null;
}

/** Joins a reader of each part, which is never asked for a null. */
function acrossParts({ data }: Vector, readerOf: (part: Part) => Read): Read {
  const readers = data.map((part): Read => {
    const read = readerOf(part);
    if (part.nullCount === 0) return read;
    return (index) => ((part.getValid?.(index) ?? part.isValid?.(index)) ? read(index) : null);
  });
  if (readers.length === 1) return readers[0];
  const starts = [0];
  for (const { length } of data) starts.push(starts[starts.length - 1] + length);
  let part = 0;
  return (index) => {
    // Rows are mostly read in order.
    if (index < starts[part] || index >= starts[part + 1])
      part = starts.findLastIndex((start) => start <= index);
    return readers[part](index - starts[part]);
  };
}

/** A decimal's digits are a two's-complement integer, with its lowest word first. */
function decimalReader({ values }: Part, { bitWidth = 128, scale = 0 }: Type): Read {
  const words = wordsOf(values);
  const stride = bitWidth / 32;
  return (index) => {
    const first = index * stride;
    let word = first + stride - 1;
    let rough = words[word] | 0;
    while (word > first) rough = rough * 2 ** 32 + words[--word];
    if (Number.isSafeInteger(rough)) return scaledDown(rough, scale);
    let digits = 0n;
    for (let k = stride - 1; k >= 0; k--) digits = (digits << 32n) | BigInt(words[first + k]);
    return scaledDown(BigInt.asIntN(bitWidth, digits), scale);
  };
}

/** Each entry is decoded once, however many rows and parts refer to it. */
function dictionaryReader(vector: Vector): Read {
  const dictionaries = new Map<Vector, { values: Values; decoded: unknown[] }>();
  return acrossParts(vector, ({ dictionary, values: keys }) => {
    const known = dictionaries.get(dictionary) ?? { values: arrowValues(dictionary), decoded: [] };
    dictionaries.set(dictionary, known);
    return (index) => {
      const key = Number(keys[index]);
      return (known.decoded[key] ??= known.values.at(key));
    };
  });
}

function readerOf(vector: Vector): Read {
  const { type } = vector;
  if (type.typeId === TYPE.decimal) return acrossParts(vector, (part) => decimalReader(part, type));
  if (type.typeId === TYPE.dictionary) return dictionaryReader(vector);
  if (type.typeId !== TYPE.timestamp) return (index) => vector.get(index);
  const scale = 3 * ((type.unit ?? 1) - 1);
  return (index) => {
    const time = vector.get(index);
    return typeof time === 'bigint' ? scaledDown(time, scale) : time;
  };
}

export function arrowValues(vector: Vector): Values {
  const { length, data, type } = vector;
  const at = readerOf(vector);
  if (type.typeId === TYPE.date || type.typeId === TYPE.timestamp)
    return { length, at, isTemporal: true };
  const plain = type.typeId === TYPE.int || (type.typeId === TYPE.float && type.precision !== HALF);
  if (!plain || data.some((part) => part.nullCount > 0)) return { length, at };
  const parts = data.map((part) => part.values.subarray(0, part.length));
  return parts.length === 1 ? { length, at, array: parts[0] } : { length, at, parts };
}

/** Whether the library's own rows may show such a value as a bare integer. */
function isScaled({ typeId, dictionary }: Type): boolean {
  return dictionary ? isScaled(dictionary) : typeId === TYPE.decimal || typeId === TYPE.timestamp;
}

export function arrowAccess(table: Table): TableAccess {
  const names = (): string[] => table.schema.fields.map((field) => field.name);
  return {
    names,
    named(field) {
      const child = table.getChild(field);
      return child ? arrowValues(child) : undefined;
    },
    rows() {
      const scaled = new Map<string | symbol, Read>();
      for (const name of names()) {
        const child = table.getChild(name);
        if (child && isScaled(child.type)) scaled.set(name, readerOf(child));
      }
      const at = (index: number): unknown => {
        const row = table.get(index);
        if (scaled.size === 0 || !row) return row;
        return new Proxy(row, {
          get: (_, key): unknown =>
            scaled.has(key) ? scaled.get(key)?.(index) : Reflect.get(row, key),
        });
      };
      return { length: table.numRows, at };
    },
  };
}
