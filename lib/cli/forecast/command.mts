// `smoothsplines forecast`
import { type AutoGamFit, forecasterOf } from '../../auto/fit.js';
import { show } from '../../errors.js';
import { FitBase } from '../../fits/base.js';
import { RowReader } from '../../gam/result/new-rows.js';
import { forEachOutside } from '../../gam/result/outside.js';
import type { GamState } from '../../gam/result/state.js';
import { readBand } from '../../fits/band-options.js';
import type { Forecast } from '../../forecast/forecaster.js';
import type { Table } from '../../input/types.js';
import { integerFrom, readNumber } from '../../options/check.js';
import { Arguments } from '../arguments.mjs';
import { LabelColumn } from '../../files/cells/label-column.mjs';
import type { XType } from '../../files/cells/value-types.mjs';
import { checkFlags, EXIT, usageError } from '../failure.mjs';
import { fitFile } from '../fit/fit-file.mjs';
import { HeldRows } from '../fit/held.mjs';
import { Job } from '../fit/job.mjs';
import { reportProblems, summaryText } from '../fit/report.mjs';
import { checkOutputs } from '../output-checks.mjs';
import { isStandardOutput, writeOutput, writeText } from '../output.mjs';
import { columnFor } from '../predict/columns.mjs';
import { textCell, valueCell } from '../predict/csv.mjs';
import { Reader } from '../../files/read/reader.mjs';
import { warn } from '../terminal.mjs';
import { FORECAST_VERB } from './help.mjs';

const ROWS_AT_ONCE = 2 ** 14;

function warnOfNewLevels(fit: AutoGamFit, future: Table): void {
  const state = FitBase.stateOf(fit) as GamState;
  const { columns } = new RowReader(state).read(future, state.mean.terms, [], true);
  const fields = new Set<string>();
  forEachOutside(state, columns, (_, column) => {
    if (state.columns[column].isLevel) fields.add(show(state.columns[column].field));
  });
  if (fields.size === 0) return;
  warn({
    code: 'levels-unknown',
    message: `some rows have a level of ${[...fields].join(', ')} that fitting never met, and get its term's average. Check that both files spell the levels alike`,
  });
}

async function futureIn(path: string, job: Job, fit: AutoGamFit): Promise<Table> {
  const { options } = job.request;
  const { series } = forecasterOf(fit).state;
  const wanted = job.columns.x.filter(
    ({ field }) => field === series || fit.fields.some(({ name }) => name === field),
  );
  const columns = wanted.map(({ name, type }) =>
    columnFor({ type, labels: type === 'text' ? [] : undefined, isOpen: true }, name, options),
  );
  const held = await Reader.using({ path, options, columns, missing: 'model' }, async (reader) => {
    const rows = await reader.pass('reading', () => new HeldRows(0));
    reader.notices.forEach(warn);
    return rows;
  });
  const fields = held.columns.map((values, k) => {
    const column = columns[k];
    return [
      wanted[k].field,
      column instanceof LabelColumn ? Array.from(values, (index) => column.labels[index]) : values,
    ];
  });
  return Object.fromEntries(fields) as Table;
}

function defaultSteps(fit: AutoGamFit): number {
  const { ends, step } = forecasterOf(fit).state;
  const [first = 0] =
    fit.fields.find(({ name }) => name === forecasterOf(fit).state.time)?.range ?? [];
  return Math.min(Math.max(Math.round((ends[0].last - first) / step.length / 10), 2), 365);
}

function writeCsv(
  out: string,
  ahead: Forecast,
  names: readonly string[],
  type: XType,
): Promise<void> {
  const [timeCell, numberCell] = [valueCell(type), valueCell('number')];
  return writeOutput(out, async (write) => {
    let text = `${[...names.map(textCell), 'fit', 'lower', 'upper'].join(',')}\n`;
    for (let i = 0; i < ahead.time.length; i++) {
      const key = ahead.series
        ? [textCell(Number.isNaN(ahead.series[i]) ? '' : String(ahead.series[i]))]
        : [];
      const values = [ahead.fit[i], ahead.lower[i], ahead.upper[i]].map(numberCell);
      text += `${[...key, timeCell(ahead.time[i]), ...values].join(',')}\n`;
      if (i % ROWS_AT_ONCE > 0) continue;
      await write(text);
      text = '';
    }
    await write(text);
  });
}

export async function forecast(args: readonly string[]): Promise<number> {
  const flags = new Arguments('forecast', args, FORECAST_VERB.flags);
  const absent = ['time', 'y'].find((name) => !flags.has(name));
  if (absent) throw usageError(`forecast needs --${absent}, the name of a column`);
  const [out = '-', plot, future] = ['out', 'plot', 'future'].map((name) => flags.text(name));
  if (future && flags.has('steps'))
    throw usageError('--future and --steps contradict each other; give only one');
  if (flags.has('x') && !future)
    throw usageError('--x needs --future, a file with the rows to forecast and their predictors');
  const orphan =
    !plot && ['title', 'width', 'height', 'components'].find((name) => flags.has(name));
  if (orphan) throw usageError(`--${orphan} needs --plot`);
  const given = flags.numericOptions(['steps', 'level', 'width', 'height']);
  const [steps, level, width, height] = checkFlags(() => [
    readNumber('--steps', given.steps, integerFrom(1)),
    readBand(given).level,
    readNumber('--width', given.width, integerFrom(240, 4000)),
    readNumber('--height', given.height, integerFrom(160, 4000)),
  ]);
  const job = new Job(flags, 'autoGam');
  checkOutputs({ out: flags.has('out') || !isStandardOutput(plot) ? out : undefined, plot }, [
    ...flags.files,
    ...flags.all('future'),
  ]);

  const fit = (await fitFile(job, (notices) => {
    notices.forEach(warn);
  })) as AutoGamFit;
  reportProblems(fit);
  if (!flags.has('series') && forecasterOf(fit).state.ends[0].scatter > 0)
    warn({
      code: 'times-repeated',
      message:
        'several rows share a time, and were taken as one series. If they belong to several, pass --series COL',
    });
  const rows = future ? await futureIn(future, job, fit) : (steps ?? defaultSteps(fit));
  const ahead = fit.forecast(rows, { level });
  if (typeof rows !== 'number') warnOfNewLevels(fit, rows);
  const [time, series] = ['time', 'series'].map((name) =>
    job.columns.x.find(({ field }) => field === flags.text(name)),
  );
  if (plot) {
    const { toSvg } = await import('../../plot/index.mjs');
    const look = {
      level,
      width,
      height,
      title: flags.text('title'),
      components: flags.has('components'),
    };
    await writeText(plot, toSvg(fit, { forecast: rows, ...look }));
  }
  if (flags.has('out') || !isStandardOutput(plot))
    await writeCsv(
      out,
      ahead,
      [series?.name ?? [], time?.name ?? 'time'].flat(),
      time?.type ?? 'number',
    );
  if (![out, plot].some(isStandardOutput)) await writeText('-', summaryText(fit));
  return EXIT.success;
}
