// A score, in words.
import { rough } from '../../fits/summary.js';
import type { Score } from '../../scoring/score.js';
import { counted } from '../../files/failure.mjs';

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export function scoreText(score: Score, isQuantile: boolean): string {
  const { n, rSquared, rmse, mae, devianceExplained, coverage, auc } = score;
  const parts = [
    counted(n, 'row'),
    !isQuantile &&
      `R squared ${rSquared.toFixed(3)}, typical error ${rough(rmse)}, mean absolute error ${rough(mae)}`,
    !(Math.abs(devianceExplained - rSquared) < 1e-9) &&
      `${percent(devianceExplained)} of the deviance explained`,
    auc !== undefined && `AUC ${auc.toFixed(3)}`,
    coverage >= 0 &&
      `${percent(coverage)} ${isQuantile ? 'at or under the quantile' : 'inside the 95% band'}`,
  ];
  return parts.filter(Boolean).join(', ');
}
