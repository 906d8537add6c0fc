// Warns where a `rounding` that the caller gave has changed the fit.
//
// Rounding does harm in two ways. It hides how y varies among the rows that share a rounded value,
// which a line within each of them measures. And it moves those rows as a whole, by the distance
// from their mean to the rounded value, which the fitted curve turns into standard errors.
import { show } from '../../errors.js';
import { rounded } from '../../fits/causes.js';
import type { Warning } from '../../warning.js';
import type { Label } from '../../gam/request/labels.js';
import type { GamFit } from '../../gam/result/fit.js';
import { FINITE, integerFrom } from '../../options/check.js';
import { type Outlined, predictorsOf } from './outline.js';
import { roundingRange, UsedRow } from './row.js';
import { groupedItems } from './statement.js';

/** Of the residual sum of squares, beyond what chance would show. */
const LEAST_HIDDEN_SHARE = 0.05;
/** A step with more of the rows than this can hide a whole wave, which no line would show. */
const LEAST_LUMP = 1 / 3;
/** Finer steps are judged in this many runs, so that few rows come back. */
const MOST_STEPS = 10_000;

const SUMS = ['w', 'x', 'd', 'y', 'dd', 'dy', 'yy'] as const;
/** Weighted. x is the rounded value, d the distance from it in ranges, and y is less its mean. */
type Step = Record<(typeof SUMS)[number] | 'count', number>;

async function sumSteps(source: Outlined, columns: readonly number[]): Promise<Step[][]> {
  const row = new UsedRow(source);
  const { formula: f } = row;
  const { product } = source.request.dialect;
  const { y } = source.model.settings;
  const spread = f.name(f.math`${row.number(y)} - ${source.survey.columns[y].weightedMean}`);
  const items = columns.map((column) => {
    const [min, max] = roundingRange(source, column) ?? [0, 1];
    const [x, isMissing] = [row.number(column), row.isMissing(column)];
    const share = f.name(f.math`(${x} - ${min}) / ${max - min}`);
    const step = f.call('floor', f.math`${share} * ${MOST_STEPS}`);
    const distance = f.name(
      f.math`${f.flush(`(${row.unrounded(column)} - ${x})`, max - min)} / ${max - min}`,
    );
    return [
      row.ifUsed(isMissing ? f.where(isMissing, -1, step) : step, -1),
      row.weight,
      share,
      distance,
      spread,
    ];
  });
  const sql = groupedItems(source, f, items, ([step, w, x, d, z], key) => {
    const [wd, wy] = [product(w, d), product(w, z)];
    const each = {
      w,
      x: product(w, x),
      d: wd,
      y: wy,
      dd: product(wd, d),
      dy: product(wd, z),
      yy: product(wy, z),
    };
    return {
      keys: { key, step },
      sums: Object.fromEntries(SUMS.map((name) => [name, `sum(${each[name]})`])),
    };
  });
  const steps = columns.map((): Step[] => []);
  await source.session.forEachRow(sql, (group) => {
    if (group.number('step', FINITE) < 0) return;
    const sums = Object.fromEntries([...SUMS, 'count'].map((name) => [name, group.double(name)]));
    steps[group.number('key', integerFrom(0, columns.length - 1))].push(sums as Step);
  });
  return steps;
}

const varies = ({ w, d, dd }: Step): boolean => dd - (d / w) * d > 1e-9 * dd;

/** The sum of squares that lines within the steps explain, less four standard errors more than chance. */
function hiddenSquares(steps: readonly Step[]): number {
  let [explained, chance, variance] = [0, 0, 0];
  for (const { w, d, y, dd, dy, yy, count } of steps.filter(varies)) {
    const [spread, slope] = [dd - (d / w) * d, dy - (d / w) * y];
    if (count < 3) continue;
    const line = (slope / spread) * slope;
    const noise = Math.max(yy - (y / w) * y - line, 0) / (count - 2);
    [explained, chance, variance] = [
      explained + line,
      chance + noise,
      variance + 2 * noise * noise,
    ];
  }
  return explained - chance - 4 * Math.sqrt(variance);
}

/** The root mean square over the rows, in standard errors, with the other fields at common values. */
function shiftOf(source: Outlined, fit: GamFit, column: number, steps: readonly Step[]): number {
  const [min, max] = roundingRange(source, column) ?? [0, 1];
  const others = predictorsOf(source).map((other) => {
    const levels = source.levels.get(other);
    const commonest = levels?.counts.indexOf(levels.counts.reduce((a, b) => Math.max(a, b)));
    return [
      source.columns[other].field,
      levels ? levels.labels.at(commonest ?? 0) : source.histograms.get(other)?.mean,
    ] as const;
  });
  const at = (share: (step: Step) => number): Record<string, (Label | undefined)[]> => ({
    ...Object.fromEntries(others.map(([field, value]) => [field, steps.map(() => value)])),
    [source.columns[column].field]: steps.map((step) => min + (max - min) * share(step)),
  });
  const view = { scale: 'link', unknown: 'average' } as const;
  const { fit: here, se } = fit.interval(
    at(({ w, x }) => x / w),
    view,
  );
  const there = fit.predict(
    at(({ w, x, d }) => (x + d) / w),
    view,
  );
  const squares = steps.reduce((sum, { w }, k) => sum + w * ((there[k] - here[k]) / se[k]) ** 2, 0);
  return Math.sqrt(squares / source.survey.weight);
}

function harmOf(
  source: Outlined,
  fit: GamFit,
  column: number,
  steps: readonly Step[],
): string | undefined {
  const { weight } = source.survey;
  const lumped = Math.max(...steps.map((step) => (varies(step) ? step.w / weight : 0)));
  if (lumped > Math.max(LEAST_LUMP, 10 * source.columns[column].rounding))
    return `gives one value to ${rounded(100 * lumped, 2)}% of the rows`;
  const hidden = hiddenSquares(steps) / (fit.rmse ** 2 * weight);
  if (hidden > LEAST_HIDDEN_SHARE)
    return `hides detail that makes at least ${rounded(Math.min(100 * hidden, 100), 2)}% of the residual sum of squares`;
  const shift = shiftOf(source, fit, column, steps);
  return shift > 1 ? `moves the curve by about ${rounded(shift, 2)} standard errors` : undefined;
}

export async function roundingWarnings(source: Outlined, fit: GamFit): Promise<Warning[]> {
  const columns = predictorsOf(source).filter((column) => roundingRange(source, column));
  if (columns.length === 0) return [];
  const sums = await sumSteps(source, columns);
  return columns.flatMap((column, k): Warning[] => {
    const harm = sums[k].length > 0 && harmOf(source, fit, column, sums[k]);
    if (!harm) return [];
    const { field, rounding } = source.columns[column];
    const message = `rounding ${show(field)} to ${rounding} of its range ${harm}. Leave rounding out for the exact fit`;
    return [{ code: 'rounding-too-coarse', message }];
  });
}
