// The terms that flags give, and the fields that they read.
import { InputError } from '../../files/failure.mjs';
import { readFileSync, statSync } from 'node:fs';
import { isObject } from '../../input/values.js';
import { flagError } from '../arguments.mjs';
import { positionOf } from '../../files/cells/positions.mjs';
import { messageOf, systemError } from '../../files/failure.mjs';
import { usageError } from '../failure.mjs';
import { markedEncoding } from '../../files/read/encoding.mjs';
import { parseJson } from '../../files/read/json/syntax.mjs';

/** A field that two terms read is read as the later of these needs it. */
const ROLES = ['any', 'either', 'levels', 'text', 'values'] as const;
export type Role = (typeof ROLES)[number];

const MOST_BYTES = 2 ** 24;

export const isJson = (text: string): boolean => /^\s*[[{]/.test(text);

function textOf(flag: string, path: string): string {
  try {
    if (statSync(path).size > MOST_BYTES)
      throw flagError(flag, `a file of at most ${MOST_BYTES} bytes`, path);
    const bytes = readFileSync(path);
    // Windows PowerShell writes UTF-16. The decoder drops either mark.
    return new TextDecoder(markedEncoding(bytes)).decode(bytes);
  } catch (error) {
    const failure = systemError(`read ${path}`, error);
    if (failure === error) throw error;
    throw usageError(`--${flag} must be JSON, or a file of it; ${messageOf(failure)}`);
  }
}

/** JSON has no dates, so knots and ranges may spell them as the flags do. */
function withPositions(term: unknown): unknown {
  if (Array.isArray(term)) return term.map(withPositions);
  if (!isObject(term)) return term;
  const position = (item: unknown): unknown =>
    typeof item === 'string' ? (positionOf(item) ?? item) : item;
  return Object.fromEntries(
    Object.entries(term).map(([key, value]) => {
      if (!Array.isArray(value)) return [key, value];
      if (key === 'random') return [key, value];
      const isSurface = key === 'tensor' || key === 'interaction';
      return [key, value.map(isSurface && !value.some(Array.isArray) ? withPositions : position)];
    }),
  );
}

/** From JSON, inline or in a file. One term may stand without its list. */
export function termsIn(flag: string, given: string): unknown[] {
  const text = isJson(given) ? given : textOf(flag, given);
  try {
    const terms = parseJson(text);
    return (Array.isArray(terms) ? terms : [terms]).map((term: unknown) =>
      Array.isArray(term) ? term : withPositions(term),
    );
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw usageError(`--${flag}${isJson(given) ? '' : ` ${given}`}: ${error.message}`);
  }
}

/** The fields in order of appearance. Malformed terms are passed over, for the library to refuse. */
export class Fields {
  readonly roles = new Map<string, Role>();

  add(field: unknown, role: Role): void {
    if (typeof field !== 'string') return;
    if (ROLES.indexOf(role) >= ROLES.indexOf(this.roles.get(field) ?? role))
      this.roles.set(field, role);
  }

  addTerms(terms: readonly unknown[]): void {
    for (const term of terms) {
      this.add(term, 'either');
      if (!isObject(term)) continue;
      for (const margin of [term, term.tensor, term.interaction].flat())
        this.add(isObject(margin) ? (margin.smooth ?? margin.cycle) : margin, 'values');
      this.add(term.linear ?? term.slope, 'values');
      this.add(term.by, 'either');
      this.add(term.factor, 'levels');
      // As numbers, 007 and 7 would be one id.
      for (const field of [term.random].flat()) this.add(field, 'text');
    }
  }
}
