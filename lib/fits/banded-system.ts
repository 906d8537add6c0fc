// The normal equations of a smoothSpline, for inspection. The fit itself never forms them.
import { Matrix } from '../matrix.js';

const BANDS = 4;

/** Each matrix has four columns. Entry (i, k) is entry (i, i + k) of the square matrix. */
export interface BandedSystem {
  /** X'WX */
  readonly gram: Matrix;
  /** P: the integrals of products of second derivatives, with x scaled to [0, 1]. */
  readonly penalty: Matrix;
  /** X'Wy */
  readonly rightHandSide: Float64Array;
  /** The upper-triangular R with R'R = X'WX + lambda P; undefined if that is singular to rounding. */
  readonly cholesky: Matrix | undefined;
}

function choleskyOf(bands: Float64Array, size: number): Float64Array | undefined {
  const factor = new Float64Array(bands.length);
  for (let i = 0; i < size; i++) {
    for (let k = 0; k < BANDS && i + k < size; k++) {
      let rest = bands[k * size + i];
      for (let up = 1; up + k < BANDS && up <= i; up++) {
        rest -= factor[up * size + i - up] * factor[(up + k) * size + i - up];
      }
      if (k === 0 && !(rest > 1e-14 * bands[i])) return undefined;
      factor[k * size + i] = k === 0 ? Math.sqrt(rest) : rest / factor[i];
    }
  }
  return factor;
}

export function bandedSystem(
  products: Float64Array,
  penalty: Float64Array,
  lambda: number,
): BandedSystem {
  const size = penalty.length / BANDS;
  const banded = (data: Float64Array): Matrix => Matrix.of(size, { columns: BANDS, data });
  const gram = products.slice(0, BANDS * size);
  const factor = choleskyOf(
    gram.map((entry, i) => entry + lambda * penalty[i]),
    size,
  );
  return {
    gram: banded(gram),
    penalty: banded(penalty),
    rightHandSide: products.slice(BANDS * size),
    cholesky: factor && banded(factor),
  };
}
