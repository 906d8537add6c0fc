// The rows that a fit takes, by its table's fields. `Field` names those, and `Needed` the ones that its terms read.
//
// The compiler refuses a literal with a key that is no `Field`, unless it also has every `Needed` one:
// a misspelt field leaves one out, and a further field does not.
//
// Methods infer the fields from `this`, and do not use their class's parameters. So their signatures are
// the same in every fit, any fit can stand for any other, and a union of fits can be called.
import type {
  ArqueroTable,
  ArrowTable,
  Column,
  PolarsFrame,
  Table,
  Value,
} from '../../input/types.js';
import type { Label } from '../request/labels.js';

export type Cell = Value | Label;

export interface FieldTypes {
  readonly field: string;
  readonly needed: string;
}

/** Only the compiler knows of it. */
export declare const TYPING: unique symbol;
// eslint-disable-next-line @typescript-eslint/no-unused-vars -- it is there to be inferred.
export interface Typing<Its> {
  readonly absent?: never;
}

/** Any value, so that `bind` keeps a method's overloads. */
export type Typed<Its> = { readonly [TYPING]?: Typing<Its> } | Anything;

// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-invalid-void-type -- `unknown` would absorb the rest of a union.
type Anything = {} | null | undefined | void;

type Some<Field extends string, Item> = Partial<Readonly<Record<Field, Item>>>;

type Complete<Given, Needed extends string> = [Needed] extends [keyof Given] ? Given : never;

/** Other libraries' tables, and columns. Their `length` or `height` is no field. */
type Container = Column | ArrowTable | ArqueroTable | PolarsFrame;

/** `Given`, if it has some of these fields and one value in each. */
type OneValueEach<Given, Field extends string> = Given extends Container | readonly unknown[]
  ? never
  : [keyof Given & Field] extends [never]
    ? never
    : Given[keyof Given & Field] extends Cell
      ? Given
      : never;

/** An interface is never a literal, and has no index signature. */
type Declared<Given, Needed extends string> =
  Given extends Readonly<Record<string, unknown>> ? Complete<Given, Needed> : Given;

/**
 * One row, or one x where the fit has one field.
 * The pattern makes an index signature, which keeps out a bare `object` and a record of columns.
 */
export type OneRow<Given, Its extends FieldTypes> =
  | Value
  | Some<Its['field'] | `__${string}`, Cell>
  | (string extends Its['field']
      ? OneValueEach<Given, string>
      : OneValueEach<
          Declared<Given, Its['needed']>,
          Its[[Its['needed']] extends [never] ? 'field' : 'needed']
        >);

export type ManyRows<Given, Its extends FieldTypes> = string extends Its['field']
  ? Table
  : | Container
    | Some<Its['field'], unknown>
    | readonly Some<Its['field'], unknown>[]
    | (Given extends readonly (infer Row)[]
        ? readonly Declared<Row, Its['needed']>[]
        : Declared<Given, Its['needed']> & object);

export type AnyRows<Given, Its extends FieldTypes> = OneRow<Given, Its> | ManyRows<Given, Its>;
