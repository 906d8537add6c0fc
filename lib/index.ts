// The public API. test/exports.test.mjs holds this list, and index.mts repeats its values for `import`.
export { BigSplineFit } from './fits/big-spline-fit.js';
export { BigTpsFit } from './fits/big-tps-fit.js';
export { OrdSplineFit } from './fits/ord-spline-fit.js';
export { SmoothSplineFit } from './fits/smooth-spline-fit.js';
export {
  bigSpline,
  bigSplineAsync,
  bigTps,
  bigTpsAsync,
  ordSpline,
  ordSplineAsync,
  smoothSpline,
  smoothSplineAsync,
} from './fitters.js';
export { GamFit } from './gam/result/fit.js';
export { QuantileFits } from './gam/result/quantile-fits.js';
export { autoSpline, autoSplineAsync, gam, gamAsync } from './additive-fitters.js';
export { AutoGamFit } from './auto/fit.js';
export { autoGam, autoGamAsync } from './auto-fitters.js';
export { crossValidate, crossValidateAsync } from './cross-validate.js';
export { Matrix } from './matrix.js';
export { defaultKnotCount } from './models/smooth-spline.js';
export { runtimeInfo } from './native.js';
export { basisPoly, penaltyPoly } from './poly.js';
export { Accumulator, accumulator, GamAccumulator, loadAccumulator } from './run/accumulator.js';
export { fitGroups, fitGroupsAsync } from './run/groups.js';
export { loadFit } from './saved/load-fit.js';
export { fitSql } from './sql/fit-sql.js';

export type { AutoGamOptions } from './auto/options.js';
export type { Plan } from './auto/plan.js';
export type { Forecast } from './forecast/forecaster.js';
export type { FoldOptions } from './cross-validate.js';
export type { CrossValidation } from './scoring/cross-validation.js';
export type { ErrorCode, SplineError } from './errors.js';
export type { ExportOptions, SqlExportOptions } from './export/export.js';
export type { BandedSystem } from './fits/banded-system.js';
export type { SplineType } from './fits/big-spline-fit.js';
export type { Effect } from './fits/evaluator.js';
export type { Extremum } from './fits/landmarks.js';
export type { Pieces } from './fits/pieces.js';
export type { SmoothSplineCells } from './fits/smooth-spline-fit.js';
export type { ModelName } from './fits/state.js';
export type { Summary } from './fits/summary.js';
export type { BandOptions, Cells, Data, Interval } from './fits/types.js';
export type { Warning, WarningCode } from './warning.js';
export type { Family } from './gam/families/index.js';
export type { Coefficient } from './gam/result/coefficients.js';
export type { CompareOptions } from './gam/result/comparison.js';
export type { EffectOptions, EffectTable } from './gam/result/effects.js';
export type { FittedField, GamData } from './gam/result/fields.js';
export type { GamBandOptions, ResidualOptions } from './gam/result/fit.js';
export type { QuantilesSummary } from './gam/result/quantile-fits.js';
export type { FittedTerm, GamSummary } from './gam/result/summary.js';
export type { AutoSplineOptions, GamOptions, Margin, Term } from './gam/request/types.js';
export type { ViewOptions } from './gam/result/view.js';
export type { Column, Field, Fields, Level, LevelColumn, Table } from './input/types.js';
export type { BigSplineOptions } from './models/big-spline.js';
export type { BigTpsOptions } from './models/big-tps.js';
export type { OrdSplineOptions } from './models/ord-spline.js';
export type { AnyFit } from './models/registry.js';
export type { SearchOptions, SearchStep, SmoothSplineOptions } from './models/smooth-spline.js';
export type { RuntimeInfo } from './native.js';
export type { BasisPolyOptions, PenaltyPolyOptions } from './poly.js';
export type { AccumulatorOptions, GamAccumulatorOptions } from './run/accumulator.js';
export type { AsyncOptions } from './run/background.js';
export type { GroupFits } from './run/grouping.js';
export type { Score } from './scoring/score.js';
export type { Saved } from './saved/envelope.js';
export type { LoadedFit } from './saved/load-fit.js';
export type { SqlDialect } from './sql/dialects.js';
export type { GamSqlOptions, SqlOptions } from './sql/fit-sql.js';
export type { SqlRunner } from './sql/session.js';
