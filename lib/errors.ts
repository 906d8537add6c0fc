// The one place that makes errors. Each names the argument, the rule and the value.
import { describeValue } from './platform.js';
import { type Mention, partsOf, withWords, type Wording, words } from './words.js';

const CLASSES = {
  /** An argument of the wrong type. */
  ERR_SPLINE_TYPE: TypeError,
  /** An unknown option, a required one that is absent, or two that contradict each other. */
  ERR_SPLINE_OPTION: TypeError,
  ERR_SPLINE_RANGE: RangeError,
  ERR_SPLINE_LENGTH: RangeError,
  ERR_SPLINE_MISSING: RangeError,
  ERR_SPLINE_NO_DATA: RangeError,
  ERR_SPLINE_DEGENERATE: RangeError,
  ERR_SPLINE_TOO_FEW: RangeError,
  ERR_SPLINE_LEVEL: RangeError,
  ERR_SPLINE_LIMIT: RangeError,
  ERR_SPLINE_MEMORY: RangeError,
  ERR_SPLINE_UNAVAILABLE: Error,
  ERR_SPLINE_MISMATCH: Error,
  ERR_SPLINE_FORMAT: Error,
  ERR_SPLINE_VERSION: Error,
  ERR_SPLINE_INPUT_CHANGED: Error,
  ERR_SPLINE_ABORTED: Error,
  ERR_SPLINE_LOAD: Error,
  ERR_SPLINE_BINDING: Error,
  ERR_SPLINE_INTERNAL: Error,
} as const;

export type ErrorCode = keyof typeof CLASSES;

/** Everything that this library throws: a `TypeError`, `RangeError` or `Error` with a stable code. */
export interface SplineError extends Error {
  readonly code: ErrorCode;
}

export function splineError(code: ErrorCode, wording: Wording, cause?: unknown): SplineError {
  const error = new CLASSES[code](inOptions(wording), cause === undefined ? undefined : { cause });
  // Not every browser has it.
  if (Object.hasOwn(Error, 'captureStackTrace')) Error.captureStackTrace(error, splineError);
  if (code === 'ERR_SPLINE_ABORTED') error.name = 'AbortError';
  return withWords(Object.assign(error, { code }), wording);
}

export const isErrorCode = (code: unknown): code is ErrorCode =>
  Object.hasOwn(CLASSES, String(code));

export function isSplineError(error: unknown): error is SplineError {
  return error instanceof Error && 'code' in error && isErrorCode(error.code);
}

/** A value as an error message shows it: short, and on one line. */
export function show(value: unknown): string {
  const text = describeValue(value);
  return text.length > 160 ? `${text.slice(0, 157)}...` : text;
}

function spell(mention: Mention): string {
  if ('option' in mention) {
    const { option, value } = mention;
    if (value === undefined) return option;
    return `${option}: ${typeof value === 'object' ? `[${value.join(', ')}]` : show(value)}`;
  }
  if ('termOption' in mention) return `${mention.termOption}: ${show(mention.value)}`;
  if ('model' in mention)
    return mention.model + (mention.given ? ` with ${inOptions(mention.given)}` : '');
  if ('term' in mention) return `{ ${mention.term}: ${show(mention.field)} }`;
  if ('rows' in mention) return mention.rows.map((row) => `y[${row}]`).join(', ');
  return 'subject' in mention ? mention.subject : mention.inCode;
}

/** A message as a programmer reads it. */
export const inOptions = (wording: Wording): string =>
  partsOf(wording)
    .map((part) => (typeof part === 'string' ? part : spell(part)))
    .join('');

/** "`name` must be `rule`; got `value`" */
export function refusal(code: ErrorCode, name: string, rule: Wording, value: unknown): SplineError {
  return splineError(code, words`${{ subject: name }} must be ${rule}; got ${show(value)}`);
}
