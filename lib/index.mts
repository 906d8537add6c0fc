// `import` re-exports the CommonJS build, so that both ways of loading give the same classes.
// The values are listed because `export *` would also export `__esModule`.
export type * from './index.js';
export {
  Accumulator,
  accumulator,
  basisPoly,
  bigSpline,
  bigSplineAsync,
  BigSplineFit,
  bigTps,
  bigTpsAsync,
  BigTpsFit,
  defaultKnotCount,
  fitGroups,
  fitGroupsAsync,
  fitSql,
  loadAccumulator,
  loadFit,
  Matrix,
  ordSpline,
  ordSplineAsync,
  OrdSplineFit,
  penaltyPoly,
  runtimeInfo,
  smoothSpline,
  smoothSplineAsync,
  SmoothSplineFit,
} from './index.js';
