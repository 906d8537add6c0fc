// Dates as people write them. A time without a zone is UTC, so no result depends on the machine.
export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export interface SpelledDate {
  /** Epoch milliseconds; or, where it depends on the order of the fields, for each that works. */
  readonly time: number | Partial<Record<DateOrder, number>>;
  /** Whether the year has two digits. */
  readonly shortYear: boolean;
}

const DAY = 86_400_000;
const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );

const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(\.\d{1,3})?)?Z?)?$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/;
const CLOCK =
  /(?:t|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? *(?:([ap])\.?m\.?)? *(?:z|utc|gmt)? *(?:([+-])(\d\d)(?::?(\d\d))?)?(?: \(.*\)| utc)?$/;

/** Undefined for a day that the calendar does not have. */
function midnight(year: number, month: number, day: number): number | undefined {
  if (year < 100 || month < 1 || month > 12 || day < 1) return undefined;
  const time = Date.UTC(year, month - 1, day);
  return day <= 28 || time < Date.UTC(year, month, 1) ? time : undefined;
}

/** As in POSIX, two digits mean 1969 to 2068. */
function dayOf(year: string, month: string | number, day: string): number | undefined {
  if (![2, 4].includes(year.length) || day.length > 2 || String(month).length > 2) return undefined;
  const century = year.length === 4 ? 0 : Number(year) < 69 ? 2000 : 1900;
  return midnight(century + Number(year), Number(month), Number(day));
}

/** The common case, quickly: ISO 8601 in UTC. NaN for all else. */
export function isoTime(text: string): number {
  const parts = ISO.exec(text) as (string | undefined)[] | null;
  if (!parts) return NaN;
  const [hour, minute, second] = [
    Number(parts[4] ?? 0),
    Number(parts[5] ?? 0),
    Number(parts[6] ?? 0),
  ];
  if (hour > 23 || minute > 59 || second > 59) return NaN;
  const day = midnight(Number(parts[1]), Number(parts[2]), Number(parts[3])) ?? NaN;
  return (
    day + ((hour * 60 + minute) * 60 + second) * 1000 + Math.round(Number(parts[7] ?? 0) * 1000)
  );
}

/** Milliseconds from midnight UTC. */
function clockTime(parts: readonly (string | undefined)[]): number | undefined {
  const [, hours, minutes, seconds = '0', fraction = '', half, sign, zoneHours, zoneMinutes] =
    parts;
  const [hour, minute, second] = [hours, minutes, seconds].map(Number);
  const zone = Number(zoneHours ?? 0) * 60 + Number(zoneMinutes ?? 0);
  if (minute > 59 || second > 60 || zone > 18 * 60 || (half && hour > 12)) return undefined;
  const fullHour = half ? (hour % 12) + (half === 'p' ? 12 : 0) : hour;
  const milliseconds = Number(`${fraction.padEnd(3, '0').slice(0, 3)}.${fraction.slice(3)}`);
  const local = ((fullHour * 60 + minute) * 60 + second) * 1000 + milliseconds;
  return local > DAY ? undefined : local - (sign === '-' ? -zone : zone) * 60_000;
}

function withMonthName(text: string): SpelledDate | undefined {
  const fields = text.replace(/(?<=\d)(st|nd|rd|th)\b/, '').match(/[a-z]+|\d+|[^ ,./-]/g) ?? [];
  const at = fields.findIndex((field) => /^[a-z]{3,}$/.test(field));
  const month = MONTHS.findIndex((name) => at >= 0 && name.startsWith(fields[at])) + 1;
  const numbers = fields.toSpliced(at, 1);
  if (!month || !/^(\d{4}|\d+ \d+)$/.test(numbers.join(' '))) return undefined;
  const [year, day = '1'] = numbers[0].length === 4 ? numbers : numbers.toReversed();
  const time = dayOf(year, month, day);
  return time === undefined ? undefined : { time, shortYear: year.length === 2 };
}

function calendarDate(text: string): SpelledDate | undefined {
  const certain = (time?: number): SpelledDate | undefined =>
    time === undefined ? undefined : { time, shortYear: false };
  const yearFirst =
    /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/.exec(text) ??
    /^(\d{4})(年)(\d\d?)月(\d\d?)日$/.exec(text) ??
    /^(\d{4})()(\d\d)(\d\d)$/.exec(text);
  if (yearFirst) return certain(dayOf(yearFirst[1], yearFirst[3], yearFirst[4]));
  const month = /^(\d{4})[-/](\d\d)$/.exec(
    text.replace(/^(\d\d?)[-/](\d{4})$/, '$2-0$1').replace(/-0(\d\d)$/, '-$1'),
  );
  if (month) return certain(dayOf(month[1], month[2], '1'));
  const quarter = /^(\d{4})[- ]?q([1-4])$/.exec(text.replace(/^(q\d)[- ](\d{4})$/, '$2$1'));
  if (quarter) return certain(dayOf(quarter[1], 3 * Number(quarter[2]) - 2, '1'));
  const numeric = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d+)$/.exec(text);
  if (!numeric) return withMonthName(text);
  const [, a, , b, c] = numeric;
  const time = { dmy: dayOf(c, b, a), mdy: dayOf(c, a, b), ymd: dayOf(a, b, c) };
  if (DATE_ORDERS.every((order) => time[order] === undefined)) return undefined;
  return { time, shortYear: c.length <= 2 };
}

/** Reads a tidied cell. */
export function spelledDate(cell: string): SpelledDate | undefined {
  if (cell.length > 100) return undefined;
  const text = cell.toLowerCase().replace(WEEKDAY, '');
  const clock = CLOCK.exec(text);
  const offset = clock ? clockTime(clock) : 0;
  const date = calendarDate(text.slice(0, clock?.index));
  if (!date || offset === undefined) return undefined;
  const { time, shortYear } = date;
  if (typeof time === 'number') return { time: time + offset, shortYear };
  for (const order of DATE_ORDERS) if (time[order] !== undefined) time[order] += offset;
  return date;
}

/** Whether an integer such as 20210403 could be a date of the last or the next few generations. */
export function isCompactDate(value: number): boolean {
  if (!Number.isInteger(value) || value < 19_000_101 || value > 21_001_231) return false;
  return (
    midnight(Math.floor(value / 1e4), Math.floor(value / 100) % 100, value % 100) !== undefined
  );
}

/** ISO 8601 in UTC, without the time if it is midnight. */
export function dateText(time: number): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return String(time);
  return date.toISOString().replace(/T00:00:00\.000Z|\.000(?=Z)/, '');
}
