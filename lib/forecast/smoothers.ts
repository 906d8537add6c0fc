// Follows what a series does besides its cycles and predictors, and carries that on.
//
// One smoother keeps a level m, a slope b and a passing part a. It expects, h steps on,
//
//   m + b (phi + ... + phi^h) + a psi^h,
//
// and shares each new error e among the three: alpha e to the level, alpha gamma e to the slope, and
// kappa (1 - alpha) e to the passing part. No one setting suits every series, and the best on the
// past is seldom the best on the future. So many are run, each forecasts the series from within, and
// they are averaged by how well they did. The band comes from the errors of that average.

/** An error counts for at most this many times the usual one, so that a holiday does not move the level. */
const MOST_HEEDED = 2;
/** The rates at which a slope fades, and a passing part. */
export const DAMPINGS = [0.9, 0.98, 1];
export const DECAYS = [0.6, 0.9];

interface Smoother {
  readonly alpha: number;
  readonly gamma: number;
  readonly kappa: number;
  /** Indices among DAMPINGS and DECAYS. */
  readonly damping: number;
  readonly decay: number;
}

/** A gamma of 0 is the mean slope of all the past, and one below 0 is no slope. */
const SLOPES = [
  [-1, 0],
  [0, 2],
  [0.03, 1],
  [0.1, 1],
  [0.25, 0],
];
const PASSINGS = [
  [0, 0],
  [0.6, 0],
  [0.8, 1],
];

const SMOOTHERS: readonly Smoother[] = [0.01, 0.04, 0.12, 0.3, 0.6, 1].flatMap((alpha) =>
  SLOPES.flatMap(([gamma, damping]) =>
    PASSINGS.slice(0, alpha < 0.5 ? undefined : 1).map(([kappa, decay]) => ({
      alpha,
      gamma,
      kappa,
      damping,
      decay,
    })),
  ),
);

/** All that a forecast needs of one series' past. */
export interface Carry {
  readonly level: number;
  /** One for each of DAMPINGS, and of DECAYS. */
  readonly slopes: readonly number[];
  readonly passing: readonly number[];
  /** The errors 1, 2, 4, ... steps ahead: their root mean square, and how many independent ones that rests on. */
  readonly errors: readonly number[];
  readonly counts: readonly number[];
}

const dampedSteps = (phi: number, h: number): number =>
  phi === 1 ? h : (phi * (1 - phi ** h)) / (1 - phi);

export function carriedTo({ level, slopes, passing }: Carry, h: number): number {
  return (
    level +
    slopes.reduce((sum, slope, k) => sum + slope * dampedSteps(DAMPINGS[k], h), 0) +
    passing.reduce((sum, part, k) => sum + part * DECAYS[k] ** h, 0)
  );
}

/** Between the horizons that were tried, the error is a power of h. Beyond them it grows as it last did. */
export function errorAt({ errors, counts }: Carry, h: number): { error: number; count: number } {
  const place = Math.max(0, Math.log2(h));
  const last = errors.length - 1;
  const k = Math.min(Math.floor(place), last);
  if (k < last) {
    const share = place - k;
    return {
      error: errors[k] + share * (errors[k + 1] - errors[k]),
      count: counts[k] ** (1 - share) * counts[k + 1] ** share,
    };
  }
  const back = Math.min(2, last);
  const seen =
    back > 0 && errors[last - back] > 0
      ? Math.log2(errors[last] / errors[last - back]) / back
      : 0.5;
  return {
    error: errors[last] * 2 ** (Math.min(Math.max(seen, 0.05), 1) * (place - last)),
    count: counts[last],
  };
}

export interface Followed {
  readonly values: Float64Array;
  /** Whether most y are one value, such as 0. The others are then no outliers, and count in full. */
  readonly isIntermittent: boolean;
}

/** Of one smoother's forecasts, one row ahead. */
export type Steps = Record<'misses' | 'heeded', Float64Array>;

/** A forecast made within the series: from one row, of a later one. */
interface Attempt {
  readonly origin: number;
  readonly target: number;
  readonly weight: number;
}

const MOST_ORIGINS = 250;
const MOST_HORIZONS = 8;

/** For each horizon. Later attempts count for more. */
function attemptsIn(places: Float64Array): Attempt[][] {
  const { length } = places;
  const first = Math.max(1, Math.floor(length / 5));
  const horizons: Attempt[][] = [];
  for (let h = 1; horizons.length < MOST_HORIZONS && (h === 1 || 5 * h <= length); h *= 2) {
    const count = Math.min(MOST_ORIGINS, length - h - first);
    const attempts: Attempt[] = [];
    for (let k = 0, target = 0; k < count; k++) {
      const origin = length - 1 - h - Math.floor(((count - 1 - k) * (length - h - first)) / count);
      target = Math.max(target, origin + 1);
      while (target + 1 < length && places[target] - places[origin] < h - 0.5) target++;
      attempts.push({ origin, target, weight: (origin / length) ** 4 });
    }
    if (attempts.length > 0) horizons.push(attempts);
  }
  return horizons;
}

