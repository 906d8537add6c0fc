// Finds a curve whose detail lies in a sliver of its range, as one of log x does on x itself.
// One lambda cannot suit both the sliver and the rest.
import { show } from '../../errors.js';
import { placed } from '../../fits/causes.js';
import { type Warning, warning } from '../../warning.js';
import type { Check } from './draft.js';
import { GamEvaluator } from '../result/evaluator.js';
import { type GamState, SIGNIFICANCE } from '../result/state.js';
import { words } from '../../words.js';

/** Half of the knots follow the rows, so this share of them stands for most of the rows. */
const SHARE_OF_KNOTS = 0.3;
const SLIVER = 0.05;
/** As a share of the term's standard deviation over the rows. */
const LEAST_BEND = 0.3;
/** As a share of the whole curve's. A bend that was smoothed away still shows so. */
const LEAST_SWING = 0.3;

/** The start and the end of the narrowest run of knots that holds most of the rows. */
function mostCrowded(knots: Float64Array): [number, number] {
  const steps = Math.max(2, Math.round(SHARE_OF_KNOTS * (knots.length - 1)));
  let first = 0;
  for (let k = 1; k + steps < knots.length; k++)
    if (knots[k + steps] - knots[k] < knots[first + steps] - knots[first]) first = k;
  return [first, first + steps + 1];
}

const widthOf = (values: Float64Array): number => values[values.length - 1] - values[0];
const swingOf = (values: Float64Array): number => Math.max(...values) - Math.min(...values);

/** The ends of the sliver, for the plain smooth of this index and variance, whose knots we placed. */
function sliverOfDetail(
  state: Omit<GamState, 'warnings'>,
  term: number,
  variance: number,
): [number, number] | undefined {
  const [{ knots }] = state.mean.terms[term].margins;
  const run = mostCrowded(knots);
  const x = knots.subarray(...run);
  if (!(widthOf(x) < SLIVER * widthOf(knots))) return undefined;
  const evaluator = new GamEvaluator(state, undefined);
  const whole = evaluator.values({ terms: [term], link: 'identity' }, evaluator.alone(knots)).fit;
  const fit = whole.subarray(...run);
  const slope = widthOf(fit) / widthOf(x);
  const bend = Math.max(...fit.map((value, k) => Math.abs(value - fit[0] - slope * (x[k] - x[0]))));
  const stands =
    bend > LEAST_BEND * Math.sqrt(variance) || swingOf(fit) > LEAST_SWING * swingOf(whole);
  return stands ? [x[0], x[x.length - 1]] : undefined;
}

export const unevenDetail: Check = ({ state, result, request }) =>
  state.mean.terms.flatMap(({ kind, levelColumn, numberColumn, margins }, j): Warning[] => {
    const { name, pValue } = state.mean.statistics[j];
    if (
      kind !== 'smooth' ||
      (levelColumn ?? numberColumn) !== undefined ||
      !(pValue < SIGNIFICANCE)
    )
      return [];
    const { field, holdsDates } = state.columns[margins[0].column];
    const hasGivenKnots = typeof request.settings.terms[j].margins.at(0)?.knots === 'object';
    if (holdsDates || margins[0].periodic || margins[0].transform || hasGivenKnots) return [];
    const sliver = sliverOfDetail(state, j, result.mean.reports[j].variance);
    if (!sliver) return [];
    const message = words`${show(name)} changes much from ${sliver.map((end) => placed(end, sliver[1] - sliver[0])).join(' to ')}, a sliver of its range that holds most of the rows. One smoothness cannot suit both that and the rest. Give ${show(field)} ${{ termOption: 'transform', value: 'rank' }}, or 'log' if it starts near 0`;
    return [warning('detail-uneven', message)];
  });
