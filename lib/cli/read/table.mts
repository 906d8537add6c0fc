// What every format is read through, and how the user's names find their columns.
import { show } from '../../errors.js';
import type { DecimalMark } from '../cells/numbers.mjs';
import { CommandError } from '../failure.mjs';
import type { Notice } from '../terminal.mjs';

/** `cells` may be reused for the next row. `place` counts from 1, in the table's `unit`. */
export type OnRow = (cells: readonly unknown[], place: number) => void;

export interface Table {
  readonly unit: 'line' | 'record' | 'row';
  /** The wanted columns: each one's name in the file, and its index in a row's cells. */
  readonly columns: readonly { readonly name: string; readonly index: number }[];
  readonly delimiter?: string;
  /** The decimal marks that the first rows show, in any column. */
  readonly marks?: ReadonlySet<DecimalMark>;
  /**
   * One pass over the rows. After every few it yields the share that is done, if that is known.
   * What it has to say goes in `notices`.
   */
  read(onRow: OnRow, notices: Notice[]): AsyncIterable<number | undefined> | Iterable<number>;
}

/** The most rows that a table gives between two yields. */
export const ROWS_AT_ONCE = 2 ** 16;

/** A name or label without what people do not see as a difference: case, spacing, accent form. */
export function folded(name: string): string {
  return name
    .normalize('NFKC')
    .replace(/[\s\p{Cc}\p{Cf}]+/gu, ' ')
    .trim()
    .toLowerCase();
}

/** Some programs write the header as a comment. */
export const looseName = (name: string): string => folded(name).replace(/^#+ ?(?=.)/, '');

export function listed(names: readonly unknown[], most = 40): string {
  const more = names.length > most ? ` and ${names.length - most} more` : '';
  return names.slice(0, most).map(show).join(', ') + more;
}

/** The index of each wanted name. An exact match wins over a loose one. */
export function findColumns(names: readonly string[], wanted: readonly string[]): number[] {
  return wanted.map((name) => {
    const matching = (form: (text: string) => string): number[] =>
      names.flatMap((other, index) => (form(other) === form(name) ? index : []));
    const found = [matching((text) => text.trim()), matching(looseName)].find(
      ({ length }) => length,
    );
    if (found?.length === 1) return found[0];
    if (found) {
      throw new CommandError(
        `${show(name)} could be any of columns ${found.map((index) => index + 1).join(', ')}; give each a name of its own`,
      );
    }
    const real = names.map((other) => other.trim()).filter(Boolean);
    throw new CommandError(
      `there is no column ${show(name)}; ${real.length > 0 ? `the columns are ${listed(real)}` : 'there are no columns'}`,
    );
  });
}
