// The warnings of an additive model. Each names its terms, the evidence and a remedy.
import { show } from '../../errors.js';
import { rounded } from '../../fits/causes.js';
import { omittedWarning } from '../../fits/warnings.js';
import { type Warning, warning } from '../../warning.js';
import { rulesOf } from '../families/index.js';
import { columnsOfTerm } from '../request/terms.js';
import { words } from '../../words.js';
import { type Check, type Draft, listed } from './draft.js';
import { unfollowedDetail, unsuitedKnots } from './knots.js';
import { loneLevels, numbersAsText } from './levels.js';
import { overdispersion, underdispersion, unmodelledNoise } from './noise-warnings.js';
import { overlaps } from './overlaps.js';
import { contradictedShapes } from './shapes.js';
import { unevenDetail } from './uneven-detail.js';

const omittedRows: Check = ({ result, state }) => {
  const lacking = new Map(Array.from(result.lacking, (rows, k) => [state.columns[k].field, rows]));
  return result.missing > 0 ? [omittedWarning(result.missing, lacking)] : [];
};

const separation: Check = ({ state, result: { separatingTerms } }) => {
  const describe = rulesOf(state).describeSeparation;
  if (!separatingTerms || !describe) return [];
  const names = Array.from(separatingTerms, (j) => show(state.mean.statistics[j].name));
  const message =
    `${describe(names.length > 0 ? listed(names) : '', names.length !== 1)}, so the best fit there is infinite. A weak prior keeps it finite, and the bands there say little. ` +
    'Gather more rows, merge rare levels or make them a random term';
  return [{ code: 'separation', message }];
};

const unsettled: Check = ({ state, result }) => {
  if (result.ending === 'converged') return [];
  const message = `the fit had not settled after ${state.iterations} passes, and is the best that was found. Try fewer terms or knots, or give lambda`;
  return [{ code: 'search-not-converged', message }];
};

const interpolation: Check = ({ state: { dispersion, df, n } }) => {
  if (!Number.isNaN(dispersion)) return [];
  const message = `the fit spends ${df.toFixed(1)} degrees of freedom on ${n} rows, which leaves nothing to judge the noise by, so it has no bands. It needs more rows, or fewer terms`;
  return [{ code: 'fit-interpolates', message }];
};

/** y as a number in a term of the mean is refused. These uses can be fitted, but mean as little. */
const ownY: Check = ({ state: { mean, logVariance, offset, columns }, request }) => {
  const { y } = request.options;
  const terms = [...mean.terms, ...(logVariance?.terms ?? [])];
  const used = [...terms.flatMap(columnsOfTerm), ...(offset === undefined ? [] : [offset])];
  if (request.model !== 'gam' || !used.some((column) => columns[column].field === y)) return [];
  const message = `${show(y)} is y, and also in a term or the offset, so the fit is told its own answer. Leave it out there`;
  return [{ code: 'y-explains-itself', message }];
};

/** A quantile outside the quartiles needs a row beyond it for each df. */
const thinTail: Check = ({ state: { quantile, n, df } }) => {
  const share = quantile === undefined ? 0.5 : Math.min(quantile, 1 - quantile);
  if (share >= 0.25 || share * n >= df) return [];
  const message =
    `about ${rounded(share * n, 2)} of the ${n} rows lie beyond the ${String(quantile)} quantile, for ${df.toFixed(1)} degrees of freedom, ` +
    'so the fit rests on single rows and its bands may be too narrow. It needs more rows, or a quantile nearer the middle';
  return [{ code: 'quantile-too-extreme', message }];
};

/** A mean can pass the greatest y by chance, but hardly threefold. */
const overshoot: Check = ({ state, result }) => {
  const remedy = rulesOf(state).overshootRemedy;
  if (!(result.overshoot > 3) || !remedy) return [];
  const message = words`some fitted values are ${result.overshoot.toPrecision(3)} times the greatest y. ${remedy}`;
  return [warning('curve-overshoots', message)];
};

/** Below this share of y's sum of squares, the residuals' has five digits or fewer. */
const impreciseSums: Check = ({ result, request }) => {
  if (!request.isFromSums || !(result.deviance < 1e-11 * result.nullDeviance)) return [];
  const message =
    'the residuals are too small beside the trend for one-pass sums to measure, so the deviance and the bands are rough. Fit in one call, or subtract the trend first';
  return [{ code: 'rss-imprecise', message }];
};

/** A wrong shape leaves residuals that mimic the other causes. */
const misfit: Check = (draft) => {
  const shapes = contradictedShapes(draft);
  if (shapes.length > 0) return shapes;
  return [unfollowedDetail, unevenDetail, unmodelledNoise, overdispersion].flatMap((check) =>
    check(draft),
  );
};

const CHECKS = [
  omittedRows,
  numbersAsText,
  separation,
  unsettled,
  interpolation,
  ownY,
  thinTail,
  loneLevels,
  unsuitedKnots,
  overshoot,
  misfit,
  underdispersion,
  overlaps,
  impreciseSums,
];

export const gamWarnings = (draft: Draft): Warning[] => CHECKS.flatMap((check) => check(draft));
