// The forms that input may take. Other libraries' are known by their shapes, so none is a dependency.

/** A `Vector` of apache-arrow, or a `Column` of flechette. */
export interface ArrowVector {
  readonly length: number;
  readonly type: unknown;
  readonly data: readonly unknown[];
  get(index: number): unknown;
}

/** A `Table` of either, or a `RecordBatch`. */
export interface ArrowTable<Row = unknown> {
  readonly numRows: number;
  readonly schema: { readonly fields: readonly { readonly name: string }[] };
  get(index: number): Row | null;
}

export interface PolarsSeries {
  readonly length: number;
  readonly dtype: unknown;
  toArray(): unknown[];
}

export interface PolarsFrame {
  readonly columns: readonly string[];
  readonly height: number;
  getColumn(name: string): unknown;
}

export interface ArqueroTable {
  columnNames(): string[];
  column(name: string): unknown;
  numRows(): number;
  isFiltered(): boolean;
  isOrdered(): boolean;
  indices(): ArrayLike<number>;
}

/** A DATE or TIMESTAMP, or a DECIMAL, as DuckDB's driver gives it. */
export type DuckDbValue =
  | { readonly isFinite: boolean }
  | { readonly width: number; readonly scale: number; readonly value: bigint };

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
export type Numeric = number | bigint | Date | DuckDbValue;
/** `null`, `undefined` and `NaN` are missing. */
export type Value = Numeric | null | undefined;
/** A `Float64Array` is read in place; the others are converted. */
export type Column = TypedArray | readonly Value[] | ArrowVector | PolarsSeries;

/** A value of an ordered x. */
export type Level = Numeric | string;
export type LevelColumn = Column | readonly (Level | null | undefined)[];

/** An array of rows, an object of columns, or a table of Arrow, Arquero or Polars. */
export type Table = readonly object[] | ArrowTable | object;

/** apache-arrow types a decimal as its words, and an accessor is given its value. */
type WithDecimals<Cell> = Cell extends Uint32Array ? number : Cell;

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- These libraries type their own rows so.
type UntypedRow = Readonly<Record<string, any>>;

/** What an accessor receives. */
export type RowOf<T> = T extends readonly (infer Row)[]
  ? Row
  : T extends ArrowTable<infer Row>
    ? { readonly [Name in keyof Row]: WithDecimals<Row[Name]> }
    : T extends ArqueroTable | PolarsFrame
      ? UntypedRow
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
