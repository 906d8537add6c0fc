// Rows that come as a stream of tables, which is read afresh for each pass.
//
// A first pass counts the rows, finds the levels and takes a fingerprint of each column. Native code
// then sees an ordinary table, so the fit has the bits of one in memory.
import { isSplineError, refusal, splineError } from '../../errors.js';
import type { Numbers } from '../../input/numbers.js';
import { isObject } from '../../input/values.js';
import { Pacer } from '../../turns.js';
import { isDeepStrictEqual } from '../../platform.js';
import { words, wordsOf } from '../../words.js';
import type { ColumnState, Reading } from './columns.js';
import { compareLabels, type Label, requireFewLevels } from './labels.js';
import type { Request } from './request.js';

export type TableSource<T> = () =>
  AsyncIterable<T> | Iterable<T> | PromiseLike<AsyncIterable<T> | Iterable<T>>;

const PIECE_ROWS = 2 ** 13;

/** The labels of one column, numbered as they come. */
class LabelBook {
  readonly labels: Label[] = [];
  /** Whether some table gave its levels as plain numbers, which are then not listed. */
  hasNumbers = false;
  readonly #idOf = new Map<Label, number>();
  #codes: number[] | undefined;

  constructor(private readonly name: string) {}

  get isNumeric(): boolean {
    return this.labels.every((label) => typeof label === 'number');
  }

  /** Its place here, which stands for it in the fingerprint. */
  idOf(label: Label): number {
    let id = this.#idOf.get(label);
    if (id === undefined) {
      if (this.#codes) throw changed(`${this.name} has a level that it did not have before`);
      requireFewLevels(this.name, (id = this.labels.push(label) - 1) + 1);
      this.#idOf.set(label, id);
    }
    return id;
  }

  /** The labels in order, unless they are all numbers, which are their own codes. */
  close(): Label[] | undefined {
    if (this.isNumeric) {
      this.#codes = this.labels as number[];
      return undefined;
    }
    if (this.hasNumbers)
      throw splineError(
        'ERR_SPLINE_TYPE',
        `${this.name} must hold one kind of level in every table; got both typed numbers and text`,
      );
    const sorted = this.labels.toSorted(compareLabels);
    const ranks = new Map(sorted.map((label, rank) => [label, rank]));
    this.#codes = this.labels.map((label) => ranks.get(label) ?? NaN);
    return sorted;
  }

  codeOf(id: number): number {
    return this.#codes?.[id] ?? id;
  }
}

function changed(how: string): Error {
  return splineError(
    'ERR_SPLINE_INPUT_CHANGED',
    `the source must give the same rows each time that it is called; ${how}`,
  );
}

/** It depends on the order of the values, and not on where the tables end. */
function fingerprint(before: number, values: Float64Array): number {
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  let hash = before;
  for (let i = 0; i < values.length; i++) {
    // NaN has many spellings.
    const isMissing = Number.isNaN(values[i]);
    hash = Math.imul(hash ^ (isMissing ? 1 : words[2 * i]), 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ (isMissing ? 1 : words[2 * i + 1]), 0x85ebca6b);
    hash ^= hash >>> 13;
  }
  return hash;
}

class KindsLearnt extends Error {}

export class StreamedRows {
  length = 0;
  readonly #reading: Reading = { kinds: new Map() };
  readonly #pacer: Pacer;
  #request: Request | undefined;
  #books: (LabelBook | undefined)[] = [];
  #states: ColumnState[] = [];
  #fingerprints: number[] | undefined;

  #pass: AsyncGenerator<Float64Array[], void> | undefined;
  #piece: Float64Array[] = [];
  #first = 0;
  #end = 0;

  constructor(
    private readonly source: TableSource<unknown>,
    private readonly requestOf: (table: unknown, reading: Reading) => Request,
    signal: AbortSignal | undefined,
  ) {
    this.#pacer = new Pacer(signal);
  }

  /** Makes the first pass. */
  async open(): Promise<{ request: Request; states: ColumnState[] }> {
    for (;;) {
      try {
        this.length = 0;
        for await (const piece of this.#pieces()) this.length += piece[0].length;
        break;
      } catch (error) {
        if (!(error instanceof KindsLearnt)) throw error;
        this.#request = undefined;
      }
    }
    if (!this.#request)
      throw splineError('ERR_SPLINE_NO_DATA', 'the source must give at least one row; got no rows');
    const states = this.#states.map((state, k) => ({ ...state, labels: this.#books[k]?.close() }));
    return { request: this.#request, states };
  }

  /** They can read only the rows that `load` has just made ready. */
  get columns(): Numbers[] {
    return this.#states.map((_, k) => ({
      length: this.length,
      read: (first, count) =>
        this.#piece[k].subarray(first - this.#first, first - this.#first + count),
    }));
  }

