// What the properties of malformed additive models share: small terms, and every way to read a fit.
import assert from 'node:assert/strict';
import { loadFit } from 'smoothsplines';
import { toSvg } from 'smoothsplines/plot';
import { assertBetween } from './assertions.mjs';
import { HOUR } from './gam-data.mjs';
import { allExpect, MOSTLY_ANSWERED } from './outcomes.mjs';

const margins = ['a', 'b'].map((smooth) => ({ smooth, knots: 4 }));
export const TERMS = [
  margins[0],
  HOUR,
  { smooth: 'b', by: 'kind', knots: 4 },
  { cycle: 't', period: 12, knots: 4 },
  { tensor: margins },
  { interaction: margins },
  { linear: 'b' },
  { factor: 'kind' },
  { random: 'shop' },
  { random: ['kind', 'shop'] },
  { random: 'kind', slope: 'b' },
  { random: 'kind', smooth: 'a', knots: 4 },
];

const eachOf = (fit) => fit.fits ?? [fit];
const eachFit = (read) => (fit, at) => eachOf(fit).map((own) => read(own, at));

const READINGS = {
  band: (fit, at) => fit.interval(at),
  effects: eachFit((fit) => fit.terms.map(({ name }) => fit.effect(name, { points: 3 }))),
  differences: eachFit((fit, at) => fit.compare(at, at)),
  members: eachFit((fit, at) => [
    fit.coefficients,
    fit.covarianceRoot,
    fit.design(at),
    fit.outside(at),
    fit.fields,
  ]),
  own: eachFit((fit, at) => [
    fit.family === 'ordinal' && fit.probabilities(at),
    fit.plan?.time && fit.forecast(3),
  ]),
  exports: eachFit((fit) => [
    fit.toSql({ dialect: 'duckdb' }),
    new Function(`return ${fit.toJavaScript()}`),
  ]),
  text: (fit) => [String(fit), JSON.stringify(fit.summary()), fit.toJSON()],
};
export const READABLE = allExpect(MOSTLY_ANSWERED, Object.keys(READINGS));

export function attemptReadings(attempt, fit, at, forbidden) {
  for (const [step, read] of Object.entries(READINGS))
    attempt(step, () => read(fit, at), forbidden);
}

/** Slow beside the other readings. */
export const pictureOf = (fit) => toSvg(fit, { width: 400, scale: 'response' });

/** A bound or a fixed point can take even the intercept's degree of freedom. */
export function assertSound(fit, attempt, table, leastDf = 1 - 1e-4) {
  for (const own of eachOf(fit)) {
    assertBetween(own.df, leastDf, own.n + 1e-3, 'df');
    assert.ok(Number.isFinite(own.deviance), String(own));
    assert.ok(own.coefficients.every(Number.isFinite), 'a coefficient is not finite');
  }
  assert.equal(String(loadFit(JSON.stringify(fit))), String(fit));
  attemptReadings(attempt, fit, eachOf(fit)[0].data?.table ?? table);
}
