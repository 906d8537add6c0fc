// Refuses the options of toSvg that cannot apply to what is being drawn.
import { refusal, splineError } from '../errors.js';
import { dimensionsOf, drawsAs, isAdditive, modelsThat, traitsOf } from '../models/traits.js';
import { integerFrom, type Options, readChoice, readNumber } from '../options/check.js';
import { option, type Wording, words } from '../words.js';
import { unrolled } from './cycles.mjs';
import { hasPartialResiduals } from './partial-residuals.mjs';
import { hasTerms, isSurface, type Subject } from './subject.mjs';
import type { PlotOptions } from './types.js';

/** The options that are passed on to `predict`, and those that `interval` takes besides. */
export const VIEW = ['derivative', 'effect', 'scale'];
export const BAND = ['level', 'kind', 'seed', 'draws'];
/** Those that a fit over its rows does not take. */
export const NOT_ALONG = [
  ...VIEW,
  'term',
  'partialResiduals',
  'layout',
  'slice',
  'blank',
  'components',
];

/** Refuses options that would be ignored. `false` asks for nothing, so it always stands. */
export function forbid(options: Options, names: readonly string[], reason: Wording): void {
  const name = names.find((known) => options[known] !== undefined && options[known] !== false);
  if (name) throw refusal('ERR_SPLINE_OPTION', name, words`left out ${reason}`, options[name]);
}

function requireRelevantToTerms(options: Options, { series, groups }: Subject): void {
  const { fit } = series[0];
  const all = isAdditive(fit) ? fit.terms : [];
  const term = readChoice(
    'term',
    options.term,
    all.map(({ name }) => name),
  );
  const terms = all.filter(({ name }) => name === (term ?? name));
  const margins = Math.max(
    0,
    ...terms.map(({ knots }) => (Array.isArray(knots) ? knots.length : 0)),
  );
  forbid(options, ['layout'], 'for terms, which are drawn side by side');
  if (readChoice('scale', options.scale, ['response', 'link']) === 'response')
    forbid(options, ['derivative'], words`for terms with ${option('scale', 'response')}`);
  if (options.derivative) forbid(options, ['partialResiduals'], 'with a derivative');
  if (options.data === false) forbid(options, ['partialResiduals'], 'with data: false');
  const hasResiduals =
    isAdditive(fit) &&
    unrolled(fit).fit.terms.some(
      (own) => own.name === (term ?? own.name) && hasPartialResiduals(fit, own),
    );
  if (!hasResiduals)
    forbid(
      options,
      ['partialResiduals'],
      'unless a term is a curve in a field, or the levels of one',
    );
  if (!terms.some(({ knots, levels }) => knots instanceof Float64Array && levels))
    forbid(options, ['colors'], 'unless a term has a curve for each level');
  if (typeof options.data === 'object' || options.data === 'cells')
    forbid(
      options,
      ['data'],
      "or be 'rows' or false for terms, which show only where the fit's rows lie",
    );
  if (margins < 3) forbid(options, ['slice'], 'unless a term has three margins');
  if (margins < 2) forbid(options, ['blank'], 'unless a term is a surface');
  if (margins < 2 || terms.length > 1 || groups !== undefined)
    forbid(options, ['yScale'], "for terms, unless it is one surface's vertical axis");
  if (terms.length > 1) forbid(options, ['xRange', 'derivative'], 'unless `term` picks one term');
  if (terms.some(({ knots, levels }) => levels && !knots))
    forbid(options, ['xRange', 'derivative'], 'for levels');
  if (margins > 0) forbid(options, ['derivative'], 'for a term that is a surface');
  readNumber('derivative', options.derivative, integerFrom(0, 3));
}

export function requireRelevant(
  options: Options,
  show: NonNullable<PlotOptions['show']> | 'along',
  subject: Subject,
): void {
  const { series, groups } = subject;
  const { fit } = series[0];
  if (options.forecast !== undefined) {
    if (groups !== undefined || subject.isFan === true || !isAdditive(fit))
      forbid(options, ['forecast'], 'unless the fit is one from autoGam, with time');
    const unused = [
      'show',
      'term',
      'layout',
      ...VIEW,
      'kind',
      'seed',
      'draws',
      'slice',
      'blank',
      'xScale',
      'yScale',
      'partialResiduals',
      'colors',
    ];
    forbid(options, options.data === 'rows' ? unused : [...unused, 'data'], 'for a forecast');
    return;
  }
  forbid(options, ['components'], 'unless forecast is given');
  if (show === 'along') {
    forbid(
      options,
      typeof options.data === 'object' ? ['data'] : NOT_ALONG,
      'for a fit over its own rows',
    );
    if (options.band === false) forbid(options, BAND, 'with band: false');
    return;
  }
  if (show !== 'terms') {
    forbid(options, ['partialResiduals'], words`with ${option('show', show)}`);
    if (groups === undefined || options.layout === 'panels')
      forbid(options, ['colors'], 'unless groups share a frame');
  }
  if (groups === undefined) forbid(options, ['layout'], 'unless the fit is a Map');
  if (show === 'residuals' || show === 'diagnostics') {
    const unused = [...VIEW, 'band', ...BAND, 'slice', 'blank', 'term', 'layout', 'yScale'];
    if (show === 'diagnostics') unused.push('data', 'xScale', 'xRange', 'yRange');
    forbid(options, unused, words`with ${option('show', show)}`);
    if (options.data === false)
      throw splineError(
        'ERR_SPLINE_OPTION',
        words`data: false contradicts ${option('show', show)}`,
      );
    if (show === 'diagnostics' && groups !== undefined)
      throw refusal(
        'ERR_SPLINE_TYPE',
        'fit',
        words`one fit, and not a Map, for ${option('show', 'diagnostics')}`,
        groups,
      );
    if (hasTerms(fit) && typeof options.data === 'object')
      forbid(options, ['data'], 'for a fit of several terms');
    return;
  }
  if (options.band === false) forbid(options, BAND, 'with band: false');
  if (series.some((each) => !traitsOf(each.fit.model).effects)) {
    const models = modelsThat(({ effects }) => effects).join(' or ');
    forbid(options, ['effect'], `unless the fit is from ${models}`);
  }
  if (show === 'terms') {
    requireRelevantToTerms(options, subject);
    return;
  }
  if (!isSurface(fit) || dimensionsOf(fit) < 3)
    forbid(options, ['slice'], 'unless the fit has three dimensions');
  else forbid(options, ['data'], 'for a slice, since the rows do not lie in it');
  if (isSurface(fit)) forbid(options, ['band', ...BAND], 'for a surface, which has no band');
  else forbid(options, ['blank'], 'unless the fit is a surface');
  if (drawsAs(fit, 'steps')) forbid(options, ['xRange', 'xScale'], 'for levels');
}