  /** Returns how many rows from `first` are ready. An earlier row starts another pass. */
  async load(first: number): Promise<number> {
    if (!this.#pass || first < this.#first) {
      await this.close();
      this.#pass = this.#pieces();
      this.#first = this.#end = 0;
    }
    while (first >= this.#end) {
      const next = await this.#pass.next();
      if (next.done) throw changed(`it gave ${this.length} rows, and then ${this.#end}`);
      [this.#piece, this.#first] = [next.value, this.#end];
      this.#end += next.value[0].length;
      // The last rows are not used until the whole pass has been checked.
      if (this.#end > this.length || (this.#end === this.length && !(await this.#pass.next()).done))
        throw changed(`it gave ${this.length} rows, and then more`);
    }
    return this.#end - first;
  }

  /** Lets the source release what it holds. */
  async close(): Promise<void> {
    await this.#pass?.return();
  }

  async *#pieces(): AsyncGenerator<Float64Array[], void> {
    const tables: unknown = await this.source();
    if (!isObject(tables) || !(Symbol.asyncIterator in tables || Symbol.iterator in tables))
      throw refusal(
        'ERR_SPLINE_TYPE',
        'what the source returns',
        'an iterable or an async iterable of tables',
        tables,
      );
    const prints: number[] = [];
    let rows = 0;
    for await (const table of tables as AsyncIterable<unknown>) {
      const start = rows;
      try {
        for await (const piece of this.#piecesOf(table, prints)) {
          rows += piece[0].length;
          yield piece;
        }
      } catch (error) {
        if (isSplineError(error) && start > 0 && /\[\d+\]/.test(error.message))
          throw splineError(
            error.code,
            words`${wordsOf(error)} (in the table that starts at row ${start})`,
          );
        throw error;
      }
    }
    const known = (this.#fingerprints ??= prints);
    if (known !== prints && rows !== this.length)
      throw changed(`it gave ${this.length} rows, and then ${rows}`);
    const differing = prints.findIndex((print, k) => print !== known[k]);
    if (differing >= 0) throw changed(`the values of ${this.#states[differing].field} differ`);
  }

  async *#piecesOf(table: unknown, prints: number[]): AsyncGenerator<Float64Array[], void> {
    const kindsBefore = this.#reading.kinds.size;
    const request = this.requestOf(table, this.#reading);
    const { numbers } = request.columns;
    const { length } = numbers[0];
    await this.#pacer.pause();
    if (length === 0) return;
    this.#adopt(request, kindsBefore);
    await this.#pacer.run(request.columns.encode(PIECE_ROWS));
    const { states } = request.columns;
    const ids = states.map(({ labels }, k) => {
      const book = this.#books[k];
      if (book && !labels) book.hasNumbers = true;
      if (states[k].holdsDates) this.#states[k] = { ...this.#states[k], holdsDates: true };
      return book && labels?.map((label) => book.idOf(label));
    });
    for (let first = 0; first < length; first += PIECE_ROWS) {
      yield numbers.map((column, k) => {
        const values = column.read(first, Math.min(PIECE_ROWS, length - first)).slice();
        const [book, idOfCode] = [this.#books[k], ids[k]];
        if (idOfCode)
          for (let i = 0; i < values.length; i++) values[i] = idOfCode[values[i]] ?? NaN;
        prints[k] = fingerprint(prints[k] ?? 0, values);
        if (book && idOfCode)
          for (let i = 0; i < values.length; i++) values[i] = book.codeOf(values[i]);
        return values;
      });
      await this.#pacer.pause();
    }
  }

  /** A field that was all missing so far may turn out to hold text, which changes the terms. */
  #adopt(request: Request, kindsBefore: number): void {
    if (!this.#request) {
      this.#request = request;
      this.#states = request.columns.states;
      this.#books = this.#states.map(({ field, isLevel }) =>
        isLevel ? new LabelBook(field) : undefined,
      );
    } else if (
      this.#reading.kinds.size > kindsBefore &&
      !isDeepStrictEqual(request.settings, this.#request.settings)
    ) {
      throw this.#fingerprints
        ? changed('a field that was all missing now holds text')
        : new KindsLearnt();
    }
  }
}
