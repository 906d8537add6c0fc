// The objects in which DuckDB's driver gives dates, timestamps and decimals. They are known by
// their shapes, so the driver is no dependency.
import { DAY, fromNanoseconds, scaledDown } from './units.js';

/** Undefined for any other object, such as a time of day or an interval. */
export function duckDbNumber(object: object): number | undefined {
  const { isFinite, days, seconds, millis, micros, nanos, width, scale, value } = object as Record<
    string,
    unknown
  >;
  if (typeof value === 'bigint' && typeof scale === 'number' && typeof width === 'number')
    return scaledDown(value, scale);
  // Only points in time have this member.
  if (typeof isFinite !== 'boolean') return undefined;
  let time: number;
  if (typeof days === 'number') time = days * DAY;
  else if (typeof micros === 'bigint') time = scaledDown(micros, 3);
  else if (typeof nanos === 'bigint') time = fromNanoseconds(nanos);
  else if (typeof millis === 'bigint') time = Number(millis);
  else if (typeof seconds === 'bigint') time = Number(seconds) * 1000;
  else return undefined;
  return isFinite ? time : time * Infinity;
}

/** Tells apart the decimals and fine timestamps that would round to one double. */
export function duckDbDigits(object: object): string | undefined {
  const { micros, nanos, value, scale } = object as Record<string, unknown>;
  if (typeof value === 'bigint') return `${value}e-${String(scale)}`;
  if (typeof micros === 'bigint') return `${micros * 1000n} ns`;
  return typeof nanos === 'bigint' ? `${nanos} ns` : undefined;
}
