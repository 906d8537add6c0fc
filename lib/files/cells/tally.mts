// The sum and the ends of a column's numbers, which give away totals and stand-ins for missing values.

/** Runs of nines, the ends of 16-bit integers, and the fill values of gridded data. */
const isStandInNumber = (value: number): boolean =>
  /^(-?9{2,}(\.9+)?|-9\.99+)$/.test(String(shortest(value))) ||
  [-32768, -32767, 32767, 65535].includes(value) ||
  Math.abs(value) >= 1e20;

/** The days from which calendars count, and the last one. */
const PLACEHOLDERS = [
  '1753-01-01',
  '1899-12-30',
  '1899-12-31',
  '1900-01-01',
  '1904-01-01',
  '1970-01-01',
  '9999-12-31',
].map(Date.parse);
const isStandInDate = (time: number): boolean => PLACEHOLDERS.includes(time);

/** A single float, as it was written. */
const shortest = (value: number): number =>
  Math.fround(value) === value && !Number.isSafeInteger(value)
    ? Number(value.toPrecision(7))
    : value;

export class Tally {
  count = 0;
  sum = 0;
  #low = Infinity;
  #high = -Infinity;
  /** The nearest values that differ from the ends. */
  #nextLow = Infinity;
  #nextHigh = -Infinity;

  /** In size. */
  get largest(): number {
    return Math.max(-this.#low, this.#high);
  }

  add(value: number): void {
    this.count++;
    this.sum += value;
    if (value < this.#nextLow && value !== this.#low) {
      this.#nextLow = Math.max(value, this.#low);
      this.#low = Math.min(value, this.#low);
    }
    if (value > this.#nextHigh && value !== this.#high) {
      this.#nextHigh = Math.min(value, this.#high);
      this.#high = Math.max(value, this.#high);
    }
  }

  /** The ends that look like -999, and lie apart from all the other values. */
  standIns(type: 'number' | 'date'): number[] {
    const isStandIn = type === 'date' ? isStandInDate : isStandInNumber;
    const [low, high] = [this.#low, this.#high];
    const from = isStandIn(low) ? this.#nextLow : low;
    const to = isStandIn(high) ? this.#nextHigh : high;
    const span = to - from;
    if (!(span > 0)) return [];
    const isLoneNegative = low <= -99 && from >= 0 && type === 'number';
    return [
      ...(from - low > span || isLoneNegative ? [low] : []),
      ...(high - to > span ? [high] : []),
    ]
      .filter(isStandIn)
      .map(shortest);
  }
}
