// Numbers and dates as text, whatever the machine's locale and time zone.
import { HOUR } from '../input/units.js';

/** The furthest that a Date lies from 1970, in milliseconds. */
export const LAST_DATE = 8.64e15;

const withCommas = (digits: string): string =>
  digits.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));

const typeset = (digits: string): string => digits.replace('e+', 'e').replaceAll('-', '−');

/** The exponent of the leading digit. */
export const magnitude = (value: number): number => Number(value.toExponential().split('e')[1]);

export const counted = (count: number, noun: string): string =>
  `${withCommas(String(count))} ${noun}${count === 1 ? '' : 's'}`;

export const percent = (share: number): string => `${Number((100 * share).toPrecision(12))}%`;

/** Says so if only the first of many are drawn. */
export const cutNotes = (drawn: number, all: number, noun: string): string[] =>
  drawn < all ? [`first ${drawn} of ${counted(Math.round(all), noun)}`] : [];

/** The number with the fewest digits that is within `tolerance` of the value. */
export function abridged(value: number, tolerance: number): number {
  for (let digits = 1; digits < 17; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.abs(short - value) <= tolerance) return short;
  }
  return value;
}

/** In full. Four digits go without a comma, since they may be a year. */
export function numberText(value: number): string {
  const plain = Math.abs(value) < 1e4 ? String(value) : withCommas(String(value));
  const short = value.toExponential();
  return typeset(Math.abs(value) >= 1e9 && short.length < 10 ? short : plain);
}

const SUFFIXES = ['M', 'B', 'T'];
/** The magnitudes that `SUFFIXES` cover. */
const [MILLION, QUADRILLION] = [6, 15];
/** With more, a label is easier to read in full. */
const MOST_SUFFIXED_DIGITS = 4;

const digitsIn = (value: number): number => value.toExponential().replace(/e.*|\D/g, '').length;

const withExponent = (value: number): string =>
  value === 0 ? '0' : typeset(value.toExponential());

/** In the unit that suits the magnitude `size`: 50M, 1.5B. */
function withSuffix(value: number, size: number): string {
  const step = Math.floor((size - MILLION) / 3);
  const count = Number((value / 10 ** (MILLION + 3 * step)).toPrecision(12));
  return value === 0 ? '0' : typeset(`${count}${SUFFIXES[step]}`);
}

/** Numbers of any sizes, each with its own digits. */
export function unevenTexts(values: readonly number[]): string[] {
  const sizes = values.filter((value) => value !== 0).map((value) => magnitude(value));
  const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
  // Long whole numbers, such as ids, are no shorter with an exponent.
  const areRound = values.every((value) => digitsIn(value) <= MOST_SUFFIXED_DIGITS);
  if (least < -6 || most >= 21 || (areRound && (most >= QUADRILLION || least < -4)))
    return values.map(withExponent);
  return values.map((value) =>
    areRound && magnitude(value) >= MILLION
      ? withSuffix(value, magnitude(value))
      : typeset(most >= 4 ? withCommas(String(value)) : String(value)),
  );
}

/** Round numbers, all in one notation. */
export function tickTexts(values: readonly number[]): string[] {
  const tidy = values.map((value) => Number(value.toPrecision(12)));
  const sizes = tidy.filter((value) => value !== 0).map(Math.abs);
  if (sizes.length === 0) return tidy.map(String);
  const first = magnitude(Math.max(...sizes));
  const last = Math.min(...sizes.map((size) => magnitude(size) - digitsIn(size) + 1));
  if (first >= QUADRILLION || first < -4) return tidy.map(withExponent);
  if (first >= MILLION && (first - last < MOST_SUFFIXED_DIGITS || last >= MILLION))
    return tidy.map((value) => withSuffix(value, first));
  return tidy.map((value) => {
    const digits = value.toFixed(Math.max(0, -last));
    return typeset(first >= 4 ? withCommas(digits) : digits);
  });
}

/** ISO 8601, without the parts that are zero. */
export function dateText(time: number): string {
  if (!(Math.abs(time) <= LAST_DATE)) return numberText(time);
  return new Date(time)
    .toISOString()
    .replace(/(T00:00)?:00\.000Z|\.000Z|Z/, '')
    .replace('T', ' ');
}

/** Hours as a clock shows them, to the millisecond. Parts that are zero go, down to `least` characters. */
export function clockText(hours: number, least = 5): string {
  const time = Math.round(Math.abs(hours) * HOUR);
  const rest = new Date(time % HOUR).toISOString().slice(13, -1);
  const length = Math.max(least, time % 1000 ? 12 : time % 60_000 ? 8 : 5);
  const whole = String(Math.floor(time / HOUR)).padStart(2, '0');
  return `${hours < 0 && time > 0 ? '-' : ''}${whole}${rest.slice(0, length - 2)}`;
}

export const MONTHS = [
  'Jan',
  'Feb',
  'Mar',
  'Apr',
  'May',
  'Jun',
  'Jul',
  'Aug',
  'Sep',
  'Oct',
  'Nov',
  'Dec',
];

/** For each date, the part that changes from tick to tick, and the larger part that it lies in. */
export function dateTickTexts(dates: readonly Date[]): [string, string][] {
  const multiples = (unit: number): boolean => dates.every((date) => date.getTime() % unit === 0);
  const days = multiples(86_400_000);
  const months = days && dates.every((date) => date.getUTCDate() === 1);
  const years = months && dates.every((date) => date.getUTCMonth() === 0);
  const clockLength = multiples(60_000) ? 5 : multiples(1000) ? 8 : 12;
  return dates.map((date) => {
    const [year, month] = [typeset(String(date.getUTCFullYear())), MONTHS[date.getUTCMonth()]];
    const day = `${date.getUTCDate()} ${month}`;
    if (years) return [year, ''];
    if (days) return [months ? month : day, year];
    return [date.toISOString().split('T')[1].slice(0, clockLength), `${day} ${year}`];
  });
}
