// What a fit of one curve can answer from its polynomial pieces.
import type { CurveTable } from '../../../binding.js';
import { splineError } from '../../errors.js';
import { readLevel } from '../../fits/curve.js';
import { crossingsOf, extremaOf, type Extremum } from '../../fits/landmarks.js';
import { optionsIn } from '../../options/check.js';
import { requireKnownOptions } from '../../options/names.js';
import { rulesOf } from '../families/index.js';
import { option, words } from '../../words.js';
import type { GamEvaluator } from './evaluator.js';
import { type GamState, isOneCurve } from './state.js';
import { inverseScale } from './scales.js';
import { readView } from './view.js';

const rangeOf = ({ edges, end }: CurveTable): [number, number] => [edges[1], end];

/** Each link rises, so the mean crosses and turns where the linear predictor does. */
export class GamCurve {
  constructor(
    private readonly state: GamState,
    private readonly evaluator: GamEvaluator,
  ) {}

  /** The pieces of the response, which has them only under the identity link. */
  polynomials(method: string): CurveTable {
    const { mean, family } = this.state;
    if (isOneCurve(mean) && rulesOf(this.state).link.name === 'identity') {
      this.#requireOwnScale(method);
      return this.evaluator.curve(0);
    }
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
        words`y must be 0 for the crossings of a derivative under the ${link} link, where the slope is no polynomial (pass ${option('scale', 'link')} for others); got ${value}`,
      );
    }
    if (order > 1 || (order > 0 && value !== 0)) this.#requireOwnScale('crossings');
    const level = order > 0 || link === 'identity' ? value : rulesOf(this.state).link.etaOf(value);
    if (!Number.isFinite(level)) return new Float64Array();
    const table = this.evaluator.curve(order);
    return crossingsOf(table, rangeOf(table), level).map(this.#toField);
  }

  extrema(): Extremum[] {
    this.#requireOneCurve('extrema');
    const table = this.evaluator.curve(0);
    const { meanAt } = rulesOf(this.state).link;
    return extremaOf(table, rangeOf(table)).map((point) => ({
      ...point,
      x: this.#toField(point.x),
      y: meanAt(point.y),
    }));
  }

  get #toField(): (u: number) => number {
    return inverseScale(this.state.mean.terms[0].margins[0]);
  }

  #requireOwnScale(method: string): void {
    const [{ transform, cycle }] = this.state.mean.terms[0].margins;
    if ((transform ?? cycle) === undefined) return;
    throw splineError(
      'ERR_SPLINE_UNAVAILABLE',
      `${method}() needs a curve that is made of polynomials in its field; this one is ${transform ? `on the ${transform} scale` : 'a cycle'}`,
    );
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
