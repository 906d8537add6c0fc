// Reads the options of `interval` that every fit takes.
import { refusal } from '../errors.js';
import { native } from '../native.js';
import {
  integerFrom,
  type Options,
  readChoice,
  readNumber,
  requireAtMost,
} from '../options/check.js';
import { readSeed } from '../options/common.js';

export const BAND_OPTIONS = ['level', 'kind', 'seed', 'draws'] as const;

export interface Band {
  readonly level: number;
  readonly kind: 'confidence' | 'prediction' | 'simultaneous';
  readonly seed: number;
  readonly draws: number;
}

const COVERAGE = {
  text: 'strictly between 0 and 1',
  holds: (level: number) => level > 0 && level < 1,
};

/** A quantile is too rough to use with fewer draws than this beyond it. */
const LEAST_IN_TAIL = 5;
/** Covers the rounding of 1 - level. */
const TAIL_SLACK = 1e-9;

export function readBand(options: Options): Band {
  const level = readNumber('level', options.level, COVERAGE) ?? 0.95;
  const kind =
    readChoice('kind', options.kind, ['confidence', 'prediction', 'simultaneous']) ?? 'confidence';
  const seed = readSeed(options.seed);
  const draws = readNumber('draws', options.draws, integerFrom(100)) ?? 10_000;
  requireAtMost('draws', draws, native.limits.draws);
  return { level, kind, seed, draws };
}

/** For a simultaneous band, before it is simulated. */
export function requireEnoughDraws({ level, draws }: Band): void {
  if (draws * (1 - level) >= LEAST_IN_TAIL - TAIL_SLACK) return;
  throw refusal(
    'ERR_SPLINE_RANGE',
    'draws',
    `at least ${Math.ceil(LEAST_IN_TAIL / (1 - level))} for level ${level}`,
    draws,
  );
}
