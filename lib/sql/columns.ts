// Asks the engine for the types of the columns, and turns each column into doubles.
import { splineError } from '../errors.js';
import type { Request, SqlColumn } from './request.js';
import type { Session } from './session.js';

export interface Columns {
  /** SQL for doubles, with NaN for NULL, by our names: x0 to x2, y and w. */
  readonly doubles: ReadonlyMap<string, SqlColumn>;
  /** SQL for an ordinal x that is not a number. Its x0 then only tells whether it is missing. */
  readonly text: string | undefined;
}

export async function findColumns(session: Session, request: Request): Promise<Columns> {
  const { dialect, from, x, y, weights, ordinal, levels } = request;
  const named = new Map(x.map((column, axis) => [`x${axis}`, column])).set('y', y);
  if (weights) named.set('w', weights);
  const asked = Array.from(named, ([name, { sql }]) => [name, dialect.typeOf(sql, from)] as const);
  const types = await session.onlyRow(`SELECT ${session.list(Object.fromEntries(asked))}`);

  const missing = dialect.literal(NaN);
  const doubles = new Map<string, SqlColumn>();
  let text: string | undefined;
  for (const [name, { label, sql }] of named) {
    const type = types.text(name);
    const toDouble = dialect.numbers.find(([pattern]) => pattern.test(type))?.[1];
    if (toDouble) {
      doubles.set(name, { label, sql: `coalesce(${toDouble(sql)}, ${missing})` });
    } else if (!ordinal || name !== 'x0') {
      throw splineError(
        'ERR_SPLINE_TYPE',
        `${label} must hold numbers, dates or timestamps; its type is ${type}. Cast it in a query`,
      );
    } else if (levels) {
      text = `coalesce(${dialect.text(sql)}, '')`;
      const presence = `CASE WHEN ${sql} IS NULL THEN ${missing} ELSE ${dialect.literal(0)} END`;
      doubles.set(name, { label, sql: presence });
    } else {
      throw splineError(
        'ERR_SPLINE_OPTION',
        `levels must give the order of the values when ${label} has the type ${type}`,
      );
    }
  }
  return { doubles, text };
}
