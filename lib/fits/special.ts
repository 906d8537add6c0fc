// The gamma and beta functions, for tail probabilities.

/** Stirling's series, after the argument is raised to where it converges to rounding. */
export function logGamma(z: number): number {
  let product = 1;
  for (; z < 16; z++) product *= z;
  const w = 1 / (z * z);
  const series = (1 / 12 - w * (1 / 360 - w * (1 / 1260 - w * (1 / 1680 - w / 1188)))) / z;
  return (z - 0.5) * Math.log(z) - z + 0.5 * Math.log(2 * Math.PI) + series - Math.log(product);
}

/** The first two derivatives of `logGamma`. */
export function digammaAndTrigamma(z: number): [number, number] {
  let [slope, bend] = [0, 0];
  for (; z < 16; z++) [slope, bend] = [slope - 1 / z, bend + 1 / (z * z)];
  const w = 1 / (z * z);
  return [
    slope + Math.log(z) - 0.5 / z - w * (1 / 12 - w * (1 / 120 - w * (1 / 252 - w / 240))),
    bend + 1 / z + w / 2 + (w / z) * (1 / 6 - w * (1 / 30 - w * (1 / 42 - w / 30))),
  ];
}

const MOST_TERMS = 1e6;

/** 1 / (first + a(1) / (b(1) + a(2) / (b(2) + ...))), by Lentz's ratios of successive convergents. */
function continuedFraction(
  first: number,
  a: (k: number) => number,
  b: (k: number) => number,
): number {
  const nonZero = (value: number): number => (Math.abs(value) < 1e-300 ? 1e-300 : value);
  let value = nonZero(first);
  let [above, below] = [value, 0];
  for (let k = 1; k < MOST_TERMS; k++) {
    above = nonZero(b(k) + a(k) / above);
    below = 1 / nonZero(b(k) + a(k) * below);
    value *= above * below;
    if (!(Math.abs(above * below - 1) > 1e-15)) break;
  }
  return 1 / value;
}

/** The chance that a gamma variable of this shape and unit scale is above x. */
export function gammaTail(shape: number, x: number): number {
  if (!(x > 0)) return 1;
  if (x === Infinity) return 0;
  const front = Math.exp(shape * Math.log(x) - x - logGamma(shape));
  if (x >= shape + 1) {
    return (
      front *
      continuedFraction(
        x + 1 - shape,
        (k) => k * (shape - k),
        (k) => x + 2 * k + 1 - shape,
      )
    );
  }
  let sum = 0;
  for (let k = 1, term = 1 / shape; term > 1e-17 * sum && k < MOST_TERMS; term *= x / (shape + k++))
    sum += term;
  return 1 - front * sum;
}

/** The chance that a standard normal is below z. */
export function normalCdf(z: number): number {
  const tail = gammaTail(0.5, (z * z) / 2) / 2;
  return z < 0 ? tail : z >= 0 ? 1 - tail : NaN;
}

/** Its inverse. The log of the tail is concave, so Newton's method on it cannot fail. */
export function normalQuantile(share: number): number {
  const logTail = Math.log(Math.min(share, 1 - share));
  let z = Math.sqrt(-2 * logTail);
  for (let step = 0; step < 7 && z < 38; step++) {
    const logHere = Math.log(normalCdf(-z));
    z += (logHere - logTail) * Math.sqrt(2 * Math.PI) * Math.exp(logHere + (z * z) / 2);
  }
  return share < 0.5 ? -z : z;
}

/** The chance that a beta(a, b) variable is below x. */
export function betaCdf(a: number, b: number, x: number): number {
  if (!(x > 0) || x >= 1) return Number(x >= 1);
  if (x > (a + 1) / (a + b + 2)) return 1 - betaCdf(b, a, 1 - x);
  const logFront =
    a * Math.log(x) + b * Math.log1p(-x) + logGamma(a + b) - logGamma(a) - logGamma(b);
  const numerator = (k: number): number => {
    const m = k >> 1;
    return (x * (k % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m))) / ((a + k - 1) * (a + k));
  };
  return (Math.exp(logFront) * continuedFraction(1, numerator, () => 1)) / a;
}

/** The chance that F, on these degrees of freedom, is above `ratio`. The second may be infinite. */
export function fTail(ratio: number, df: number, residualDf: number): number {
  if (residualDf > 1e7) return gammaTail(df / 2, (df * ratio) / 2);
  return betaCdf(residualDf / 2, df / 2, residualDf / (residualDf + df * Math.max(ratio, 0)));
}
