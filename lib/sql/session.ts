// Runs statements through the caller's function, and checks what comes back.
import { refusal, type SplineError } from '../errors.js';
import { isObject } from '../input/values.js';
import type { Rule } from '../options/check.js';
import type { Request } from './request.js';

/** One object for each row, keyed by column name. A number may be a string or a BigInt. */
export type SqlRows = Iterable<unknown> | AsyncIterable<unknown>;

/** Runs one SELECT statement, which has no parameters. What it throws, `fitSql` rejects with. */
export type SqlRunner = (sql: string) => SqlRows | PromiseLike<SqlRows>;

const DECIMAL = /^ ?[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
// As drivers write them. PostgreSQL's to_char writes hashes, and JSON has only null.
const NOT_FINITE = /^ ?([+-]?(inf|infinity|nan)|#\.#+)$/i;

export function badResult(what: string, rule: string, value: unknown): SplineError {
  return refusal('ERR_SPLINE_FORMAT', `${what} that the SQL runner returns`, rule, value);
}

export class ResultRow {
  constructor(
    private readonly fields: Readonly<Record<string, unknown>>,
    private readonly prefix: string,
  ) {}

  /** NaN for NULL, and for whatever is not finite. */
  double(name: string): number {
    const value = this.fields[this.prefix + name];
    if (typeof value === 'number') return Number.isFinite(value) ? value : NaN;
    if (typeof value === 'bigint' || (typeof value === 'string' && DECIMAL.test(value)))
      return Number(value);
    if (value === null || (typeof value === 'string' && NOT_FINITE.test(value))) return NaN;
    throw this.refuse(name, 'a number, a BigInt or a string of digits');
  }

  number(name: string, rule: Rule): number {
    const value = this.double(name);
    if (!rule.holds(value)) throw this.refuse(name, rule.text);
    return value;
  }

  text(name: string): string {
    const value = this.fields[this.prefix + name];
    if (typeof value !== 'string') throw this.refuse(name, 'a string');
    return value;
  }

  refuse(name: string, rule: string): SplineError {
    return badResult(`the field ${this.prefix}${name}`, rule, this.fields[this.prefix + name]);
  }
}

export class Session {
  #prefix = 'spline_';

  constructor(
    private readonly runner: SqlRunner,
    { x, y, weights, where = '' }: Request,
  ) {
    // In ClickHouse an alias hides the column of that name, in every part of the statement.
    const theirs = [...x, y, weights].map((column) => column?.sql).join() + where;
    for (let i = 1; theirs.toLowerCase().includes(this.#prefix); i++) this.#prefix = `spline${i}_`;
  }

  /** Our name for a column, which is none of the caller's. */
  alias(name: string): string {
    return this.#prefix + name;
  }

  /** A SELECT list. */
  list(columns: Readonly<Record<string, string>>): string {
    return Object.entries(columns)
      .map(([name, sql]) => `${sql} AS ${this.alias(name)}`)
      .join(',\n  ');
  }

  /** Returns the number of rows. */
  async forEachRow(sql: string, visit: (row: ResultRow) => void): Promise<number> {
    const { runner } = this;
    const rows: unknown = await runner(sql);
    let count = 0;
    const take = (row: unknown): void => {
      if (!isObject(row) || Array.isArray(row))
        throw badResult('each row', 'an object keyed by column name', row);
      count++;
      visit(new ResultRow(row, this.#prefix));
    };
    if (isObject(rows) && Symbol.iterator in rows) {
      for (const row of rows as Iterable<unknown>) take(row);
    } else if (isObject(rows) && Symbol.asyncIterator in rows) {
      for await (const row of rows as AsyncIterable<unknown>) take(row);
    } else {
      throw badResult('the value', 'an array or iterable of rows, such as result.rows', rows);
    }
    return count;
  }

  async onlyRow(sql: string): Promise<ResultRow> {
    const rows: ResultRow[] = [];
    const count = await this.forEachRow(sql, (row) => (rows[0] = row));
    if (count !== 1) throw badResult('the number of rows', '1 for this statement', count);
    return rows[0];
  }
}
