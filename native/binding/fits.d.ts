// The operations that fit a model with one lambda: from rows, to sums, and from sums.
import type { Signature, Threaded } from '../../binding.js';

/** Indices into the call's columns. */
export interface RowLayout {
  x: readonly number[];
  y: number;
  weights?: number;
}

export interface RowRules extends Threaded {
  omitMissing?: boolean;
  omitOutside?: boolean;
}

export interface OverRows extends RowRules {
  columns: RowLayout;
}

export type Criterion = 'gcv' | 'reml' | 'loocv';
export type Direction = 'increasing' | 'decreasing';
export type CurveType = 'linear' | 'cubic' | 'cubic0' | 'periodic';

export interface Selection {
  criterion: Criterion;
  alpha: number;
  dfOffset?: number;
  lambdas?: Float64Array;
  df?: number;
}

/** A count, Infinity for every distinct x, or positions that are ascending and distinct. */
export type Knots = number | Float64Array;

export interface BigSplineBasisSettings {
  type: CurveType;
  knots: Knots;
  /** Sums need it. */
  range?: Float64Array;
  /** A share of the range, or 0. */
  rounding: number;
  seed: number;
  autoKnots: boolean;
  autoRounding: boolean;
}

export interface BigTpsBasisSettings {
  dimensions: number;
  /** A count, or coordinates column by column. */
  knots: number | Float64Array;
  rank?: number;
  /** One step for each column. */
  rounding?: Float64Array;
  seed: number;
  standardize?: boolean;
}

export interface OrdSplineBasisSettings {
  knots: Knots;
  /** If given, x holds ranks from 1 to this. */
  levelCount?: number;
  monotone?: Direction;
}

export interface SmoothSplineBasisSettings {
  knots?: Knots;
  autoKnots?: boolean;
  /** Sums need it. */
  range?: Float64Array;
  tolerance?: number;
}

/** In units of spar. */
export interface SparSearch {
  low?: number;
  high?: number;
  tolerance?: number;
  relativeTolerance?: number;
  maxTrials?: number;
  trace: boolean;
}

export interface SparSelection extends Selection {
  monotone?: Direction;
  spar?: number;
  search?: SparSearch;
}

export type BigSplineSettings = BigSplineBasisSettings & Selection;
export type BigTpsSettings = BigTpsBasisSettings & Selection;
export type OrdSplineSettings = OrdSplineBasisSettings & Selection;
export type SmoothSplineSettings = SmoothSplineBasisSettings & SparSelection;

/** How many rows were left out. */
export interface Tally {
  missing: number;
  outside: number;
}

export interface PooledCells {
  /** Column by column. */
  x: Float64Array;
  y: Float64Array;
  count: Float64Array;
  /** Absent when it equals the count. */
  weight?: Float64Array;
}

/** See native/models/findings.h. */
export interface Findings {
  overshoot?: { value: number; y: Float64Array };
  roundingShare?: number;
  outliers?: { rows: Float64Array; size: number };
  noiseGrowth?: number;
  uneven?: { axis: number; quietAt: number; loudAt: number; ratio: number };
  gap?: Float64Array;
  gridStep?: number;
  sites?: number;
}

export interface Estimate extends Tally, Findings {
  n: number;
  lambda: number;
  df: number;
  rss: number;
  tss: number;
  knots: Float64Array;
  /** Absent if the rows were not pooled. */
  cells?: PooledCells;
  /** The end of the search at which lambda lies, if any. */
  bound?: 'smooth' | 'rough';
  converged: boolean;
  impreciseRss: boolean;
  /** What shows that more knots are needed, if anything does. */
  knotsTooFew?: 'residuals' | 'df';
}

export interface DenseEstimate extends Estimate {
  /** Coefficients, then a root of their covariance for unit noise. */
  posterior: Float64Array;
}

export interface BigSplineResult extends DenseEstimate {
  range: Float64Array;
  rounding: number;
  /** A rounding that would resolve the rows, if this one does not. */
  finerRounding?: number;
}

