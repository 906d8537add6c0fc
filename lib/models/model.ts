// What the ways of running a fit need to know of a model. docs/architecture.md shows how to add one.
import type { FitResult, FitSettings, ModelSuffix } from '../../binding.js';
import type { Attachments, FitState, ModelName } from '../fits/state.js';
import type { Numbers } from '../input/numbers.js';
import type { InputForm, Rows } from '../input/rows.js';
import type { Values } from '../input/values.js';
import type { Options } from '../options/check.js';

/** A model with its options checked and its defaults resolved. */
export interface Plan<Fit> {
  readonly settings: FitSettings;
  /** Turns x into the doubles that native code takes, if plain conversion will not do. */
  readonly encodeX?: (values: Values, name: string) => Numbers;
  /** Settings that can be worked out only from the rows. */
  readonly settingsFromRows?: (rows: Rows) => Partial<FitSettings>;
  /** The caller's function from the number of distinct x to a count of knots. */
  readonly knotCountFor?: (distinct: number) => number;
  /** About how many times the rows are read, for reporting progress. */
  readonly passes: number;
  /** The options that shape the sums, resolved, as plain JSON. Throws if one cannot be fixed ahead. */
  fixedOptions(): Options;
  build(result: FitResult, attachments: Attachments): Fit;
}

export interface Model<Fit> extends InputForm {
  readonly name: ModelName;
  readonly suffix: ModelSuffix;
  /** The options that an accumulator takes when it is made. */
  readonly basisOptions: readonly string[];
  /** The options that an accumulator takes when it fits. */
  readonly fitOptions: readonly string[];
  /** Without `dimensions`, the options must imply it. Unknown options have been refused already. */
  plan(options: Options, dimensions?: number): Plan<Fit>;
  /** Checks a state that was loaded, and makes its fit. */
  restore(state: FitState): Fit;
}

/** Unwraps a field that the model's native operation always returns. */
export function present<Value>(value: Value | undefined): Value {
  return value as Value;
}
