// What the compiler can learn from a call: the fields that a fit reads, and options that lost their literal types.
import type { Column, RowOf } from './input/types.js';
import type { GamFit } from './gam/result/fit.js';
import type { QuantileFits } from './gam/result/quantile-fits.js';
import type { Cell } from './gam/result/typed-rows.js';
import type { FieldName } from './gam/request/types.js';

/** A table whose fields the compiler knows, which in a generic function it does not. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars -- nothing is assignable to a pending `infer`.
export type Known<T> = T & (FieldName<T> extends infer _Names ? unknown : never);

/** The fields that could be predictors. */
export type CellField<T> = {
  [Name in keyof RowOf<T> & string]-?: RowOf<T>[Name] extends Cell ? Name : never;
}[keyof RowOf<T> & string];

/** `Name`, unless it is every field: then it came from a declared type, and says nothing of the terms. */
export type Narrowed<T, Name extends string> = [FieldName<T>] extends [Name] ? never : Name;

/** The type that options take in a `const`, where `'hour'` is a `string`. */
export type Widened<Options> = Options extends string
  ? string
  : Options extends number
    ? number
    : Options extends boolean
      ? boolean
      : Options extends ((...args: never[]) => unknown) | Exclude<Column, readonly unknown[]>
        ? Options
        : { readonly [Key in keyof Options]: Widened<Options[Key]> };

type StringsIn<Given> = Given extends string
  ? Given
  : Given extends readonly (infer Item)[]
    ? StringsIn<Item>
    : Given extends Readonly<Record<string, infer Item>>
      ? StringsIn<Item>
      : never;

/** `Given`, if its fields' names are plain strings. They are then checked when the program runs. */
export type Held<Given> =
  string extends StringsIn<Given[keyof Given & ('y' | 'terms' | 'fields')]> ? Given : never;

export type HeldFit<T, Given> = Given extends { readonly quantile: object }
  ? QuantileFits<FieldName<T>, CellField<T>>
  : GamFit<FieldName<T>, CellField<T>>;
