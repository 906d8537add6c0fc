// What a fit of one curve can answer from its polynomial pieces.
import type { CurveTable, Link } from '../../binding.js';
import { splineError } from '../errors.js';
import { readLevel } from '../fits/curve.js';
import { crossingsOf, extremaOf, type Extremum } from '../fits/landmarks.js';
import { optionsIn } from '../options/check.js';
import { requireKnownOptions } from '../options/names.js';
import { type GamEvaluator, isOneCurve } from './evaluator.js';
import { LAWS } from './families.js';
import type { GamState } from './state.js';
import { readView } from './view.js';

/** Each link rises, so the response crosses and turns where the link does. */
const LINKS: Record<Link, { of: (mean: number) => number; inverse: (link: number) => number }> = {
  identity: { of: (mean) => mean, inverse: (link) => link },
  log: { of: Math.log, inverse: Math.exp },
  logit: {
    of: (mean) => Math.log(mean) - Math.log1p(-mean),
    inverse: (link) => 1 / (1 + Math.exp(-link)),
  },
};

const rangeOf = ({ edges, end }: CurveTable): [number, number] => [edges[1], end];

export class GamCurve {
  constructor(
    private readonly state: GamState,
    private readonly evaluator: GamEvaluator,
  ) {}

  /** The pieces of the response, which has them only under the identity link. */
  polynomials(method: string): CurveTable {
    const { mean, family } = this.state;
    if (isOneCurve(mean) && LAWS[family].link === 'identity') return this.evaluator.curve(0);
    throw splineError(
      'ERR_SPLINE_UNAVAILABLE',
      `${method}() needs one curve with the identity link, which is made of polynomials; this fit has ${mean.terms.length} terms and family '${family}'`,
    );
  }

  crossings(y: unknown, given: unknown): Float64Array {
    this.#requireOneCurve('crossings');
    const options = optionsIn(given);
    requireKnownOptions('crossings', options, ['derivative', 'scale']);
    const { link, derivatives = [] } = readView(options, this.state);
    const order = Math.max(0, ...derivatives);
    const value = readLevel(y);
    if (order > 0 && link !== 'identity' && value !== 0) {
      throw splineError(
        'ERR_SPLINE_UNAVAILABLE',
        `y must be 0 for the crossings of a derivative under the ${link} link, where the slope is no polynomial (pass scale: 'link' for others); got ${value}`,
      );
    }
    const level = order > 0 ? value : LINKS[link].of(value);
    if (!Number.isFinite(level)) return new Float64Array();
    const table = this.evaluator.curve(order);
    return crossingsOf(table, rangeOf(table), level);
  }

  extrema(): Extremum[] {
    this.#requireOneCurve('extrema');
    const table = this.evaluator.curve(0);
    const { inverse } = LINKS[LAWS[this.state.family].link];
    return extremaOf(table, rangeOf(table)).map((point) => ({ ...point, y: inverse(point.y) }));
  }

  #requireOneCurve(method: string): void {
    const { mean } = this.state;
    if (isOneCurve(mean)) return;
    throw splineError(
      'ERR_SPLINE_UNAVAILABLE',
      `${method}() needs a fit of one curve; this one has the terms ${mean.statistics.map(({ name }) => `'${name}'`).join(', ')}`,
    );
  }
}
