// The four models by name, with the types that go with each.
import type { BigSplineFit } from '../fits/big-spline-fit.js';
import type { BigTpsFit } from '../fits/big-tps-fit.js';
import type { OrdSplineFit } from '../fits/ord-spline-fit.js';
import type { SmoothSplineFit } from '../fits/smooth-spline-fit.js';
import type { ModelName } from '../fits/state.js';
import type { Column, Field, Level, LevelColumn } from '../input/types.js';
import { requireChoice } from '../options/check.js';
import { bigSplineModel, type BigSplineOptions } from './big-spline.js';
import { bigTpsModel, type BigTpsOptions } from './big-tps.js';
import type { Model } from './model.js';
import { ordSplineModel, type OrdSplineOptions } from './ord-spline.js';
import { smoothSplineModel, type SmoothSplineOptions } from './smooth-spline.js';

export interface FitOf {
  bigSpline: BigSplineFit;
  smoothSpline: SmoothSplineFit;
  bigTps: BigTpsFit;
  ordSpline: OrdSplineFit;
}

export interface OptionsOf {
  bigSpline: BigSplineOptions;
  smoothSpline: SmoothSplineOptions;
  bigTps: BigTpsOptions;
  ordSpline: OrdSplineOptions;
}

/** x as columns. */
export interface XOf {
  bigSpline: Column;
  smoothSpline: Column;
  bigTps: Column | readonly Column[];
  ordSpline: LevelColumn;
}

/** x as fields of table `T`. */
export interface XFieldOf<T> {
  bigSpline: Field<T>;
  smoothSpline: Field<T>;
  bigTps: Field<T> | readonly Field<T>[];
  ordSpline: Field<T, Level | null | undefined>;
}

/** Any fit. Its `model` tells which. */
export type AnyFit = FitOf[ModelName];

const MODELS: { [Name in ModelName]: Model<FitOf[Name]> } = {
  bigSpline: bigSplineModel,
  smoothSpline: smoothSplineModel,
  bigTps: bigTpsModel,
  ordSpline: ordSplineModel,
};

export function modelNamed<Name extends ModelName>(name: Name): Model<FitOf[Name]> {
  requireChoice('model', name, Object.keys(MODELS));
  return MODELS[name];
}
