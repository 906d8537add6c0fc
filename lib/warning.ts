// A warning, and its codes.
import { inOptions } from './errors.js';
import { withWords, type Wording } from './words.js';

export type WarningCode =
  | 'rows-omitted'
  | 'knots-too-few'
  | 'rounding-too-coarse'
  | 'lambda-at-bound'
  | 'search-not-converged'
  | 'df-not-reached'
  | 'monotone-flat'
  | 'rss-imprecise'
  | 'fit-interpolates'
  | 'noise-correlated'
  | 'noise-uneven'
  | 'outliers'
  | 'curve-overshoots'
  | 'gap-in-data'
  | 'period-assumed'
  | 'axes-unequal'
  | 'detail-uneven'
  | 'knots-too-many'
  | 'level-too-small'
  | 'numbers-as-text'
  | 'overdispersion'
  | 'quantile-too-extreme'
  | 'separation'
  | 'shape-contradicted'
  | 'term-idle'
  | 'terms-collinear'
  | 'terms-overlap'
  | 'underdispersion'
  | 'y-explains-itself';

export interface Warning {
  readonly code: WarningCode;
  readonly message: string;
}

export const warning = (code: WarningCode, wording: Wording): Warning =>
  withWords({ code, message: inOptions(wording) }, wording);
