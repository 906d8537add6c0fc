// The advice for native code's failures. A failure's code may name one after a slash: RANGE/widenRange.
import { isErrorCode, type SplineError, splineError } from './errors.js';
import { option, type Words, words } from './words.js';

const DF = { subject: 'df' };

const REMEDIES: Readonly<Record<string, (fault: string, number: number) => Words>> = {
  widenRange: (fault) => words`${fault}. Pass ${option('range')} to widen it`,
  omitRows: (fault) => words`${fault}; pass ${option('missing', 'omit')} to leave such rows out`,
  countKnots: (fault) =>
    words`${option('knots', 'all')} ${fault}. Pass a count of knots, or use ${{ model: 'smoothSpline' }} for one column`,
  standardize: (fault) =>
    words`${fault}. Drop a column, or if their units differ pass ${option('standardize', true)}`,
  fewerKnots: (fault) =>
    words`${fault}. Give fewer, or give a skewed field ${{ termOption: 'transform', value: 'rank' }}`,
  df: (fault) => words`${DF} ${fault}`,
  knotsForDf: (fault, knots) =>
    words`${DF} ${fault}. More knots allow more, up to the number of distinct x after rounding: try ${option('knots', knots)}`,
};

/** Undefined if the code is none of ours. */
export function nativeFailure(label: string, message: string): SplineError | undefined {
  const [code, remedy = '', number] = label.split('/');
  if (!isErrorCode(code)) return undefined;
  return splineError(
    code,
    Object.hasOwn(REMEDIES, remedy) ? REMEDIES[remedy](message, Number(number)) : message,
  );
}
