import { FitBase } from '../fits/base.js';
import type { GamFit } from '../gam/result/fit.js';
import type { GamState } from '../gam/result/state.js';

export const stateOf = (fit: GamFit): GamState => FitBase.stateOf(fit) as GamState;
