// The JSON form of saved fits and accumulators. docs/saved-formats.md describes it.
import { isSplineError, refusal, show, type SplineError, splineError } from '../errors.js';
import { isObject } from '../input/values.js';
import { native } from '../native.js';
import { doublesFromBase64, sha256, toBase64 } from '../platform.js';

/** Plain JSON. Keep it whole: `checksum` covers the content, though not the order of its keys. */
export interface Saved {
  readonly format: string;
  readonly version: number;
  readonly checksum: string;
  readonly content: unknown;
}

export type SavedKind = 'fit' | 'accumulator';

const VERSIONS: Record<SavedKind, number> = { fit: 4, accumulator: 2 };

/** A fit of one lambda is written in the oldest format that holds it, so that older releases open it. */
function versionOf(kind: SavedKind, state: object): number {
  if (kind !== 'fit' || !('lambda' in state)) return VERSIONS[kind];
  return 'spans' in state && state.spans ? 2 : 1;
}

const MAX_DEPTH = 6;

export function damaged(kind: SavedKind, detail: string, cause?: unknown): SplineError {
  return splineError(
    'ERR_SPLINE_FORMAT',
    `the saved ${kind} is damaged or incomplete: ${detail}`,
    cause,
  );
}

function requireSavable(characters: number): void {
  const limit = native.limits.savedCharacters;
  if (characters <= limit) return;
  throw splineError(
    'ERR_SPLINE_LIMIT',
    `a saved fit or accumulator may hold at most ${limit} characters; got ${Math.ceil(characters)}`,
  );
}

function savedSize(value: unknown): number {
  if (value instanceof Float64Array) return (value.byteLength * 4) / 3 + 20;
  if (!isObject(value)) return typeof value === 'string' ? value.length + 3 : 25;
  return Object.values(value).reduce<number>((sum, item) => sum + savedSize(item), 500);
}

function mapValues(object: object, change: (value: unknown) => unknown): unknown {
  if (Array.isArray(object)) return object.map(change);
  const given = Object.entries(object).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, change(value)]));
}

// Arrays become base64, and so do the numbers that JSON would lose: NaN, the infinities and -0.
function encode(value: unknown): unknown {
  if (value instanceof Float64Array) return { float64s: toBase64(value) };
  if (typeof value === 'number' && (!Number.isFinite(value) || Object.is(value, -0))) {
    return { float64: toBase64(Float64Array.of(value)) };
  }
  return isObject(value) ? mapValues(value, encode) : value;
}

function decode(value: unknown): unknown {
  if (!isObject(value)) return value;
  const text = value.float64s ?? value.float64;
  if (typeof text !== 'string') return mapValues(value, decode);
  const numbers = doublesFromBase64(text);
  return 'float64s' in value ? numbers : numbers[0];
}

// Hashes the JSON text with its keys sorted, since databases reorder them.
function feed(add: (text: string) => void, value: unknown, depth: number): void {
  if (!isObject(value)) {
    add(JSON.stringify(value));
    return;
  }
  if (depth > MAX_DEPTH) throw new Error('it is nested too deeply');
  const list = Array.isArray(value);
  add(list ? '[' : '{');
  (list ? Object.keys(value) : Object.keys(value).sort()).forEach((name, index) => {
    add((index > 0 ? ',' : '') + (list ? '' : `${JSON.stringify(name)}:`));
    feed(add, value[name], depth + 1);
  });
  add(list ? ']' : '}');
}

const checksumOf = (content: unknown): string =>
  sha256((add) => {
    feed(add, content, 0);
  });

export function seal(kind: SavedKind, state: object): Saved {
  requireSavable(savedSize(state));
  const content = encode(state);
  return {
    format: `smoothsplines/${kind}`,
    version: versionOf(kind, state),
    checksum: checksumOf(content),
    content,
  };
}

function parse(kind: SavedKind, text: string): unknown {
  requireSavable(text.length);
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw damaged(kind, 'it is not valid JSON, and may be truncated', error);
  }
}

/** Checks the envelope, and gives its content and version to `restore`. What that throws counts as damage. */
export function unseal<Restored>(
  kind: SavedKind,
  json: unknown,
  restore: (state: Record<string, unknown>, version: number) => Restored,
): Restored {
  const saved = typeof json === 'string' ? parse(kind, json) : json;
  if (typeof json !== 'string' && (!isObject(json) || ArrayBuffer.isView(json))) {
    throw refusal('ERR_SPLINE_TYPE', 'json', 'what toJSON() returned, or its text', json);
  }
  const format = isObject(saved) ? saved.format : undefined;
  if (!isObject(saved) || format !== `smoothsplines/${kind}`) {
    throw refusal(
      'ERR_SPLINE_FORMAT',
      `the format of a saved ${kind}`,
      `'smoothsplines/${kind}'`,
      format,
    );
  }
  const { version } = saved;
  if (typeof version === 'number' && version > VERSIONS[kind]) {
    throw splineError(
      'ERR_SPLINE_VERSION',
      `the saved ${kind} has format version ${version}, which is newer than this release reads (${VERSIONS[kind]}); upgrade smoothsplines`,
    );
  }
  try {
    if (typeof version !== 'number' || !Number.isInteger(version) || version < 1)
      throw new Error(`its format version is ${show(version)}`);
    if (!isObject(saved.content) || checksumOf(saved.content) !== saved.checksum) {
      throw new Error('its checksum does not match');
    }
    return restore(decode(saved.content) as Record<string, unknown>, version);
  } catch (error) {
    if (isSplineError(error) && error.code === 'ERR_SPLINE_MEMORY') throw error;
    throw damaged(kind, error instanceof Error ? error.message : show(error), error);
  }
}

/** A saved array of finite numbers, of the given length if there is one. */
export function requireSavedArray(name: string, value: unknown, length?: number): Float64Array {
  if (
    !(value instanceof Float64Array) ||
    (length !== undefined && value.length !== length) ||
    !value.every(Number.isFinite)
  ) {
    throw refusal('ERR_SPLINE_FORMAT', name, `${length ?? 'some'} finite numbers`, value);
  }
  return value;
}
