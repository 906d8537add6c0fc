import type { NativeMatrix } from '../binding.js';
import { refusal } from './errors.js';

function checkIndex(name: string, index: number, size: number): void {
  if (!Number.isInteger(index) || index < 0 || index >= size) {
    throw refusal('ERR_SPLINE_RANGE', name, `an integer from 0 to ${size - 1}`, index);
  }
}

/** A dense matrix of doubles. */
export class Matrix {
  readonly rows: number;
  readonly columns: number;
  /** Column-major: entry (i, j) is `data[j * rows + i]`. */
  readonly data: Float64Array;

  private constructor(rows: number, columns: number, data: Float64Array) {
    this.rows = rows;
    this.columns = columns;
    this.data = data;
    Object.freeze(this);
  }

  /** @internal */
  static of(rows: number, { columns, data }: NativeMatrix): Matrix {
    return new Matrix(rows, columns, data);
  }

  /** The entry in row `i` and column `j`, both from 0. */
  at(i: number, j: number): number {
    checkIndex('i', i, this.rows);
    checkIndex('j', j, this.columns);
    return this.data[j * this.rows + i];
  }

  /** Column `j`, as a view of `data`. */
  column(j: number): Float64Array {
    checkIndex('j', j, this.columns);
    return this.data.subarray(j * this.rows, (j + 1) * this.rows);
  }
}
