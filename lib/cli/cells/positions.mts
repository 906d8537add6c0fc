// Values of x that are given in flags.
import { hoursOfDay } from './clock.mjs';
import { spelledDate } from './dates.mjs';
import { isNumeral } from './numbers.mjs';

/** A number, a time of day, or a date that can be read in only one way. */
export function positionOf(text: string): number | undefined {
  const time = isNumeral(text) ? Number(text) : (hoursOfDay(text) ?? spelledDate(text)?.time);
  return typeof time === 'number' ? time : undefined;
}
