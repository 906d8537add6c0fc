// The models of docs/methods.md, solved the slow and obvious way. Matrices are arrays of rows.

export const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
export const table = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
export const rowsOf = (matrix) => table(matrix.rows, matrix.columns, (i, j) => matrix.at(i, j));

/** Gauss-Jordan elimination with partial pivoting. */
export function inverse(matrix) {
  const size = matrix.length;
  const work = table(size, 2 * size, (i, j) => (j < size ? matrix[i][j] : Number(j - size === i)));
  for (let k = 0; k < size; k++) {
    let pivot = k;
    for (let i = k; i < size; i++) if (Math.abs(work[i][k]) > Math.abs(work[pivot][k])) pivot = i;
    [work[k], work[pivot]] = [work[pivot], work[k]];
    work[k] = work[k].map((value, _, row) => value / row[k]);
    for (let i = 0; i < size; i++)
      if (i !== k) work[i] = work[i].map((value, j, row) => value - row[k] * work[k][j]);
  }
  return work.map((row) => row.slice(size));
}

/** Minimises sum w (y - basis(x) b)^2 + s b'Pb, subject to `constraints` b = 0. */
export function plainFit({ basis, penalty, constraints = [] }, x, y, weights, s) {
  const design = Array.from(x, (point) => basis(point));
  const size = penalty.length;
  const weighted = (term) => design.reduce((sum, row, i) => sum + weights[i] * term(row, i), 0);
  const gram = table(size, size, (a, b) => weighted((row) => row[a] * row[b]));
  const bordered = table(size + constraints.length, size + constraints.length, (a, b) =>
    a < size && b < size
      ? gram[a][b] + s * penalty[a][b]
      : (constraints[Math.max(a, b) - size][Math.min(a, b)] ?? 0),
  );
  const covariance = inverse(bordered)
    .slice(0, size)
    .map((row) => row.slice(0, size));
  const times = (vector) => covariance.map((row) => dot(row, vector));
  const coefficients = times(gram.map((_, a) => weighted((row, i) => row[a] * y[i])));
  const df = gram.reduce((sum, row, a) => sum + dot(row, covariance[a]), 0);
  const rss = weighted((row, i) => (y[i] - dot(row, coefficients)) ** 2);
  const sigma = Math.sqrt(rss / (y.length - df));
  return {
    ...{ coefficients, df, rss, sigma, gram },
    predict: (point) => dot(basis(point), coefficients),
    se: (point) => sigma * Math.sqrt(dot(basis(point), times(basis(point)))),
  };
}

/** Rows R with R'R = P, for a P that is definite beyond its leading zeros. */
function rootOf(penalty) {
  const root = [];
  for (const [k, row] of penalty.entries()) {
    if (row[k] === 0) continue;
    const rest = row.map((value, j) =>
      root.reduce((sum, above) => sum - above[k] * above[j], value),
    );
    root.push(rest.map((value, j) => (j < k ? 0 : value / Math.sqrt(rest[k]))));
  }
  return root;
}

/** plainFit without constraints or cross-products, which lose their digits on many knots. */
export function plainFitByQr({ basis, penalty }, x, y, weights, s) {
  const size = penalty.length;
  const triangle = table(size, size + 1, () => 0);
  const rows = [
    ...Array.from(x, (u, i) => [...basis(u), y[i]].map((value) => value * Math.sqrt(weights[i]))),
    ...rootOf(penalty).map((row) => [...row, 0].map((value) => value * Math.sqrt(s))),
  ];
  for (const row of rows) {
    for (const [k, kept] of triangle.entries()) {
      const angle = Math.atan2(row[k], kept[k]);
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      for (let j = k; j <= size; j++)
        [kept[j], row[j]] = [cos * kept[j] + sin * row[j], cos * row[j] - sin * kept[j]];
    }
  }
  // With R'v = basis(u), the value at u is v'z and its variance is v'v.
  const whitened = (u) => {
    const v = [];
    for (const [k, value] of basis(u).entries())
      v.push(v.reduce((sum, entry, j) => sum - entry * triangle[j][k], value) / triangle[k][k]);
    return v;
  };
  const z = triangle.map((row) => row[size]);
  const predict = (u) => dot(whitened(u), z);
  const variance = (u) => dot(whitened(u), whitened(u));
  const df = x.reduce((sum, u, i) => sum + weights[i] * variance(u), 0);
  const rss = x.reduce((sum, u, i) => sum + weights[i] * (y[i] - predict(u)) ** 2, 0);
  return { df, rss, predict, se: (u) => Math.sqrt((variance(u) * rss) / (x.length - df)) };
}