/** The level, slope and passing part after each row; and on request each row's miss, and what was heeded of it. */
function run(
  { alpha, gamma, kappa, damping, decay }: Smoother,
  places: Float64Array,
  { values, isIntermittent }: Followed,
  states: Float64Array,
  steps?: Steps,
): void {
  const [phi, psi] = [DAMPINGS[damping], DECAYS[decay]];
  let [level, slope, passing, usual] = [values[0], 0, 0, 0];
  // The running line through all the rows so far, which a slow slope starts from.
  let [meanPlace, meanValue, spread, joint] = [places[0], values[0], 0, 0];
  states[0] = level;
  for (let i = 1; i < values.length; i++) {
    const h = places[i] - places[i - 1];
    const isOne = h === 1;
    level += slope * (isOne ? phi : dampedSteps(phi, h));
    slope *= isOne ? phi : phi ** h;
    passing *= isOne ? psi : psi ** h;
    const miss = values[i] - level - passing;
    const reach = i > 8 && usual > 0 && !isIntermittent ? MOST_HEEDED * usual : Infinity;
    const error = Math.min(Math.max(miss, -reach), reach);
    if (steps) [steps.misses[i], steps.heeded[i]] = [miss, error];
    usual += Math.max(0.05, 1 / i) * (Math.abs(miss) - usual);
    const share = Math.max(isOne ? alpha : 1 - (1 - alpha) ** h, (gamma < 0 ? 1 : 2) / (i + 1));
    level += share * error;
    passing += kappa * (1 - share) * error;
    if (gamma > 0) slope += (Math.max(gamma, 1 / (i + 3)) * share * error) / Math.max(h, 1);
    if (gamma === 0) {
      const gap = places[i] - meanPlace;
      meanPlace += gap / (i + 1);
      meanValue += (values[i] - meanValue) / (i + 1);
      spread += gap * (places[i] - meanPlace);
      joint += gap * (values[i] - meanValue);
      slope = joint / (spread + 10);
    }
    states[3 * i] = level;
    states[3 * i + 1] = slope;
    states[3 * i + 2] = passing;
  }
}

function weightedMean(attempts: readonly Attempt[], valueAt: (k: number) => number): number {
  let [sum, total] = [0, 0];
  for (let k = 0; k < attempts.length; k++) {
    sum += attempts[k].weight * valueAt(k);
    total += attempts[k].weight;
  }
  return sum / total;
}

/** `places` count steps, and ascend. The steps are those of the best smoother. */
export function carryOf(places: Float64Array, followed: Followed): [Carry, Steps] {
  const { values, isIntermittent } = followed;
  const horizons = attemptsIn(places);
  const states = new Float64Array(3 * values.length);
  const all = horizons.flat();
  const gaps = all.map(({ origin, target }) => places[target] - places[origin]);
  const reaches = DAMPINGS.map((phi) => Float64Array.from(gaps, (h) => dampedSteps(phi, h)));
  const remains = DECAYS.map((psi) => Float64Array.from(gaps, (h) => psi ** h));
  const starts = horizons.map((_, j) =>
    horizons.slice(0, j).reduce((sum, { length }) => sum + length, 0),
  );
  const runs = SMOOTHERS.map((smoother) => {
    run(smoother, places, followed, states);
    const [reach, remain] = [reaches[smoother.damping], remains[smoother.decay]];
    const misses = new Float64Array(all.length);
    for (let k = 0; k < all.length; k++) {
      const at = 3 * all[k].origin;
      misses[k] =
        values[all[k].target] - states[at] - states[at + 1] * reach[k] - states[at + 2] * remain[k];
    }
    const logs = horizons.map((attempts, j) =>
      Math.log(
        1e-300 +
          (isIntermittent
            ? Math.sqrt(weightedMean(attempts, (k) => misses[starts[j] + k] ** 2))
            : weightedMean(attempts, (k) => Math.abs(misses[starts[j] + k]))),
      ),
    );
    const score = logs.reduce((sum, log) => sum + log, 0) / Math.max(logs.length, 1);
    return { smoother, misses, score, last: states.slice(-3) };
  });
  const best = Math.min(...runs.map(({ score }) => score));
  // A mean error over n rows is known to about 1 / sqrt(n) of itself, and few series stay alike for long.
  const sharpness = 1.4 * Math.min(values.length, 400) ** 0.5;
  const weights = runs.map(({ score }) => Math.exp(sharpness * (best - score)));
  const total = weights.reduce((sum, weight) => sum + weight);
  let level = 0;
  const [slopes, passing] = [DAMPINGS.map(() => 0), DECAYS.map(() => 0)];
  const misses = new Float64Array(all.length);
  runs.forEach(({ smoother, last, misses: own }, m) => {
    const share = weights[m] / total;
    level += share * last[0];
    slopes[smoother.damping] += share * last[1];
    passing[smoother.decay] += share * last[2];
    for (let k = 0; k < all.length; k++) misses[k] += share * own[k];
  });
  let widest = 0;
  const errors = horizons.map(
    (attempts, j) =>
      (widest = Math.max(
        widest,
        Math.sqrt(weightedMean(attempts, (k) => misses[starts[j] + k] ** 2)),
      )),
  );
  // Errors h steps ahead overlap, in so far as they have grown with h. Weights of t^4 leave 9 / 25 of the rows.
  const counts = errors.map(
    (error, j) =>
      ((9 / 25) * values.length) / (1 + (2 ** j - 1) * (1 - (errors[0] / error || 1) ** 2)),
  );
  const steps = {
    misses: new Float64Array(values.length),
    heeded: new Float64Array(values.length),
  };
  run(
    (runs.find(({ score }) => score === best) ?? runs[0]).smoother,
    places,
    followed,
    states,
    steps,
  );
  return [{ level, slopes, passing, errors, counts }, steps];
}
