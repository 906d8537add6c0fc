// The residuals of an additive fit, of each kind.
import { readAll, type Numbers } from '../../input/numbers.js';
import { optionsIn, readChoice } from '../../options/check.js';
import { requireKnownOptions } from '../../options/names.js';
import { rulesOf } from '../families/index.js';
import type { GamState } from './state.js';

const KINDS = ['response', 'pearson', 'deviance'] as const;
type Kind = (typeof KINDS)[number];

export function readResidualKind(given: unknown, state: GamState): Kind {
  const options = optionsIn(given);
  requireKnownOptions('residuals', options, ['kind']);
  const kinds = rulesOf(state).distribution ? KINDS : KINDS.slice(0, 1);
  return readChoice('kind', options.kind, kinds) ?? 'response';
}

export interface FittedRows {
  readonly fitted: Float64Array;
  readonly input: readonly Numbers[];
  /** Of each row's noise, over the dispersion; undefined where that is constant. */
  readonly variances: () => Float64Array | undefined;
}

export function residualsOf(kind: Kind, state: GamState, rows: FittedRows): Float64Array {
  const { fitted, input } = rows;
  const y = readAll(input[state.y]);
  const { distribution } = rulesOf(state);
  if (kind === 'response' || !distribution) return fitted.map((mean, i) => y[i] - mean);
  const weights = state.weights === undefined ? undefined : readAll(input[state.weights]);
  const variances = rows.variances();
  return fitted.map((mean, i) => {
    const weight = (weights?.[i] ?? 1) / (variances?.[i] ?? 1);
    if (weight === 0) return 0 * mean;
    if (kind === 'pearson') {
      const precision = distribution.precisionOf?.(weight, state) ?? weight;
      return (y[i] - mean) * Math.sqrt(precision / distribution.variance(mean, state));
    }
    return (
      Math.sign(y[i] - mean) *
      Math.sqrt(Math.max(distribution.deviance(y[i], mean, weight, state), 0))
    );
  });
}
