// Which panels share an axis: all of them, unless that would flatten most.
import { type Range, union } from './extent.mjs';

/** A panel that fills less than this share of its axis looks flat. */
const LEAST_FILL = 1 / 4;

export interface Claim {
  readonly extent: Range;
  /** Whether there is nothing in it to see, on any axis. */
  readonly isFlat?: boolean;
}

const spanOf = (claims: readonly Claim[]): number => {
  const [min, max] = union(...claims.map(({ extent }) => extent));
  return Math.max(0, max - min);
};

function flattensMost(claims: readonly Claim[]): boolean {
  const shaped = claims.filter(({ isFlat }) => !isFlat);
  const least = LEAST_FILL * spanOf(claims);
  return 2 * shaped.filter((claim) => spanOf([claim]) < least).length > shaped.length;
}

/** A range for each. Those that stretch the axis most get their own, one by one, and are `apart`. */
export function sharedRanges(claims: readonly Claim[]): { ranges: Range[]; apart: number[] } {
  let sharing = [...claims];
  while (flattensMost(sharing)) {
    const [{ rest }] = sharing
      .map((claim) => ({ own: spanOf([claim]), rest: sharing.filter((other) => other !== claim) }))
      .map((choice) => ({ ...choice, left: spanOf(choice.rest) }))
      .sort((a, b) => a.left - b.left || b.own - a.own);
    sharing = rest;
  }
  const shared = union(...sharing.map(({ extent }) => extent));
  return {
    ranges: claims.map((claim) => (sharing.includes(claim) ? shared : claim.extent)),
    apart: claims.flatMap((claim, k) => (sharing.includes(claim) ? [] : [k])),
  };
}

export function apartNotes(names: readonly string[]): string[] {
  if (names.length === 0) return [];
  if (names.length === 1) return [`${names[0]} has a scale of its own`];
  return [
    names.length <= 3 ? `${names.join(', ')} have their own scales` : "the panels' scales differ",
  ];
}
