// The residuals of an additive fit, of each kind.
import { readAll, type Numbers } from '../input/numbers.js';
import { optionsIn, readChoice } from '../options/check.js';
import { requireKnownOptions } from '../options/names.js';
import { LAWS } from './families.js';
import type { GamState } from './state.js';

const KINDS = ['response', 'pearson', 'deviance'] as const;
type Kind = (typeof KINDS)[number];

export function readResidualKind(given: unknown, { quantile }: GamState): Kind {
  const options = optionsIn(given);
  requireKnownOptions('residuals', options, ['kind']);
  const kinds = quantile === undefined ? KINDS : KINDS.slice(0, 1);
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
  if (kind === 'response') return fitted.map((mean, i) => y[i] - mean);
  const weights = state.weights === undefined ? undefined : readAll(input[state.weights]);
  const variances = rows.variances();
  const law = LAWS[state.family];
  return fitted.map((mean, i) => {
    const weight = (weights?.[i] ?? 1) / (variances?.[i] ?? 1);
    if (weight === 0) return 0 * mean;
    if (kind === 'pearson') return (y[i] - mean) * Math.sqrt(weight / law.variance(mean, state));
    return Math.sign(y[i] - mean) * Math.sqrt(Math.max(law.deviance(y[i], mean, weight, state), 0));
  });
}
