// The native addon. This seam is private: lib/ resolves the defaults and checks the options, and
// native code checks again only what protects memory. Matrices are column-major. An undefined field
// is an absent one. Failures are thrown as Errors whose `code` starts with ERR_SPLINE_.

export interface Threaded {
  threads?: number;
}

export interface Points {
  x0: Float64Array;
  x1?: Float64Array;
  x2?: Float64Array;
}

/** Columns of one length. A Float64Array is read in place, and any other is widened in slices. */
export interface Columns {
  x0: ArrayBufferView;
  x1?: ArrayBufferView;
  x2?: ArrayBufferView;
  y: ArrayBufferView;
  weights?: ArrayBufferView;
  /** From 0, or -1 for a row in no group. */
  groups?: ArrayBufferView;
}

export interface FitSettings extends Threaded {
  omitMissing?: boolean;
  omitOutside?: boolean;
  range?: Float64Array;

  criterion: 'gcv' | 'reml' | 'loocv';
  alpha?: number;
  dfOffset?: number;
  lambdas?: Float64Array;
  df?: number;
  /** 1 for increasing, -1 for decreasing. */
  monotone?: number;

  /** Ascending and distinct; for bigTps, coordinates column by column. */
  knots?: Float64Array;
  knotCount?: number;
  autoKnots?: boolean;
  seed?: number;

  // bigSpline: `rounding` is a share of the range, or 0. bigTps: it is one step for each column.
  type?: string;
  rounding?: number | Float64Array;
  autoRounding?: boolean;
  dimensions?: number;
  rank?: number;

  /** ordSpline: x holds ranks from 1 to this. */
  levelCount?: number;

  // smoothSpline
  spar?: number;
  tolerance?: number;
  lowSpar?: number;
  highSpar?: number;
  sparTolerance?: number;
  relativeTolerance?: number;
  maxTrials?: number;
  trace?: boolean;
  /** Stop after pooling, and return `distinct` alone. */
  countOnly?: boolean;

  // fitGroups
  model?: string;
  groups?: number;
  knotCounts?: Float64Array;
}

/** How many rows were left out. */
export interface Tally {
  missing?: number;
  outside?: number;
}

export interface FitResult extends Tally {
  n: number;
  lambda: number;
  df: number;
  rss: number;
  tss: number;
  knots: Float64Array;

  bound?: 'smooth' | 'rough';
  unconverged?: number;
  impreciseRss?: number;
  knotsTooFew?: 'residuals' | 'df';
  finerRounding?: number;

  cellX?: Float64Array;
  cellY?: Float64Array;
  cellCount?: Float64Array;
  /** Absent when it equals the count. */
  cellWeight?: Float64Array;

  /** The dense models: coefficients, then a root of their covariance for unit noise. */
  terms?: Float64Array;
  /** min and max of each column of x. */
  range?: Float64Array;
  rounding?: number;
  rank?: number;
  centre?: Float64Array;
  scale?: number;

  // smoothSpline: see native/solve/chain_posterior.h.
  links?: Float64Array;
  level?: number;
  slopes?: Float64Array;
  /** The four bands of X'WX, then X'Wy. */
  products?: Float64Array;
  ratio?: number;
  weightScale?: number;
  tolerance?: number;
  loocv?: number;
  iterations?: number;
  /** lambda, df and score of each trial. */
  trace?: Float64Array;
  distinct?: number;
}

export interface GroupFailure {
  /** Without ERR_SPLINE_. */
  code: string;
  message: string;
}

export interface GroupBatch {
  results: (FitResult | GroupFailure)[];
}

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
  products: Float64Array;
}

export type Sums = CellSums | MomentSums | GramSums;

export interface NativeMatrix {
  columns: number;
  data: Float64Array;
}

export interface PolySettings extends Threaded {
  x?: Float64Array;
  knots: Float64Array;
  order: number;
  derivative?: number;
  range?: Float64Array;
  periodic: boolean;
  bernoulli: boolean;
  rescale: boolean;
  intercept?: boolean;
  ridge?: boolean;
}

export interface DenseBasis {
  /** A bigSpline type, 'ordinal', 'steps', 'plate' (one dimension) or 'surface'. */
  family: string;
  knots: Float64Array;
  range?: Float64Array;
  dimensions?: number;
}

