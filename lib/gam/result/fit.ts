// The result of gam and autoSpline.
import type { Columns } from '../../../binding.js';
import { splineError } from '../../errors.js';
import { BAND_OPTIONS, readBand, requireEnoughDraws } from '../../fits/band-options.js';
import { FitBase, printable } from '../../fits/base.js';
import { coordinateOf, integralBetween } from '../../fits/curve.js';
import type { Extremum } from '../../fits/landmarks.js';
import { Memo } from '../../fits/memo.js';
import { requireNewWeight, requireNoWeights } from '../../fits/new-weights.js';
import { intoOut, readOut, requireNoOut } from '../../fits/out.js';
import { type Pieces, piecesOf } from '../../fits/pieces.js';
import type { BandOptions, Interval, OutOption } from '../../fits/types.js';
import { type Numbers, numbersOf, readAll } from '../../input/numbers.js';
import { readColumns } from '../../input/rows.js';
import type { Column, Table, Value } from '../../input/types.js';
import type { Matrix } from '../../matrix.js';
import { native } from '../../native.js';
import { type Options, optionsIn } from '../../options/check.js';
import { requireKnownOptions } from '../../options/names.js';
import { coefficientTable } from './coefficients.js';
import { type CompareOptions, compareRows } from './comparison.js';
import { type EffectOptions, type EffectTable, effectTable } from './effects.js';
import { GamCurve } from './curve.js';
import { GamEvaluator } from './evaluator.js';
import type { Distribution, PredictionBand } from '../families/family.js';
import { type Family, rulesOf } from '../families/index.js';
import type { Link } from '../families/links.js';
import { chanceOf } from '../families/ordinal.js';
import { dataOf, describeFields, type FittedField, type GamData } from './fields.js';
import type { Label } from '../request/labels.js';
import { type NewRows, RowReader } from './new-rows.js';
import type { AdditiveName } from '../request/request.js';
import { forEachOutside } from './outside.js';
import { outcomesIn } from './outcomes.js';
import { type Score, scoreOf } from '../../scoring/score.js';
import { readResidualKind, residualsOf } from './residuals.js';
import type { Accessors } from './scoring.js';
import { type GamState, isOneCurve } from './state.js';
import { describeTerms, findingsOf, type FittedTerm, type GamSummary, printed } from './summary.js';
import type { AnyRows, FieldTypes, ManyRows, OneRow, Typed, TYPING, Typing } from './typed-rows.js';
import { readView, termsIn, type View, VIEW_OPTIONS, type ViewOptions } from './view.js';

export interface GamBandOptions extends ViewOptions, BandOptions {
  /** For a prediction band: the new rows' weights, as a number, a column or a field. Default 1. */
  readonly weights?: number | string | Column;
}

export interface ResidualOptions {
  /**
   * `'response'` (default) is y less `fitted()`. `'pearson'` divides that by the row's standard
   * deviation at unit dispersion, and the squares of `'deviance'` sum to the deviance of uncorrelated rows.
   */
  readonly kind?: 'response' | 'pearson' | 'deviance';
}

/** What a fit has in this process, and loses when it is saved. */
export interface GamAttachments {
  /** The input, one for each of the state's columns. */
  readonly columns?: () => readonly Numbers[];
  readonly threads?: number;
  /** Among the state's columns, those that say which rows are neighbours. */
  readonly ordering?: { readonly time?: number; readonly series?: number };
  /** The functions that gave y and the weights, if any did. */
  readonly accessors?: Accessors;
}

const CUBIC_ORDER = 4;

/**
 * A fitted additive model. Wherever it takes a table, a field may also hold one value for all the
 * rows; and a fit in one field also takes a number or a column. `Field` names its table's fields, and
 * `Needed` those that its terms read.
 */
