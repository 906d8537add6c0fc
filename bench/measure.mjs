// Timing, and printing the results as Markdown tables.

/** The least time of `work` in ms, over at least three runs and about a second. */
export function fastest(work) {
  let least = Infinity;
  for (
    let runs = 0, begun = performance.now();
    runs < 3 || performance.now() - begun < 1000;
    runs++
  )
    least = Math.min(least, timeOf(work));
  return least;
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