export interface DenseView extends DenseBasis, Threaded {
  terms: Float64Array;
  /** For a surface: 0 for values, or 1 more than the axis to differentiate along. */
  derivative: number;
}

export interface Chain extends Threaded {
  knots: Float64Array;
  links: Float64Array;
  yLevel: number;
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

/** se = sigma sqrt(variance + noise), and the band is multiplier * se to either side. */
export interface BandScale {
  multiplier: number;
  noise: number;
  sigma: number;
}

export interface Evaluation extends Points, Threaded, Partial<BandScale> {
  out?: Float64Array;
}

/** `fit` is absent with `out`, and the rest are absent without a multiplier. */
export interface Evaluated {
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

export interface RowShape {
  count: number;
  dimensions: number;
  weighted: boolean;
  grouped: boolean;
}

export interface Job {
  /** Answers 'read', at once or a few rows at a time. The rows are copied. */
  supply(columns: Columns): void;
  /** Answers 'part'. */
  resume(): void;
  /** The job still ends with 'done' or 'error'. */
  cancel(): void;
}

export type JobEvent =
  | [event: 'read', span: { first: number; count: number }]
  | [event: 'part', batch: GroupBatch]
  | [event: 'done', result: FitResult]
  | [event: 'error', error: Error];
export type JobListener = (...event: JobEvent) => void;

export interface Limits {
  readonly denseKnots: number;
  readonly bandedKnots: number;
  readonly monotoneKnots: number;
  readonly accumulatorKnots: number;
  readonly cells: number;
  readonly matrixEntries: number;
  readonly groups: number;
  readonly lambdas: number;
  readonly draws: number;
  readonly savedCharacters: number;
}

export type ModelSuffix = 'BigSpline' | 'SmoothSpline' | 'BigTps' | 'OrdSpline';

type PerModel<Prefix extends string, Operation> = Record<`${Prefix}${ModelSuffix}`, Operation>;

export interface Binding
  extends
    PerModel<'fit', (settings: FitSettings, columns: Columns) => FitResult>,
    PerModel<'sum', (settings: FitSettings, columns: Columns) => Sums & Tally>,
    PerModel<'solve', (settings: FitSettings & { sums: [Sums] }) => FitResult> {
  fitGroups(settings: FitSettings, columns: Columns): { parts?: GroupBatch[] };
  mergeSums(settings: { sums: [Sums, Sums] }): Sums;
  /** Runs an operation over rows in the background. */
  start(
    operation: `fit${ModelSuffix}` | 'fitGroups',
    settings: FitSettings,
    shape: RowShape,
    listener: JobListener,
  ): Job;

  basisPoly(settings: PolySettings): NativeMatrix;
  penaltyPoly(settings: PolySettings): NativeMatrix;
  defaultKnotCount(settings: { distinct: number }): { count: number };

  denseTable(settings: DenseView): CurveTable;
  denseDesign(
    settings: DenseBasis & Points & Threaded & { derivative: number; ownUnits?: boolean },
  ): NativeMatrix;
  denseBand(settings: DenseView & Points & Draws): { multiplier: number };
  curveValues(settings: CurveTable & Evaluation): Evaluated;
  /** curveValues at one x, without the cost of reading an object. */
  curveValue(edges: Float64Array, pieces: Float64Array, period: number, x: number): number;
  surfaceValues(settings: DenseView & Evaluation): Evaluated;

  chainTable(settings: Chain & { derivative: number; withRoots: boolean }): CurveTable;
  chainDesign(settings: { knots: Float64Array } & Points): NativeMatrix;
  chainBand(settings: Chain & Draws & { derivative: number; points: number }): {
    multiplier: number;
  };
  chainCoefficients(settings: Chain): { data: Float64Array };
  chainCovarianceRoot(settings: Chain): NativeMatrix;
  chainPenalty(settings: { knots: Float64Array }): { data: Float64Array };

  /** Zeros, on huge pages where the system has them. */
  allocate(settings: { size: number }): { data: Float64Array };
  /** Sets what is given, for the whole process, and reports what is in force. `cpus: 0` detects again. */
  configure(settings: { simd?: string; cpus?: number; cgroupRoot?: string }): {
    simd: 'baseline' | 'avx2' | 'avx512';
    threads: number;
    openmp: number;
    quota?: number;
  };
  limits: Limits;
}
