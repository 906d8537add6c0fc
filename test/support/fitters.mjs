// Every route from one numeric x to a fit, so that a claim can be made of them all.
import { bigSpline, bigTps, ordSpline, smoothSpline } from 'smoothsplines';

const route = (fitter, fixed) => (x, y, options) => fitter(x, y, { ...fixed, ...options });

/** Cubic curves whose null space is the lines. */
export const cubics = {
  'rounded bigSpline': bigSpline,
  'exact bigSpline': route(bigSpline, { rounding: false }),
  'exact cubic0 bigSpline': route(bigSpline, { rounding: false, type: 'cubic0' }),
  smoothSpline,
  'smoothSpline on all knots': route(smoothSpline, { knots: 'all' }),
  bigTps,
};

export const curves = {
  ...cubics,
  'linear bigSpline': route(bigSpline, { type: 'linear' }),
  'exact periodic bigSpline': route(bigSpline, { rounding: false, type: 'periodic' }),
};

export const fitters = { ...curves, ordSpline };

/** One test of `claim` for each entry of `routes`. */
export function itHoldsFor(routes, claim, check) {
  describe(claim, () => {
    for (const [name, value] of Object.entries(routes)) it(name, () => check(value, name));
  });
}
