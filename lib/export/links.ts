// From the link's scale to that of y, as a formula.
import { splineError } from '../errors.js';
import type { Formula } from '../formula/formula.js';
import { cellsBetween, locate } from '../formula/pieces.js';
import { LINKS } from '../gam/families/links.js';
import { rulesOf } from '../gam/families/index.js';
import type { GamState } from '../gam/result/state.js';
import { option, words } from '../words.js';
import { chebyshevPoints, toPowers } from './interpolate.js';

/** Within these, an exponential is a normal double. PostgreSQL raises an error for any other. */
const [LEAST, GREATEST] = [-708, 709.78];

const exponential = (f: Formula, eta: string): string =>
  f.call('exp', f.clamp(eta, LEAST, GREATEST));

const logistic = (f: Formula, eta: string): string =>
  f.math`${1} / (${1} + ${exponential(f, f.math`${0} - ${eta}`)})`;

/** Beyond this many standard deviations, a normal tail is hardly a double. */
const [TAIL_END, TAIL_PIECES, TAIL_ORDER] = [37, 12, 12];

/** Not every engine has erf. But the log of the tail, less its parabola, is nearly a polynomial. */
function normalCdf(f: Formula, value: string): string {
  const eta = f.name(value);
  const knots = Float64Array.from(
    { length: TAIL_PIECES + 1 },
    (_, k) => (TAIL_END + 1) ** (k / TAIL_PIECES) - 1,
  );
  const cuts = cellsBetween(knots);
  const nodes = chebyshevPoints(TAIL_ORDER);
  const pieces = Array.from(cuts.origins, (origin, k) => {
    const distances = Float64Array.from(nodes, (t) => origin + t / cuts.inverseWidths[k]);
    const logs = distances.map((a) => Math.log(LINKS.probit.meanAt(-a)) + (a * a) / 2);
    toPowers(logs, nodes);
    return logs;
  });
  const tables = nodes.map((_, power) => Float64Array.from(pieces, (piece) => piece[power]));
  const distance = f.name(f.flush(f.call('least', f.call('abs', eta), TAIL_END)));
  const { piece, t } = locate(f, cuts, distance);
  const tail = f.name(
    f.call('exp', f.math`${f.polynomial(tables, piece, [t])} - ${distance} * ${distance} / ${2}`),
  );
  return f.where(f.math`${eta} < ${0}`, tail, f.math`${1} - ${tail}`);
}

type Inverse = (f: Formula, eta: string, state: GamState) => string;

const INVERSES: Readonly<Record<string, Inverse | undefined>> = {
  identity: (_, eta) => eta,
  log(f, value) {
    const eta = f.name(value);
    return f.where(f.math`${eta} > ${GREATEST}`, Infinity, exponential(f, eta));
  },
  logit: logistic,
  probit: normalCdf,
  cloglog(f, eta) {
    const hazard = f.name(f.call('exp', f.clamp(eta, -300, 5)));
    // 1 - exp(-h) has no digits where h is tiny, and SQL has no expm1.
    const series = f.math`${hazard} * (${1} - ${hazard} / ${2})`;
    return f.where(
      f.math`${hazard} < ${1e-5}`,
      series,
      f.math`${1} - ${f.call('exp', f.math`${0} - ${hazard}`)}`,
    );
  },
  cumulativeLogit(
    f,
    value,
    { ordered: { values, cuts } = { values: new Float64Array(1), cuts: new Float64Array() } },
  ) {
    const eta = f.name(value);
    const rises = Array.from(
      cuts,
      (cut, k) =>
        f.math`${values[k + 1] - values[k]} * ${logistic(f, f.clamp(f.math`${eta} - ${cut}`, -300, 300))}`,
    );
    return f.math`${values[0]} + ${f.sum(rises)}`;
  },
};

export function meanAt(f: Formula, eta: string, state: GamState): string {
  const { name } = rulesOf(state).link;
  const inverse = INVERSES[name];
  if (inverse) return inverse(f, eta, state);
  throw splineError(
    'ERR_SPLINE_UNAVAILABLE',
    words`the link '${name}' cannot be exported; pass ${option('scale', 'link')} for the sum of the terms`,
  );
}
