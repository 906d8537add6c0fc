// What every fit has, whatever its noise and however many its lambdas.
import {
  type ExportOptions,
  type SqlExportOptions,
  toJavaScript,
  toSql,
} from '../export/export.js';
import { type Saved, seal } from '../saved/envelope.js';
import type { Evaluator } from './evaluator.js';
import { type Warning, warning } from '../warning.js';
import { wordsOf } from '../words.js';

export interface Statistics {
  readonly n: number;
  readonly df: number;
  readonly aic: number;
  readonly bic: number;
  readonly warnings: readonly Warning[];
}

/** A fitted model. It is immutable: its array members are copies, made on first use. */
export abstract class FitBase {
  /** The fitter that made this. */
  abstract readonly model: string;
  /** The rows with positive weight. */
  readonly n: number;
  /** The effective degrees of freedom: the trace of the smoother. */
  readonly df: number;
  readonly aic: number;
  readonly bic: number;
  readonly warnings: readonly Warning[];

  readonly #saved: object;
  readonly #evaluator: Evaluator | undefined;

  /**
   * `saved` is what `toJSON` holds. A classic fit is exported from its `evaluator`.
   * @internal
   */
  constructor({ n, df, aic, bic, warnings }: Statistics, saved: object, evaluator?: Evaluator) {
    this.n = n;
    this.df = df;
    this.aic = aic;
    this.bic = bic;
    this.warnings = Object.freeze(
      warnings.map((own) => Object.freeze(warning(own.code, wordsOf(own)))),
    );
    this.#saved = saved;
    this.#evaluator = evaluator;
  }

  /** The fit's statistics as a plain object. Turned into a string, it is the printed form. */
  abstract summary(): Statistics & { readonly model: string; toString(): string };

  /** @internal */
  static stateOf(fit: FitBase): object {
    return fit.#saved;
  }

  /** Everything but the input rows. `loadFit` restores it. */
  toJSON(): Saved {
    return seal('fit', this.#saved);
  }

  /** One SQL expression over the fields' columns. It is NULL where `predict` throws or gives NaN. */
  toSql(options: SqlExportOptions): string {
    return toSql({ state: this.#saved, evaluator: this.#evaluator }, options);
  }

  /** The source of `function predict(row)`, which needs no library. It gives null where `predict` throws. */
  toJavaScript(options?: ExportOptions): string {
    return toJavaScript({ state: this.#saved, evaluator: this.#evaluator }, options);
  }

  toString(): string {
    return this.summary().toString();
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

/** Gives a summary its printed form, without adding to its enumerable fields. */
export function printable<Fields extends object>(
  summary: Fields,
  print: (summary: Fields) => string,
): Fields {
  return Object.defineProperty(summary, 'toString', { value: () => print(summary) });
}
