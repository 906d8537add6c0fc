// Reads the wanted columns of a file as batches of doubles, as many times as it is asked to.
import { show } from '../../errors.js';
import { BadCell, type Column, Misread } from '../cells/column.mjs';
import { CommandError, counted } from '../failure.mjs';
import { type Notice, showProgress } from '../terminal.mjs';
import type { Batch } from './batch.mjs';
import { openTable, type ReadOptions } from './open.mjs';
import { Source } from './source.mjs';
import { ROWS_AT_ONCE, type Table } from './table.mjs';
import { Text } from './text.mjs';

export interface Sink {
  /** Returns `'stop'` to end the pass early. */
  take(batch: Batch): 'stop' | undefined | Promise<undefined>;
}

/** What becomes of a row with a missing cell. `'keep'` passes it on, with NaN. */
export type MissingRule = 'omit' | 'error' | 'keep';

export interface Request {
  readonly path: string;
  readonly options: ReadOptions;
  readonly columns: readonly Column[];
  readonly missing: MissingRule;
}

/** The rows of one pass, gathered into batches. */
class Gatherer {
  rows = 0;
  filled = 0;
  incomplete = 0;
  firstIncomplete = '';
  // A batch is sent once it holds ROWS_AT_ONCE, and a table gives about that many between yields.
  readonly #arrays: Float64Array[];
  readonly #indices: number[];

  constructor(
    private readonly table: Table,
    private readonly columns: readonly Column[],
    private readonly missing: MissingRule,
  ) {
    this.#arrays = columns.map(() => new Float64Array(3 * ROWS_AT_ONCE));
    this.#indices = table.columns.map(({ index }) => index);
  }

  readonly onRow = (cells: readonly unknown[], place: number): void => {
    const { columns, filled } = this;
    let absent = -1;
    for (let j = 0; j < columns.length; j++) {
      const value = columns[j].read(cells[this.#indices[j]], place);
      this.#arrays[j][filled] = value;
      if (Number.isNaN(value) && absent < 0) absent = j;
    }
    this.rows++;
    if (absent >= 0) this.#noteMissing(columns[absent], cells[this.#indices[absent]], place);
    if (absent < 0 || this.missing === 'keep') this.filled++;
  };

  flush(): Batch {
    const batch = this.#arrays.map((array) => array.subarray(0, this.filled));
    this.filled = 0;
    return batch;
  }

  #noteMissing(column: Column, cell: unknown, place: number): void {
    if (this.missing === 'error' && !column.isProvisional)
      throw new BadCell(column, place, `the value is missing (${show(cell)})`);
    if (this.incomplete++ === 0)
      this.firstIncomplete = `${this.table.unit} ${place}, column ${show(column.name)}`;
  }
}

export class Reader {
  /** What the latest whole pass had to say. */
  notices: Notice[] = [];
  #rows: number | undefined;

  private constructor(
    private readonly request: Request,
    private readonly text: Text,
    private readonly table: Table,
  ) {}

  /** Opens the file for the duration of `work`. */
  static async using<Result>(
    request: Request,
    work: (reader: Reader) => Promise<Result>,
  ): Promise<Result> {
    const { path, options, columns } = request;
    const text = new Text(await Source.open(path), options.encoding);
    try {
      const wanted = columns.map(({ name }) => name);
      const table = await openTable(text, wanted, options).catch((error: unknown) => {
        throw located(error, text);
      });
      columns.forEach((column, j) => (column.name = table.columns[j].name));
      return await work(new Reader(request, text, table));
    } finally {
      await text.source.close();
    }
  }

  /**
   * Gives every row to a sink. How a column spells its numbers or dates may show only late; if it
   * was misread until then, the pass starts again with a new sink.
   */
  async pass<Made extends Sink>(task: string, makeSink: () => Made): Promise<Made> {
    for (;;) {
      try {
        const sink = makeSink();
        await this.#attempt(task, sink);
        return sink;
      } catch (error) {
        if (!(error instanceof Misread)) throw located(error, this.text, this.table.unit);
      }
    }
  }

  async #attempt(task: string, sink: Sink): Promise<void> {
    const { table, text } = this;
    const { columns, missing } = this.request;
    const gatherer = new Gatherer(table, columns, missing);
    const notices: Notice[] = [];
    for await (const share of table.read(gatherer.onRow, notices)) {
      showProgress(task, share ?? counted(gatherer.rows, 'row'));
      if (gatherer.filled >= ROWS_AT_ONCE && (await sink.take(gatherer.flush()))) return;
    }
    for (const column of columns) notices.push(...column.finish(columns, table, text.guessed));
    if (gatherer.rows !== (this.#rows ??= gatherer.rows))
      throw new CommandError('it changed while it was being read');
    this.notices = [...notices, ...this.#judgeMissing(gatherer)];
    await sink.take(gatherer.flush());
  }

  #judgeMissing({ rows, incomplete, firstIncomplete }: Gatherer): Notice[] {
    const { missing } = this.request;
    const which = `${counted(incomplete, 'row')} of ${rows}`;
    const first = `the first is at ${firstIncomplete}`;
    if (missing !== 'keep' && rows === 0) throw new CommandError('it has no rows below its header');
    if (incomplete === 0) return [];
    if (missing === 'keep')
      return [{ code: 'rows-missing', message: `no prediction for ${which}: ${first}` }];
    if (missing === 'error') throw new CommandError(`${firstIncomplete}: the value is missing`);
    if (incomplete === rows) throw new CommandError(`every row has a missing value; ${first}`);
    return [{ code: 'rows-omitted', message: `left out ${which} for missing values; ${first}` }];
  }
}

/** Puts the name of the file, and the place of a bad cell, before a message. */
function located(error: unknown, text: Text, unit = 'line'): unknown {
  const place =
    error instanceof BadCell ? `${unit} ${error.place}, column ${show(error.column.name)}: ` : '';
  if (!(error instanceof CommandError)) return error;
  const hint =
    text.guessed && /[^\0-\x7f]/.test(error.message)
      ? '. The file is not UTF-8, and was read as windows-1252; name its encoding with --encoding'
      : '';
  return new CommandError(`${text.source.name}: ${place}${error.message}${hint}`, error.status);
}
