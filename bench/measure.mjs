// Timing, and printing the results as Markdown tables.

/** Three runs and a second's worth, or one run if that takes over three seconds. */
const isEnough = (times) =>
  times[0] > 3000 || (times.length >= 3 && times.reduce((sum, ms) => sum + ms) >= 1000);

/** The least time of `work`, in ms. */
export function fastest(work) {
  const times = [];
  while (!isEnough(times)) times.push(timeOf(work));
  return Math.min(...times);
}

export async function fastestAsync(work) {
  const times = [];
  while (!isEnough(times)) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return Math.min(...times);
}

export function timeOf(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

export const figure = (value) =>
  typeof value === 'number'
    ? Number(value.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 9 })
    : value;

/** Prints a heading and a header, and returns the function that prints each row. */
export function table(title, ...header) {
  const row = (...cells) => console.log(`| ${cells.map(figure).join(' | ')} |`);
  console.log(`\n## ${title}\n`);
  row(...header);
  row(...header.map(() => '---'));
  return row;
}
