// `smoothsplines score`
import { valuesOf } from '../../input/values.js';
import { type DrawnFit, isAdditive } from '../../models/traits.js';
import { NOT_NEGATIVE } from '../../options/check.js';
import { classicJudge, classicOutcomes } from '../../scoring/classic.js';
import { type Score, scoreOf } from '../../scoring/score.js';
import { FitBase } from '../../fits/base.js';
import type { GamState } from '../../gam/result/state.js';
import { Arguments } from '../arguments.mjs';
import { FieldColumn } from '../../files/cells/field-column.mjs';
import { LabelColumn } from '../../files/cells/label-column.mjs';
import { ValueColumn } from '../../files/cells/value-column.mjs';
import { CommandError, EXIT, usageError } from '../failure.mjs';
import { outcomeColumn } from '../fit/additive.mjs';
import { HeldRows } from '../fit/held.mjs';
import { writeText } from '../output.mjs';
import { columnFor, namesFor } from '../predict/columns.mjs';
import { type Inputs, inputsOf } from '../predict/inputs.mjs';
import { type Batch, gathered, rowsOfGroups } from '../../files/read/batch.mjs';
import { readOptions } from '../reading.mjs';
import { Reader } from '../../files/read/reader.mjs';
import { loadSaved } from '../saved.mjs';
import { printable, warn } from '../terminal.mjs';
import { isSplineError, show } from '../../errors.js';
import { SCORE_VERB } from './help.mjs';
import { scoreText } from './report.mjs';

interface Rows {
  readonly x: Batch;
  readonly y: Float64Array | string[];
  readonly weights: Float64Array | undefined;
}

function scoreOn(fit: DrawnFit, inputs: Inputs, { x, y, weights }: Rows): Score {
  const argument = inputs.argumentOf(fit, x);
  if (isAdditive(fit)) {
    const { columns, weights: column } = FitBase.stateOf(fit) as GamState;
    const weighted = weights && column !== undefined && { [columns[column].field]: weights };
    return fit.score({ ...(argument as object), [fit.response]: y, ...weighted });
  }
  const values = (x.length > 1 ? x : [argument]).map((column) => valuesOf(column, 'x'));
  const outcomes = classicOutcomes(fit, values, y as Float64Array, weights);
  return scoreOf(outcomes, classicJudge(outcomes));
}

export async function score(args: readonly string[]): Promise<number> {
  const flags = new Arguments('score', args, SCORE_VERB.flags);
  const { files } = flags;
  if (files.length !== 2) throw usageError('score takes a saved fit, and then a file');
  if (files.every((file) => file === '-'))
    throw usageError('the fit and the file cannot both be standard input');
  const options = readOptions(flags);
  const saved = await loadSaved(files[0]);
  const fits = saved.fits instanceof Map ? saved.fits : new Map([['', saved.fits]]);
  const [first] = fits.values();
  const inputs = inputsOf(
    [...fits.values()],
    saved.columns,
    isAdditive(first) ? { kind: 'prediction' } : {},
  );
  const names = namesFor(flags, saved.columns, inputs.list);
  const yName = flags.text('y') ?? saved.columns?.y ?? (isAdditive(first) ? first.response : 'y');
  const weightsName = flags.text('weights') ?? saved.columns?.weights;
  const state = isAdditive(first) ? (FitBase.stateOf(first) as GamState) : undefined;
  if (weightsName !== undefined && state && state.weights === undefined)
    throw usageError('--weights needs a fit that had weights');

  const x = inputs.list.map((input, axis) => columnFor(input, names.x[axis], options));
  const hasWords = state?.levels?.some((level) => typeof level === 'string');
  const isOneFamily = [...fits.values()].every(
    (fit) => !isAdditive(fit) || fit.family === state?.family,
  );
  const y = hasWords
    ? new FieldColumn(yName, options, 'levels')
    : outcomeColumn(
        yName,
        isOneFamily ? { family: state?.family, levels: state?.levels } : {},
        options,
      );
  const weights =
    weightsName === undefined
      ? []
      : [new ValueColumn(weightsName, options, { type: 'number', rule: NOT_NEGATIVE })];
  const keys = [...fits.keys()];
  const group =
    names.group === undefined ? [] : [new LabelColumn(names.group, options, keys, true)];
  const request = { path: files[1], options, columns: [...x, y, ...weights, ...group] };
  const { columns } = await Reader.using({ ...request, missing: 'model' }, async (reader) => {
    const held = await reader.pass('reading', () => new HeldRows(0));
    reader.notices.forEach(warn);
    return held;
  });
  const labels = y instanceof FieldColumn ? y.labels : undefined;
  const rowsIn = (batch: Batch): Rows => ({
    x: batch.slice(0, x.length),
    y: labels ? Array.from(batch[x.length], (index) => labels[index]) : batch[x.length],
    weights: weights.length > 0 ? batch[x.length + 1] : undefined,
  });
  const parts: [number, Batch][] =
    group.length === 0
      ? [[0, columns]]
      : Array.from(rowsOfGroups(columns[columns.length - 1]), ([index, rows]) => [
          index,
          gathered(columns, rows),
        ]);
  const known = parts.filter(([index]) => index < keys.length);
  const scores = known.flatMap(([index, batch]) => {
    const key = keys[index];
    try {
      return { key, ...scoreOn(fits.get(key) as DrawnFit, inputs, rowsIn(batch)) };
    } catch (error) {
      if (known.length === 1 || !isSplineError(error) || error.code !== 'ERR_SPLINE_NO_DATA')
        throw error;
      warn({ code: 'rows-omitted', message: `left out group ${show(key)}: ${error.message}` });
      return [];
    }
  });
  if (scores.length === 0)
    throw new CommandError('no usable row is in a group for which there is a fit');
  if (known.length < parts.length)
    warn({
      code: 'groups-unknown',
      message: 'left out the rows of groups for which there is no fit',
    });
  const isQuantile = state?.quantile !== undefined;
  const json = group.length > 0 ? { groups: scores } : { ...scores[0], key: undefined };
  const lines = scores.map(
    (each) =>
      `${group.length > 0 ? `${printable(each.key)}: ` : ''}${scoreText(each, isQuantile)}\n`,
  );
  await writeText('-', flags.has('json') ? `${JSON.stringify(json, null, 2)}\n` : lines.join(''));
  return EXIT.success;
}
