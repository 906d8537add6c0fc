// The result of gam and autoSpline for a list of quantiles.
//
// Each quantile has its own fit, and two of those may cross. At each row their values are therefore
// put in order. The true quantiles are in order, so an exchange never takes the pair further from them.
import { printable } from '../../fits/base.js';
import type { Interval } from '../../fits/types.js';
import type { Table } from '../../input/types.js';
import { optionsIn } from '../../options/check.js';
import { requireKnownOptions } from '../../options/names.js';
import { type Saved, seal } from '../../saved/envelope.js';
import type { AdditiveName } from '../request/request.js';
import type { GamBandOptions, GamFit } from './fit.js';
import type { GamSummary } from './summary.js';
import type { FieldTypes, ManyRows, OneRow, Typed, TYPING, Typing } from './typed-rows.js';
import { VIEW_OPTIONS, type ViewOptions } from './view.js';

export interface QuantilesSummary {
  readonly model: AdditiveName;
  readonly quantiles: readonly number[];
  readonly fits: readonly GamSummary[];
  toString(): string;
}

type Values = number | Float64Array;

const asArray = (values: Values): Float64Array =>
  typeof values === 'number' ? Float64Array.of(values) : values;

/** Sorts each row of `keys` across its arrays, in place, and moves the same row of `carried` along. */
function rearrange(keys: Float64Array[], ...carried: Float64Array[][]): void {
  const lists = [keys, ...carried];
  for (let i = 0; i < keys[0].length; i++) {
    for (let k = 1; k < keys.length; k++) {
      for (let j = k; j > 0 && keys[j][i] < keys[j - 1][i]; j--)
        for (const list of lists) [list[j - 1][i], list[j][i]] = [list[j][i], list[j - 1][i]];
    }
  }
}

/** Several quantiles of one y, which never cross. Each method gives one result for each, in their order. */
export class QuantileFits<Field extends string = string, Needed extends string = never> {
  declare readonly [TYPING]?: Typing<{ field: Field; needed: Needed }>;
  readonly model: AdditiveName;
  /** Ascending. */
  readonly quantiles: readonly number[];
  /** Each quantile's own fit, for its terms and statistics. Alone, their predictions may cross. */
  readonly fits: readonly GamFit[];
  readonly n: number;
  /** Those of all the fits, each once. */
  readonly warnings: GamFit['warnings'];

  /** @internal */
  constructor(fits: readonly GamFit[]) {
    ({ model: this.model, n: this.n } = fits[0]);
    this.quantiles = Object.freeze(fits.map(({ quantile }) => quantile ?? NaN));
    this.fits = Object.freeze([...fits]);
    const warnings = new Map(fits.flatMap((fit) => fit.warnings.map((one) => [one.message, one])));
    this.warnings = Object.freeze([...warnings.values()]);
    Object.freeze(this);
  }

  predict<Row, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    row: OneRow<Row, Its>,
    options?: ViewOptions,
  ): number[];
  predict<Rows, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    table: ManyRows<Rows, Its>,
    options?: ViewOptions,
  ): Float64Array[];
  predict(input: unknown, options?: ViewOptions): Values[] {
    requireKnownOptions('predict', optionsIn(options), VIEW_OPTIONS);
    const own: Values[] = this.fits.map((fit) => fit.predict(input as Table, options));
    const values = own.map(asArray);
    if (options?.derivative) this.#follow(input, options, values);
    else if (!options?.terms) rearrange(values);
    return typeof own[0] === 'number' ? values.map(([value]) => value) : values;
  }

  /** The lower edges are in order too, and so are the upper. */
  interval<Row, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    row: OneRow<Row, Its>,
    options?: GamBandOptions,
  ): Interval<number>[];
  interval<Rows, Its extends FieldTypes = FieldTypes>(
    this: Typed<Its>,
    table: ManyRows<Rows, Its>,
    options?: GamBandOptions,
  ): Interval[];
  interval(input: unknown, options?: GamBandOptions): Interval<Values>[] {
    const own: Interval<Values>[] = this.fits.map((one) => one.interval(input as Table, options));
    const [fit, se, lower, upper] = (['fit', 'se', 'lower', 'upper'] as const).map((part) =>
      own.map((band) => asArray(band[part])),
    );
    if (options?.derivative) this.#follow(input, options, fit, se, lower, upper);
    else if (!options?.terms) {
      rearrange(fit, se);
      rearrange(lower);
      rearrange(upper);
    }
    return own.map((band, k) =>
      typeof band.fit === 'number'
        ? { fit: fit[k][0], se: se[k][0], lower: lower[k][0], upper: upper[k][0] }
        : { fit: fit[k], se: se[k], lower: lower[k], upper: upper[k] },
    );
  }

  summary(): QuantilesSummary {
    const { model, quantiles } = this;
    const fits = this.fits.map((fit) => fit.summary());
    return printable<QuantilesSummary>({ model, quantiles, fits }, () => fits.join('\n'));
  }

  /** Everything but the input rows. `loadFit` restores it. */
  toJSON(): Saved {
    return seal('fit', {
      model: this.model,
      quantileFits: this.fits.map((fit) => JSON.stringify(fit)),
    });
  }

  toString(): string {
    return this.summary().toString();
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  /** A quantile's derivative is that of whichever fit holds its place. A term's effect has no order. */
  #follow(input: unknown, options: ViewOptions, ...carried: Float64Array[][]): void {
    const { terms, without, unknown } = options;
    if (terms) return;
    const heights = this.fits.map((fit) =>
      asArray(fit.predict(input as Table, { without, unknown })),
    );
    rearrange(heights, ...carried);
  }
}
