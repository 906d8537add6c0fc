// Counts the rows that lie beyond what their fit has seen.
import { show } from '../../errors.js';
import { FitBase } from '../../fits/base.js';
import { forEachOutside } from '../../gam/result/outside.js';
import { RowReader } from '../../gam/result/new-rows.js';
import type { GamState } from '../../gam/result/state.js';
import { columnsOfTerm } from '../../gam/request/terms.js';
import { type DrawnFit, drawsAs, isAdditive, rangesOf } from '../../models/traits.js';
import { counted } from '../../files/failure.mjs';
import type { Batch } from '../../files/read/batch.mjs';
import type { Notice } from '../../files/notice.mjs';
import type { Inputs } from './inputs.mjs';

export class Outsiders {
  #rows = 0;
  /** For each input. */
  readonly #beyond: number[];
  readonly #unknown: number[];

  constructor(private readonly inputs: Inputs) {
    this.#beyond = inputs.list.map(() => 0);
    this.#unknown = inputs.list.map(() => 0);
  }

  take(fit: DrawnFit, x: Batch): void {
    this.#rows += x[0].length;
    if (drawsAs(fit, 'steps')) return;
    if (!isAdditive(fit)) {
      rangesOf(fit).forEach(([low, high], axis) => {
        for (const value of x[axis]) if (value < low || value > high) this.#beyond[axis]++;
      });
      return;
    }
    const state = FitBase.stateOf(fit) as GamState;
    const axes = state.columns.map(({ field }) =>
      this.inputs.list.findIndex((input) => input.field === field),
    );
    const terms = state.mean.terms.filter((term) =>
      columnsOfTerm(term).every((column) => axes[column] >= 0),
    );
    const { columns } = new RowReader(state).read(this.inputs.argumentOf(fit, x), terms, [], true);
    // A number that also serves as levels has its curve to fall back on.
    const isSmoothed = (column: number): boolean =>
      state.columns.some(({ field, isLevel }) => !isLevel && field === state.columns[column].field);
    const tallies = state.columns.map(({ isLevel }, column) =>
      !isLevel ? this.#beyond : isSmoothed(column) ? undefined : this.#unknown,
    );
    forEachOutside({ ...state, mean: { ...state.mean, terms } }, columns, (_, column) => {
      const tally = tallies[column];
      if (tally) tally[axes[column]]++;
    });
  }

  notices(names: readonly string[]): Notice[] {
    const where = (tally: readonly number[]): string =>
      tally
        .flatMap((count, axis) => (count > 0 ? `${count} in ${show(names[axis])}` : []))
        .join(', ');
    const [beyond, unknown] = [where(this.#beyond), where(this.#unknown)];
    const rows = counted(this.#rows, 'row');
    return [
      beyond && {
        code: 'rows-outside',
        message: `of ${rows}, some lie outside the data that were fitted, where a prediction is a guess: ${beyond}. For the future of a series, use the forecast command`,
      },
      unknown && {
        code: 'levels-unknown',
        message: `of ${rows}, some have a level that fitting never met, and get its term's average: ${unknown}. If that is most of them, check that both files spell the levels alike`,
      },
    ].filter((notice) => notice !== '');
  }
}
