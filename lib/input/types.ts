// The forms that input may take.

/** An Apache Arrow `Vector`. It is recognised by its shape, so Arrow is no dependency. */
export interface ArrowVector {
  readonly length: number;
  readonly type: unknown;
  readonly data: readonly unknown[];
  get(index: number): unknown;
}

/** An Apache Arrow `Table` or `RecordBatch`. */
export interface ArrowTable<Row = unknown> {
  readonly numRows: number;
  readonly schema: { readonly fields: readonly { readonly name: string }[] };
  get(index: number): Row | null;
}

export type TypedArray =
  | Float64Array
  | Float32Array
  | Int32Array
  | Uint32Array
  | Int16Array
  | Uint16Array
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | BigInt64Array
  | BigUint64Array;

/** A `Date` counts as its epoch milliseconds. */
export type Numeric = number | bigint | Date;
/** `null`, `undefined` and `NaN` are missing. */
export type Value = Numeric | null | undefined;
/** A `Float64Array` is read in place; the others are converted. */
export type Column = TypedArray | readonly Value[] | ArrowVector;

/** A value of an ordered x. */
export type Level = Numeric | string;
export type LevelColumn = Column | readonly (Level | null | undefined)[];

/** An array of rows, an object of columns, or an Arrow table. */
export type Table = readonly object[] | ArrowTable | object;

/** What an accessor receives. */
export type RowOf<T> = T extends readonly (infer Row)[]
  ? Row
  : T extends ArrowTable<infer Row>
    ? Row
    : { readonly [Name in keyof T]: T[Name] extends ArrayLike<infer Item> ? Item : unknown };

/** A field's name, or a function from a row to its value. */
export type Field<T, Result = Value> = string | ((row: RowOf<T>, index: number) => Result);

/** Says where a table keeps the data. */
export interface Fields<T, X = Field<T>> {
  readonly x: X;
  readonly y: Field<T>;
  /** A field, or a column as long as the table. */
  readonly weights?: Field<T> | Column;
}

/** The options of a fitter's table form. */
export type TableOptions<T, Options, X = Field<T>> = Fields<T, X> &
  (Options extends unknown ? Omit<Options, 'weights'> : never);