export interface BigTpsResult extends DenseEstimate {
  /** min and max of each column of x. */
  range: Float64Array;
  rank: number;
  centre: Float64Array;
  scale: number;
  /** If present, x was divided by these, and so are `knots`, `centre` and `scale`. */
  spans?: Float64Array;
  blurred: boolean;
}

export interface OrdSplineResult extends DenseEstimate {
  cells: PooledCells;
}

export interface SmoothSplineResult extends Estimate {
  /** See native/solve/chain_posterior.h. */
  links: Float64Array;
  /** What was subtracted from y. */
  pilot: number;
  /** Of a monotone fit. */
  slopes?: Float64Array;
  /** The four bands of X'WX, then X'Wy. */
  products: Float64Array;
  ratio: number;
  /** What the weights were multiplied by, to average 1. */
  weightScale: number;
  tolerance: number;
  loocv: number;
  iterations: number;
  trace?: { lambda: number; df: number; score: number }[];
}

// Sums are saved as they are. In all of them, `level` is what was subtracted from y.

/** See native/reduce/cells.h. */
export interface CellSums {
  kind: 'cells';
  n: number;
  level: number;
  dimensions: number;
  within: number;
  keys: Float64Array;
  count: Float64Array;
  weight: Float64Array;
  mean: Float64Array;
}

/** See native/reduce/intervals.h. */
export interface MomentSums {
  kind: 'moments';
  n: number;
  level: number;
  sums: Float64Array;
}

/** See native/reduce/gram.h. */
export interface GramSums {
  kind: 'gram';
  n: number;
  level: number;
  side: number;
  constant: number;
  /** Which basis the products are in: see native/basis/thin_plate.h. */
  cardinals: number;
  products: Float64Array;
}

export type Sums = CellSums | MomentSums | GramSums;

export interface SumResult extends Tally {
  sums: Sums;
}

export interface FromSums extends Threaded {
  sums: Sums;
}

export interface ModelSignatures {
  BigSpline: Signature<BigSplineSettings, BigSplineResult>;
  BigTps: Signature<BigTpsSettings, BigTpsResult>;
  OrdSpline: Signature<OrdSplineSettings, OrdSplineResult>;
  SmoothSpline: Signature<SmoothSplineSettings, SmoothSplineResult>;
}
export type ModelSuffix = keyof ModelSignatures;

export interface FitRowOperations {
  fitBigSpline: Signature<BigSplineSettings & OverRows, BigSplineResult>;
  fitBigTps: Signature<BigTpsSettings & OverRows, BigTpsResult>;
  fitOrdSpline: Signature<OrdSplineSettings & OverRows, OrdSplineResult>;
  fitSmoothSpline: Signature<SmoothSplineSettings & OverRows, SmoothSplineResult>;

  sumBigSpline: Signature<BigSplineBasisSettings & OverRows, SumResult>;
  sumBigTps: Signature<BigTpsBasisSettings & OverRows, SumResult>;
  sumOrdSpline: Signature<OverRows, SumResult>;
  sumSmoothSpline: Signature<SmoothSplineBasisSettings & OverRows, SumResult>;

  /** The cells that smoothSpline would pool the rows into. */
  countDistinct: Signature<SmoothSplineBasisSettings & OverRows, { count: number }>;
}

export interface FitOperations {
  solveBigSpline: Signature<BigSplineSettings & FromSums, BigSplineResult>;
  solveBigTps: Signature<BigTpsSettings & FromSums, BigTpsResult>;
  solveOrdSpline: Signature<OrdSplineSettings & FromSums, OrdSplineResult>;
  solveSmoothSpline: Signature<SmoothSplineSettings & FromSums, SmoothSplineResult>;

  mergeSums: Signature<{ sums: [Sums, Sums] }, Sums>;
  mergePlateSums: Signature<BigTpsBasisSettings & { sums: [Sums, Sums] }, Sums>;
  defaultKnotCount: Signature<{ distinct: number }, { count: number }>;
}
