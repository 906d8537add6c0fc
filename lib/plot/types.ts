// The public types. They are CommonJS, so that both entry points can refer to them.
import type { Effect } from '../fits/evaluator.js';
import type { BandOptions } from '../fits/types.js';
import type { GamFit } from '../gam/result/fit.js';
import type { QuantileFits } from '../gam/result/quantile-fits.js';
import type { Column, LevelColumn, Numeric, Table } from '../input/types.js';
import type { AnyFit } from '../models/registry.js';

/** A fit; fits by key, as in the `fits` of `fitGroups`; or quantile fits of the same rows, which make a fan. */
export type Plottable =
  AnyFit | GamFit | ReadonlyMap<unknown, AnyFit | GamFit> | QuantileFits | readonly GamFit[];

export type XType = 'number' | 'date' | 'time';

/** One choice for the horizontal axis, or for a `GamFit` one for each of some fields. */
type ByField<Choice> = Choice | Readonly<Record<string, Choice>>;

/** Rows to draw, with x as the fitter takes it. Those with a missing value or no weight are left out. */
export interface PlotData {
  readonly x: LevelColumn | readonly Column[];
  readonly y: Column;
  readonly weights?: Column;
}

/** `level`, `kind`, `seed` and `draws` shape the band, as they do for `interval`. */
export interface PlotOptions extends BandOptions {
  /**
   * `'fit'` (default) is the curve, steps or surface, or the `'terms'` of a `GamFit` that is not one curve.
   * `'residuals'` are drawn against fitted values, and `'diagnostics'` check the model's assumptions.
   */
  readonly show?: 'fit' | 'terms' | 'residuals' | 'diagnostics';
  /** For a fit of a series: draws its history and this forecast, a count of steps or a table of rows. */
  readonly forecast?: number | Table;
  /** With `forecast`, also draws the trend and each cycle. */
  readonly components?: boolean;
  /** The name of one term of a `GamFit`, to draw alone. */
  readonly term?: string;
  /** Draws each row beside each term: the term's effect there, plus the row's residual. */
  readonly partialResiduals?: boolean;
  /** Draws a fit of several terms over its rows, along this field. */
  readonly along?: string;
  /** A CSS colour for each of some levels or groups. The rest get theirs by their sorted order. */
  readonly colors?: Readonly<Record<string, string>> | ReadonlyMap<unknown, string>;
  /** Whether the curves of a Map share a frame, or have a panel each. By default more than 10 have panels. */
  readonly layout?: 'overlay' | 'panels';
  /** `'response'` is y's own units, the default for one curve. `'link'` is where terms add up, their default. */
  readonly scale?: 'response' | 'link';
  /** As for `predict`. */
  readonly derivative?: number | readonly number[];
  /** As for `predict`. */
  readonly effect?: Effect;
  /** Whether curves have a band. By default they do, except in a fan and where more than 10 share a frame. */
  readonly band?: boolean;
  /**
   * The fit's `'rows'`, its `'cells'`, other rows (by key, for a Map of fits), or `false` for none.
   * By default the rows if the fit has them, or else its cells.
   */
  readonly data?: 'rows' | 'cells' | false | PlotData | ReadonlyMap<unknown, PlotData>;
  /** In three dimensions, which column (from 0) is held, and where. By default the last, mid-range. */
  readonly slice?: { readonly column?: 0 | 1 | 2; readonly at?: Numeric };
  /** Whether a surface is left blank far from the data. Default true. */
  readonly blank?: boolean;
  readonly title?: string;
  /** Names the horizontal axis. */
  readonly xLabel?: string;
  /** Names the vertical axis. */
  readonly yLabel?: string;
  /** Names a surface's values, or the keys of a Map. */
  readonly legendLabel?: string;
  /** `'date'` reads x as epoch milliseconds, and labels it in UTC. `'time'` reads it as hours, and labels it as a clock. Default: `'date'` if x held dates, or else `'number'`. */
  readonly xType?: ByField<XType>;
  /** Default `'linear'`. A log axis leaves out what is not above 0. */
  readonly xScale?: ByField<'linear' | 'log'>;
  readonly yScale?: 'linear' | 'log';
  /** The ends of the horizontal axis. The fit is extrapolated to fill it. */
  readonly xRange?: readonly [Numeric, Numeric];
  /** The ends of the vertical axis. */
  readonly yRange?: readonly [Numeric, Numeric];
  /** In pixels, from 240 to 4000. Default 720. */
  readonly width?: number;
  /** In pixels, from 160 to 4000. Default 440, or what the panels need. */
  readonly height?: number;
  /** `'auto'` (default) is transparent and suits any page. The others paint their own background. */
  readonly theme?: 'auto' | 'light' | 'dark';
}