/** A null space beside a kernel at the knots, which is also the penalty. */
function kernelModel(nullSpace, kernel, knots) {
  const nullity = nullSpace(knots[0]).length;
  const size = nullity + knots.length;
  return {
    basis: (point) => [...nullSpace(point), ...knots.map((knot) => kernel(point, knot))],
    penalty: table(size, size, (a, b) =>
      Math.min(a, b) < nullity ? 0 : kernel(knots[a - nullity], knots[b - nullity]),
    ),
  };
}

const k1 = (u) => u - 0.5;
const k2 = (u) => (k1(u) ** 2 - 1 / 12) / 2;
const k4 = (u) => (k1(u) ** 4 - k1(u) ** 2 / 2 + 7 / 240) / 24;
const BIG_SPLINES = {
  linear: [() => [1], (u, z) => k1(u) * k1(z) + k2(Math.abs(u - z))],
  cubic: [(u) => [1, k1(u)], (u, z) => k2(u) * k2(z) - k4(Math.abs(u - z))],
  cubic0: [
    (u) => [1, u],
    (u, z) => (Math.min(u, z) ** 2 * (3 * Math.max(u, z) - Math.min(u, z))) / 6,
  ],
  periodic: [() => [1], (u, z) => -k4(Math.abs(u - z))],
};

/** On [0, 1]. */
export const bigSplineModel = (type, knots) => kernelModel(...BIG_SPLINES[type], knots);

/** Points and knots are arrays of coordinates. */
export function thinPlateModel(knots) {
  const radial = [(r) => r ** 3, (r) => (r > 0 ? r * r * Math.log(r) : 0), (r) => -r][
    knots[0].length - 1
  ];
  const nullSpace = (point) => [1, ...point];
  const kernel = (a, b) => radial(Math.hypot(...a.map((value, axis) => value - b[axis])));
  const zeros = nullSpace(knots[0]).map(() => 0);
  return {
    ...kernelModel(nullSpace, kernel, knots),
    constraints: zeros.map((_, j) => [...zeros, ...knots.map((knot) => nullSpace(knot)[j])]),
  };
}

/** On the ranks 1 ... `levels`, with a knot at each: one value a level, and first differences. */
export function everyLevelModel(levels) {
  const neighbours = (a) => Number(a > 0) + Number(a + 1 < levels);
  return {
    basis: (rank) => Array.from({ length: levels }, (_, a) => Number(a + 1 === rank)),
    penalty: table(levels, levels, (a, b) =>
      a === b ? neighbours(a) : -Number(Math.abs(a - b) === 1),
    ),
  };
}

/** Cubic B-splines on knots from 0 to 1, by the recursion of Cox and de Boor. */
export function bSplineModel(knots) {
  const t = [0, 0, 0, ...knots, 1, 1, 1];
  const over = (a, b) => (b > 0 ? a / b : 0);
  const spline = (i, degree, u, derivative) => {
    if (degree === 0) return Number(u < 1 ? t[i] <= u && u < t[i + 1] : t[i] < 1 && t[i + 1] === 1);
    const [left, right] = [i, i + 1].map((j) =>
      over(spline(j, degree - 1, u, Math.max(0, derivative - 1)), t[j + degree] - t[j]),
    );
    if (derivative > 0) return degree * (left - right);
    return (u - t[i]) * left + (t[i + degree + 1] - u) * right;
  };
  const size = knots.length + 2;
  const basis = (u, derivative = 0) =>
    Array.from({ length: size }, (_, i) => spline(i, 3, u, derivative));
  // Two Gauss points integrate the product of two lines exactly.
  const nodes = knots.slice(1).flatMap((knot, j) =>
    [-1, 1].map((side) => {
      const half = (knot - knots[j]) / 2;
      return { half, bend: basis(knots[j] + half * (1 + side / Math.sqrt(3)), 2) };
    }),
  );
  const penalty = table(size, size, (a, b) =>
    nodes.reduce((sum, { half, bend }) => sum + half * bend[a] * bend[b], 0),
  );
  return { basis, penalty };
}

export function roundHalfEven(value) {
  const below = Math.floor(value);
  return value - below === 0.5 ? below + Math.abs(below % 2) : Math.round(value);
}
