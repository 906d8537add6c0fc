// Knots that do not suit their rows.
import { show } from '../../errors.js';
import { type Warning, warning } from '../../warning.js';
import { option, words } from '../../words.js';
import type { Check } from './draft.js';

/** The penalty lets this share of a margin's rough functions through when df is near its knots. */
const CRAMPED = 0.8;

export const unsuitedKnots: Check = ({ state, result, request: { settings } }) => {
  if (result.ending !== 'converged') return [];
  const { moreKnotsFailed, sharedNoiseColumns } = result;
  const { reports } = result.mean;
  const warnings: Warning[] = [];
  state.mean.terms.forEach(({ margins }, j) => {
    const { name, df } = state.mean.statistics[j];
    margins.forEach(({ column, knots, periodic }, k) => {
      // A line with missing values has become a smooth.
      if (k >= settings.terms[j].margins.length) return;
      const asked = settings.terms[j].margins[k].knots;
      const count = typeof asked === 'object' ? asked.length : (asked ?? 0);
      const distinct = reports[j].distinct[k];
      const where =
        margins.length > 1 ? `${show(state.columns[column].field)} in ${show(name)}` : show(name);
      if (count - Number(periodic) > distinct) {
        const outcome =
          knots.length < count
            ? `${knots.length} were placed`
            : 'only the penalty holds the curve between them';
        warnings.push(
          warning(
            'knots-too-many',
            words`${where} has ${distinct} distinct values for ${count} knots, so ${outcome}. Leave knots to be chosen`,
          ),
        );
      }
      const isChosen = Number.isNaN(settings.terms[j].lambdas[k]) && settings.df === undefined;
      if (
        isChosen &&
        !(asked === undefined && (moreKnotsFailed || sharedNoiseColumns.includes(column))) &&
        reports[j].saturation[k] > CRAMPED &&
        knots.length < distinct / 2 &&
        knots.length > 3
      ) {
        const remedy =
          asked === undefined
            ? 'That is the most that are added unasked; give a larger count'
            : words`Give more, or use ${{ termOption: 'knots', value: 'auto' }}`;
        warnings.push(
          warning(
            'knots-too-few',
            words`${where} spends nearly all that its ${knots.length} knots allow (df ${df.toFixed(1)}). ${remedy}`,
          ),
        );
      }
    });
  });
  return warnings;
};

export const unfollowedDetail: Check = ({ state, result: { unfollowedCycle, noise } }) => {
  if ((unfollowedCycle ?? noise.missedDetail) === undefined) return [];
  const name = show(state.mean.statistics[noise.missedDetail ?? 0].name);
  const detail =
    unfollowedCycle === undefined ? 'detail' : `a cycle of about ${unfollowedCycle} rows`;
  const message = words`y has ${detail} that is too quick for the knots of ${name}, and was taken for noise. If it repeats, give the place in its cycle a periodic smooth in gam; or else use ${{ model: 'smoothSpline', given: [option('knots', 'all')] }}`;
  return [warning('knots-too-few', message)];
};
