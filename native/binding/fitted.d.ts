// The operations on bases, and on finished fits, which JavaScript holds as plain arrays.
import type { Signature, Threaded } from '../../binding.js';
import type { CurveType } from './fits.js';

/** One column for each dimension. */
export type Points = readonly Float64Array[];

export interface NativeMatrix {
  columns: number;
  data: Float64Array;
}

export interface PenaltyPolySettings extends Threaded {
  knots: Float64Array;
  order: number;
  form: 'bernoulli' | 'periodic' | 'classic';
  range?: Float64Array;
  rescale: boolean;
}

export interface BasisPolySettings extends PenaltyPolySettings {
  x: Float64Array;
  derivative: number;
  intercept: boolean;
  ridge: boolean;
}

export type CurveBasis =
  | { family: 'kernel'; type: CurveType; knots: Float64Array; range: Float64Array }
  | { family: 'ordinal' | 'steps'; knots: Float64Array; levelCount: number }
  | { family: 'plate'; knots: Float64Array };

export interface PlateBasis {
  /** Column by column. */
  knots: Float64Array;
  dimensions: number;
}

export interface DenseView<Basis> extends Threaded {
  basis: Basis;
  /** Coefficients, then a root of their covariance for unit noise if a band is wanted. */
  posterior: Float64Array;
  /** For a surface: 0 for values, or 1 more than the axis to differentiate along. */
  derivative: number;
}

export interface Chain extends Threaded {
  knots: Float64Array;
  links: Float64Array;
  pilot: number;
  slopes?: Float64Array;
}

/** See simd::Curve in native/simd/kernels.h. */
export interface CurveTable {
  edges: Float64Array;
  pieces: Float64Array;
  roots?: Float64Array;
  /** The last break. */
  end: number;
  period: number;
  least?: number;
  most?: number;
}

export interface AtPoints extends Threaded {
  x: Points;
}

export interface ValuesRequest extends AtPoints {
  out?: Float64Array;
}

export interface NativeValues {
  /** Empty if the values went to `out`. */
  fit: Float64Array;
}

/** se = sigma sqrt(variance + noise), and the band is multiplier * se to either side. */
export interface BandScale {
  multiplier: number;
  noise: number;
  sigma: number;
}

export type IntervalRequest = AtPoints & BandScale;

export interface NativeInterval {
  fit: Float64Array;
  se: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

export interface Draws {
  level: number;
  seed: number;
  draws: number;
  residualDf: number;
}

export interface BandMultiplier {
  multiplier: number;
}

export interface FittedOperations {
  basisPoly: Signature<BasisPolySettings, NativeMatrix>;
  penaltyPoly: Signature<PenaltyPolySettings, NativeMatrix>;

  curveValues: Signature<CurveTable & ValuesRequest, NativeValues>;
  curveInterval: Signature<CurveTable & IntervalRequest, NativeInterval>;

  denseTable: Signature<DenseView<CurveBasis>, CurveTable>;
  denseDesign: Signature<{ basis: CurveBasis } & AtPoints, NativeMatrix>;
  denseBand: Signature<DenseView<CurveBasis> & Draws & { grid: Points }, BandMultiplier>;

  /** In x's own units. */
  plateDesign: Signature<{ basis: PlateBasis } & AtPoints, NativeMatrix>;
  surfaceValues: Signature<DenseView<PlateBasis> & ValuesRequest, NativeValues>;
  surfaceInterval: Signature<DenseView<PlateBasis> & IntervalRequest, NativeInterval>;
  surfaceBand: Signature<DenseView<PlateBasis> & Draws & { grid: Points }, BandMultiplier>;

  chainTable: Signature<Chain & { derivative: number; withRoots: boolean }, CurveTable>;
  chainDesign: Signature<{ knots: Float64Array; x: Float64Array }, NativeMatrix>;
  chainBand: Signature<Chain & Draws & { derivative: number; points: number }, BandMultiplier>;
  chainCoefficients: Signature<Chain, { data: Float64Array }>;
  chainCovarianceRoot: Signature<Chain, NativeMatrix>;
  chainPenalty: Signature<{ knots: Float64Array }, { data: Float64Array }>;
}
