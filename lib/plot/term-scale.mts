// The two scales on which a term is drawn: centred, where the terms add up, or in y's own units.
import { rulesOf } from '../gam/families/index.js';
import { withOthersAveraged } from '../gam/result/effects.js';
import { GamEvaluator } from '../gam/result/evaluator.js';
import { GamFit } from '../gam/result/fit.js';
import type { Options } from '../options/check.js';
import type { FittedTerm } from '../gam/result/summary.js';
import type { Range } from './extent.mjs';
import { percent } from './format.mjs';
import { keyText } from './legends.mjs';
import { evaluate } from './layouts.mjs';
import type { Heights } from './surface.mjs';
import type { Trace } from './traces.mjs';
import { stateOf } from './state-of.mjs';

export interface TermScale {
  readonly inUnitsOfY: boolean;
  /** The terms whose sum is drawn. */
  readonly terms: readonly string[];
  /** Where a term with no effect would lie. */
  readonly baseline: number;
  /** The height of a centred effect. */
  readonly heightOf: (effect: number) => number;
  /** At a table of the term's fields. */
  valuesAt(table: object, band: Options | undefined, derivative?: unknown): Omit<Trace, 'x'>;
}

export const centredScale = (fit: GamFit, name: string): TermScale => ({
  inUnitsOfY: false,
  terms: [name],
  baseline: 0,
  heightOf: (effect) => effect,
  valuesAt: (table, band, derivative) =>
    evaluate(fit, table, { view: { terms: [name], derivative }, band }),
});

/** A term in several fields is drawn with the simpler terms in those, such as each group's own height. */
function termsWithin({ terms }: GamFit, name: string): string[] {
  const { fields } = terms.find((term) => term.name === name) as FittedTerm;
  return terms
    .filter(
      (term) =>
        term.name === name ||
        (term.fields.length < fields.length &&
          term.fields.every((field) => fields.includes(field))),
    )
    .map((term) => term.name);
}

/** With the other terms at their average, and no offset. */
export function scaleOfY(fit: GamFit, name: string): TermScale {
  const state = { ...stateOf(fit), offset: undefined };
  const bare = new GamFit(state, {});
  const names = fit.terms.map((term) => term.name);
  const terms = termsWithin(fit, name);
  const { meanAt } = rulesOf(stateOf(fit)).link;
  const averaged = withOthersAveraged(
    state,
    new GamEvaluator(state, 1),
    terms.map((own) => names.indexOf(own)),
  );
  const without = names.filter((other) => !terms.includes(other));
  const anyRow = Object.fromEntries(fit.fields.map((field) => [field.name, null]));
  const intercept = bare.predict(anyRow, { without: names, scale: 'link' });
  const [average] = averaged({ fit: Float64Array.of(intercept) }, (eta) => eta).fit;
  return {
    inUnitsOfY: true,
    terms,
    baseline: meanAt(average),
    heightOf: (effect) => meanAt(average + effect),
    valuesAt(table, band) {
      const values = averaged(
        evaluate(bare, table, { view: { without, scale: 'link' }, band }),
        meanAt,
      );
      return values.se.length > 0 ? values : { fit: values.fit };
    },
  };
}

/** A surface's colours reach no further than its heights can, as a chance cannot pass 1. */
export const heightsOn = ({ baseline, heightOf }: TermScale, [min, max]: Range): Heights => ({
  baseline,
  range: [Math.max(min, heightOf(-Infinity)), Math.min(max, heightOf(Infinity))],
});

/** What the fit predicts, as the name of an axis. */
export function outcomeLabel(fit: GamFit): string {
  const { response, levels } = fit;
  if (!rulesOf(stateOf(fit)).takesFlags) return response;
  return levels ? `Chance that ${response} is ${keyText(levels.at(-1))}` : `Chance of ${response}`;
}

/** Names the heights of the terms of these fits. */
export function termsLabel([fit, ...others]: readonly GamFit[], inUnitsOfY: boolean): string {
  const { response } = fit;
  const quantile = others.every((other) => other.quantile === fit.quantile)
    ? fit.quantile
    : undefined;
  const share = quantile === undefined ? undefined : `${percent(quantile)} quantile of ${response}`;
  if (inUnitsOfY) return share ?? outcomeLabel(fit);
  return `Effect on ${share ? `the ${share}` : rulesOf(stateOf(fit)).link.label + response}`;
}
