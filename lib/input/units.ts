// The integers in which engines keep decimals and times, as doubles.

/** Each is exact in a double. */
export const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

export const HOUR = 3_600_000;
export const DAY = 86_400_000;

/** The double nearest to `digits` / 10^`scale`. A number must be a safe integer. */
export function scaledDown(digits: number | bigint, scale: number): number {
  const whole = Number(digits);
  // A quotient of two exact doubles is rounded once.
  if (Number.isSafeInteger(whole) && scale >= 0 && scale < POWERS_OF_TEN.length)
    return whole / POWERS_OF_TEN[scale];
  return Number(`${digits}e${-scale}`);
}

/** Epoch nanoseconds are too many for a double, and a whole millisecond must stay whole. */
export function fromNanoseconds(nanoseconds: bigint): number {
  const whole = Math.round(Number(nanoseconds) / 1e6);
  // The rest is small, so the lowest 32 bits settle it.
  const rest = (Number(BigInt.asIntN(32, nanoseconds)) - Math.imul(whole, 1e6)) | 0;
  return whole + rest / 1e6;
}

/** The 64-bit integer at `index`, from its halves, since making a BigInt is many times slower. */
export function int64At(halves: Uint32Array, index: number, signed = true): number {
  const high = halves[2 * index + 1];
  // The sum rounds once.
  return (signed ? high | 0 : high) * 2 ** 32 + halves[2 * index];
}

export const wordsOf = (array: ArrayBufferView): Uint32Array =>
  new Uint32Array(array.buffer, array.byteOffset, array.byteLength / 4);