export class GamFit<Field extends string = string, Needed extends string = never> extends FitBase {
  declare readonly [TYPING]?: Typing<{ field: Field; needed: Needed }>;
  readonly model: AdditiveName;
  readonly family: Family;
  /** The quantile that was fitted, or undefined for a mean. */
  readonly quantile: number | undefined;
  /** The scale on which the terms add up. */
  readonly link: Link['name'];
  /** Of the negative binomial, or the beta. */
  readonly theta: number | undefined;
  /** Of the Tweedie. */
  readonly power: number | undefined;
  /** Of an ordered y, or a binomial one of words, lowest first. If they were given, y counts as its index among them. */
  readonly levels: readonly Label[] | undefined;
  /** Of neighbouring rows' noise; 0 for none. */
  readonly correlation: number;
  /** For a Gaussian fit, the weighted residual sum of squares; for a quantile, twice the pinball loss. */
  readonly deviance: number;
  /** The share of the intercept's deviance that the terms remove. */
  readonly devianceExplained: number;
  /** The share of y's variance that the fitted values explain. */
  readonly rSquared: number;
  /** The typical error in y's units: the root of the weighted mean square of y less the fitted values. */
  readonly rmse: number;
  /** For a Gaussian fit, the noise's variance; NaN if the fit interpolates every row. */
  readonly dispersion: number;
  /** The passes that were summed and solved. */
  readonly iterations: number;
  readonly terms: readonly FittedTerm[];
  /** Those of the log of the noise's variance; none if it is constant. */
  readonly varianceTerms: readonly FittedTerm[];

  readonly #state: GamState;
  readonly #attachments: GamAttachments;
  readonly #evaluator: GamEvaluator;
  readonly #curve: GamCurve;
  readonly #reader: RowReader;
  readonly #memo = new Memo();

  /** @internal */
  constructor(state: GamState, attachments: GamAttachments) {
    super(state, state);
    this.model = state.model;
    this.family = state.family;
    this.quantile = state.quantile;
    this.theta = rulesOf(state).shapeOption === 'theta' ? state.shape : undefined;
    this.power = rulesOf(state).shapeOption === 'power' ? state.shape : undefined;
    this.link = rulesOf(state).link.name;
    const levels = state.levels ?? state.ordered?.values;
    this.levels = levels && Object.freeze([...levels]);
    this.correlation = state.correlation;
    this.deviance = state.deviance;
    this.devianceExplained = state.nullDeviance > 0 ? 1 - state.deviance / state.nullDeviance : 1;
    const isPlain = rulesOf(state).isLeastSquares && !state.logVariance && state.correlation === 0;
    const hasSquares = isPlain && state.offset === undefined;
    this.rSquared = state.rSquared ?? (hasSquares ? this.devianceExplained : NaN);
    this.rmse =
      state.rmse ??
      (isPlain && state.weights === undefined ? Math.sqrt(state.deviance / state.n) : NaN);
    this.dispersion = state.dispersion;
    this.iterations = state.iterations;
    this.terms = describeTerms(state, state.mean);
    this.varianceTerms = state.logVariance
      ? describeTerms(state, state.logVariance)
      : Object.freeze([]);
    this.#state = state;
    this.#attachments = attachments;
    this.#evaluator = new GamEvaluator(state, attachments.threads);
    this.#curve = new GamCurve(state, this.#evaluator);
    this.#reader = new RowReader(state);
    Object.freeze(this);
  }

  /** @internal */
  static attachmentsOf(fit: GamFit): GamAttachments {
    return fit.#attachments;
  }

  /** The fields that the terms, the variance terms and the offset read. */
  get fields(): readonly FittedField[] {
    return this.#memo.get('fields', () => describeFields(this.#state));
  }

  /** The field of y, or `'y'` if it was a column or an accessor. */
  get response(): string {
    return this.#state.columns[this.#state.y].field;
  }

  /** The field that is added on the link scale. */
  get offset(): string | undefined {
    const { columns, offset } = this.#state;
    return offset === undefined ? undefined : columns[offset].field;
  }

  /** The input rows, read afresh; undefined if the fit does not have them. */
  get data(): GamData | undefined {
    const input = this.#attachments.columns?.();
    return input && dataOf(this.#state, input);
  }

  /** The intercept, and then each term's: its values at the knots, its levels' effects or its slope. */
  get coefficients(): Float64Array {
    return this.#memo.get('coefficients', () => this.#evaluator.coefficients());
  }

  /** This times its transpose is the Bayesian covariance of the coefficients. */
  get covarianceRoot(): Matrix {
    return this.#memo.get('covarianceRoot', () => this.#evaluator.covarianceRoot());
  }

  /** The fitted value at each row. A missing value gives NaN. */
  predict<Row, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    row: OneRow<Row, Its>,
    options?: ViewOptions,
  ): number;
  predict<Rows, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    table: ManyRows<Rows, Its>,
    options?: ViewOptions & OutOption,
  ): Float64Array;
  predict(input: unknown, given?: unknown): number | Float64Array {
    const options = optionsIn(given);
    if (given !== undefined) requireKnownOptions('predict', options, [...VIEW_OPTIONS, 'out']);
    const view = readView(options, this.#state);
    const plainCurve =
      isOneCurve(this.#state.mean) &&
      view.link === 'identity' &&
      (view.offset ?? view.offsetSlope) === undefined &&
      !view.terms &&
      !this.#state.modelsMissing &&
      !this.#state.bounds &&
      !this.#state.mean.terms[0].margins.some(({ transform, cycle }) => transform ?? cycle);
    const curve = plainCurve
      ? this.#evaluator.curve(Math.max(0, ...(view.derivatives ?? [])))
      : undefined;
    if (curve && typeof input === 'number') {
      requireNoOut(options.out);
      return native.curveValue(curve.edges, curve.pieces, curve.period, coordinateOf(input, 'x'));
    }
    const rows = this.#read(input, view);
    const columns = readColumns(rows.columns);
    if (rows.single) {
      requireNoOut(options.out);
      return this.#evaluator.values(view, columns).fit[0];
    }
    const out = readOut(options.out, rows.columns[0].length, "the table's");
    return intoOut(
      out,
      columns,
      (into) => this.#evaluator.values(view, columns, { out: into }).fit,
    );
  }

  /** The fitted values, with their standard errors and a band that is built on the link scale. */
  interval<Row, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    row: OneRow<Row, Its>,
    options?: GamBandOptions,
  ): Interval<number>;
  interval<Rows, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    table: ManyRows<Rows, Its>,
    options?: GamBandOptions,
  ): Interval;
  interval(input: unknown, given?: unknown): Interval<number> | Interval {
    const options = optionsIn(given);
    requireKnownOptions('interval', options, [...VIEW_OPTIONS, ...BAND_OPTIONS, 'weights']);
    const view = readView(options, this.#state);
    const band = readBand(options);
    const isForNewRows = band.kind === 'prediction';
    const predictionBand = isForNewRows ? this.#predictionBand(view, band.level) : undefined;
    if (!isForNewRows) requireNoWeights(options.weights);
    if (band.kind === 'simultaneous') requireEnoughDraws(band);
    const rows = this.#read(input, view, isForNewRows);
    const columns = readColumns(rows.columns);
    const multiplier =
      band.kind === 'simultaneous'
        ? this.#evaluator.simultaneousMultiplier(view, band, () => rows.columns.map(readAll))
        : this.#evaluator.pointwiseMultiplier(band.level);
    const result = this.#evaluator.values(view, columns, {
      band: this.#evaluator.band(multiplier, isForNewRows),
    });
    if (predictionBand)
      widenToNewRows(
        result,
        predictionBand,
        this.#noiseAt(columns, result.fit, view),
        newWeights(rows, options),
        (weight) => this.#distribution().precisionOf?.(weight, this.#state) ?? weight,
      );
    return rows.single
      ? { fit: result.fit[0], se: result.se[0], lower: result.lower[0], upper: result.upper[0] }
      : result;
  }

  /** `predict(a) - predict(b)` row by row, with its band. One row may be set against a table. */
  compare<A, B, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    a: OneRow<A, Its>,
    b: OneRow<B, Its>,
    options?: CompareOptions,
  ): Interval<number>;
  compare<A, B, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    a: AnyRows<A, Its>,
    b: AnyRows<B, Its>,
    options?: CompareOptions,
  ): Interval;
  compare(a: unknown, b: unknown, options?: unknown): Interval<number> | Interval {
    const read = (view: View) => [this.#read(a, view), this.#read(b, view)] as const;
    return compareRows(this.#state, this.#evaluator, read, options);
  }

  /** One term on a grid of its fields, in y's units, with the other terms at their average and no offset. */
  effect(name: string, options?: EffectOptions): EffectTable {
    return effectTable(this.#state, this.#evaluator, name, options);
  }

  /** For an ordered y: the chance of each of `levels`, at each row. */
  probabilities<Row, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    row: OneRow<Row, Its>,
    options?: Pick<ViewOptions, 'unknown' | 'without'>,
  ): number[];
  probabilities<Rows, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    table: ManyRows<Rows, Its>,
    options?: Pick<ViewOptions, 'unknown' | 'without'>,
  ): Float64Array[];
  probabilities(input: unknown, given?: unknown): number[] | Float64Array[] {
    const options = optionsIn(given);
    requireKnownOptions('probabilities', options, ['unknown', 'without']);
    const { ordered, levels } = this.#state;
    if (!ordered)
      throw splineError(
        'ERR_SPLINE_UNAVAILABLE',
        `probabilities() needs family 'ordinal'; this fit has family '${this.family}'. Use predict(table)`,
      );
    const view = readView({ ...options, scale: 'link' }, this.#state);
    const rows = this.#read(input, view);
    const etas = this.#evaluator.values(view, readColumns(rows.columns)).fit;
    // A level that was given, and that no row has, has no chance.
    const chances = Array.from(levels?.keys() ?? ordered.values, (value) => {
      const level = ordered.values.indexOf(value);
      return etas.map((eta) => (level < 0 ? 0 * Math.abs(eta) : chanceOf(ordered, level, eta)));
    });
    return rows.single ? chances.map(([chance]) => chance) : chances;
  }

  /** The standard deviation of a new row of weight 1. */
  noise<Row, Its extends FieldTypes = FieldTypes>(this: Typed<Its>, row: OneRow<Row, Its>): number;
  noise<Rows, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    table: ManyRows<Rows, Its>,
  ): Float64Array;
  noise(input: unknown): number | Float64Array {
    this.#distribution();
    const view = readView({}, this.#state);
    const { logVariance } = this.#state;
    // A Gaussian row's noise does not depend on its mean, so the mean's fields are not needed.
    const rows = logVariance
      ? this.#reader.read(input, logVariance.terms, [])
      : this.#read(input, view);
    const columns = readColumns(rows.columns);
    const means = logVariance
      ? new Float64Array(rows.columns[0].length)
      : this.#evaluator.values(view, columns).fit;
    const noise = this.#noiseAt(columns, means, view);
    return rows.single ? noise[0] : noise;
  }

  /** 1 for each row in which a field is beyond the data, or a level is unknown. */
  outside<Rows, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    table: AnyRows<Rows, Its>,
  ): Uint8Array;
  outside(table: unknown): Uint8Array {
    const { columns } = this.#reader.read(table, this.#state.mean.terms, [], true);
    const flags = new Uint8Array(columns[0].length);
    forEachOutside(this.#state, columns, (row) => (flags[row] = 1));
    return flags;
  }

  /**
   * How well the fit predicts the y of these rows. If it had weights and the table has their field,
   * they count. Rows that lack y, or get no prediction, are left out.
   */
  score<Rows, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    table: ManyRows<Rows, Its>,
    options?: Pick<ViewOptions, 'unknown' | 'without'>,
  ): Score;
  score(table: Table, options?: Pick<ViewOptions, 'unknown' | 'without'>): Score {
    requireKnownOptions('score', optionsIn(options), ['unknown', 'without']);
    return scoreOf(...outcomesIn(this, this.#state, table, options, this.#attachments.accessors));
  }

  /** One value for each input row, in input order, on the scale of y; NaN for an omitted row. */
  fitted(): Float64Array {
    return this.#atRows('fitted').fitted;
  }

  residuals(options?: ResidualOptions): Float64Array {
    const kind = readResidualKind(options, this.#state);
    const { fitted, input, columns } = this.#atRows('residuals');
    const { logVariance } = this.#state;
    return residualsOf(kind, this.#state, {
      fitted,
      input,
      variances: () => logVariance && this.#evaluator.relativeVariances(logVariance, columns, true),
    });
  }

  /** One row for each of the table's. Times `coefficients`, it gives the link, less any offset. */
  design<Rows, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    table: AnyRows<Rows, Its>,
  ): Matrix;
  design(table: unknown): Matrix {
    const rows = this.#read(table, { link: 'identity' });
    return this.#evaluator.design(readColumns(rows.columns), rows.columns[0].length);
  }

  /** The integral of the curve from a to b. The fit must be one curve, with the identity link. */
  integrate(a: NonNullable<Value>, b: NonNullable<Value>): number {
    return integralBetween(this.#curve.polynomials('integrate'), a, b);
  }

  /** The curve's polynomial pieces. The fit must be one curve, with the identity link. */
  pieces(): Pieces {
    return piecesOf(this.#curve.polynomials('pieces'), CUBIC_ORDER);
  }

  /** For one curve: every x between its outer knots where it, or its derivative, equals y, ascending. */
  crossings(y: NonNullable<Value>, options?: Omit<ViewOptions, 'terms'>): Float64Array {
    return this.#curve.crossings(y, options);
  }

  /** For one curve: its peaks and troughs on the scale of y, in ascending order of x. */
  extrema(): Extremum[] {
    return this.#curve.extrema();
  }

  summary(): GamSummary {
    const { model, family, link, quantile, n, df, deviance, devianceExplained, dispersion } = this;
    const { rSquared, rmse, aic, bic, correlation, terms, warnings } = this;
    const findings = findingsOf(this.#state, this.#evaluator);
    const refits = [...(this.#state.refits ?? [])];
    const fields = {
      model,
      family,
      link,
      quantile,
      n,
      df,
      deviance,
      devianceExplained,
      dispersion,
    };
    // They need the covariance, which printing does not.
    const coefficients = (): GamSummary['coefficients'] =>
      this.#memo.get('table', () =>
        Object.freeze(
          coefficientTable(this.#state, this.#evaluator).map((row) => Object.freeze(row)),
        ),
      );
    return printable<GamSummary>(
      {
        ...fields,
        rSquared,
        rmse,
        aic,
        bic,
        correlation,
        terms,
        get coefficients() {
          return coefficients();
        },
        findings,
        refits,
        warnings,
      },
      printed,
    );
  }

  #read(input: unknown, view: View, withNoise = false): NewRows {
    const { mean, logVariance } = this.#state;
    const terms = [...termsIn(mean, view), ...((withNoise ? logVariance?.terms : undefined) ?? [])];
    return this.#reader.read(
      input,
      terms,
      view.offset === undefined ? [] : [view.offset],
      view.averagesUnknown,
    );
  }

  #predictionBand(view: View, level: number): PredictionBand {
    const { predictionBand, link } = rulesOf(this.#state);
    const isWhole =
      (!view.terms || view.keepsIntercept === true) && !view.derivatives && view.link === link.name;
    if (isWhole && typeof predictionBand !== 'string')
      return predictionBand(this.#state, {
        level,
        multiplier: this.#evaluator.pointwiseMultiplier(level),
      });
    const reason =
      typeof predictionBand === 'string'
        ? predictionBand
        : 'a new row has no derivative, terms or link of its own';
    throw splineError('ERR_SPLINE_OPTION', `kind 'prediction' makes no sense here: ${reason}`);
  }

  #distribution(): Distribution {
    const { distribution } = rulesOf(this.#state);
    if (distribution) return distribution;
    throw splineError(
      'ERR_SPLINE_UNAVAILABLE',
      'noise() needs a fit of the mean, and this is a quantile. Fit two quantiles to see the spread',
    );
  }

  #noiseAt(columns: Columns, means: Float64Array, view: View): Float64Array {
    const state = this.#state;
    const distribution = this.#distribution();
    const ratios =
      state.logVariance &&
      this.#evaluator.relativeVariances(state.logVariance, columns, false, view.averagesUnknown);
    return means.map(
      (mean, i) =>
        0 * mean +
        Math.sqrt(state.dispersion * distribution.variance(mean, state) * (ratios?.[i] ?? 1)),
    );
  }

  #atRows(method: string): { fitted: Float64Array; input: readonly Numbers[]; columns: Columns } {
    const input = this.#attachments.columns?.();
    if (!input) {
      throw splineError(
        'ERR_SPLINE_UNAVAILABLE',
        `${method}() needs the input rows, and this fit has none: it was loaded, made from sums, or made with keepData: false. Use predict(table)`,
      );
    }
    const columns = readColumns(input);
    const { fit } = this.#evaluator.values(readView({}, this.#state), columns, { lenient: true });
    const { modelsMissing, y, weights, offset } = this.#state;
    for (const [k, column] of columns.entries()) {
      if (modelsMissing && ![y, weights, offset].includes(k)) continue;
      if (!(column instanceof Float64Array || column instanceof Float32Array)) continue;
      for (let i = 0; i < column.length; i++) if (Number.isNaN(column[i])) fit[i] = NaN;
    }
    return { fitted: fit, input, columns };
  }
}

function newWeights(rows: NewRows, { weights }: Options): Float64Array | undefined {
  if (weights === undefined) return undefined;
  return readAll(numbersOf(rows.extra(weights, 'weights'), 'weights')).map((weight, i) =>
    requireNewWeight(weight, i),
  );
}

/** Turns a confidence band on the scale of y into a prediction band, in place. */
function widenToNewRows(
  { fit, se, lower, upper }: Interval,
  band: PredictionBand,
  noise: Float64Array,
  weights: Float64Array | undefined,
  precisionOf: (weight: number) => number,
): void {
  for (let i = 0; i < fit.length; i++) {
    const weight = weights?.[i] ?? 1;
    se[i] = Math.hypot(se[i], noise[i] / Math.sqrt(precisionOf(weight)));
    [lower[i], upper[i]] = band({ mean: fit[i], deviation: se[i], weight });
  }
}
