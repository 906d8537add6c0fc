// `smoothsplines predict`
import { show } from '../../errors.js';
import { isAdditive, modelsThat } from '../../models/traits.js';
import { Arguments, flagError, itemsIn } from '../arguments.mjs';
import { LabelColumn } from '../cells/label-column.mjs';
import { amongLevels } from '../cells/rules.mjs';
import { ValueColumn } from '../cells/value-column.mjs';
import { counted, EXIT, usageError } from '../failure.mjs';
import { PREDICT_FLAGS } from '../flags.mjs';
import { checkOutputs } from '../output-checks.mjs';
import { type Write, writeOutput } from '../output.mjs';
import { type ReadOptions, readOptions } from '../read/options.mjs';
import { Reader } from '../read/reader.mjs';
import { listed } from '../read/names.mjs';
import { type Columns, loadSaved } from '../saved.mjs';
import { showProgress, warn } from '../terminal.mjs';
import { labelCell, valueCell } from './csv.mjs';
import { gridOver, MOST_GRID_POINTS, mostAlongEach } from './grid.mjs';
import type { Input } from './inputs.mjs';
import { Predictor } from './predictor.mjs';

/** The columns to read, or to head a grid with. */
interface Names {
  readonly x: readonly string[];
  readonly group: string | undefined;
}

function namesFor(flags: Arguments, saved: Columns | undefined, inputs: readonly Input[]): Names {
  const given = flags.xColumns(inputs.length > 1);
  if (given.length > 0 && given.length !== inputs.length)
    throw usageError(`--x must name ${counted(inputs.length, 'column')}; got ${listed(given)}`);
  if (flags.has('group') && !saved?.group) throw usageError('--group needs a fit that has groups');
  return {
    x: inputs.map(({ name }, axis) => given.at(axis) ?? name),
    group: flags.text('group') ?? saved?.group,
  };
}

async function writeGrid(
  predictor: Predictor,
  names: Names,
  count: number,
  write: Write,
): Promise<void> {
  const { fits, keys, inputs } = predictor;
  const cells = inputs.map(({ type = 'number', labels }) =>
    labels ? labelCell(labels) : valueCell(type),
  );
  await write(predictor.header([names.group ?? [], ...names.x].flat()));
  for (const [index, fit] of fits.entries()) {
    for (const { x, share } of gridOver(inputs, fit, count)) {
      const groups = keys && { indices: new Float64Array(x[0].length).fill(index), labels: keys };
      await write(predictor.rows(x, cells, groups));
      showProgress('predicting', (index + share) / fits.length);
    }
  }
}

function columnFor(
  { type, levels, labels, isOpen }: Input,
  name: string,
  options: ReadOptions,
): LabelColumn | ValueColumn {
  if (labels) return new LabelColumn(name, options, labels, isOpen, 'levels');
  const rule = levels && !isOpen ? amongLevels(levels as number[]) : undefined;
  return new ValueColumn(name, options, { type: type === 'text' ? undefined : type, rule });
}

async function predictFile(
  predictor: Predictor,
  names: Names,
  input: { path: string; options: ReadOptions },
  out: string,
): Promise<void> {
  const { keys = [] } = predictor;
  const x = predictor.inputs.map((each, axis) => columnFor(each, names.x[axis], input.options));
  const group =
    names.group === undefined ? undefined : new LabelColumn(names.group, input.options, keys, true);
  const columns = group ? [group, ...x] : x;
  await Reader.using({ ...input, columns, missing: 'keep' }, async (reader) => {
    // The first pass finds any bad cell and settles the spellings before a row is written.
    await reader.pass('reading', () => ({ take: () => undefined }));
    reader.notices.forEach(warn);
    const strangers = group?.labels.slice(keys.length) ?? [];
    if (strangers.length > 0) {
      const message = `no prediction where ${show(group?.name)} is ${listed(strangers, 10)}, for which there is no fit`;
      warn({ code: 'groups-unknown', message });
    }
    const cells = x.map((column) =>
      column instanceof LabelColumn ? labelCell(column.labels) : valueCell(column.type ?? 'number'),
    );
    await writeOutput(out, async (write) => {
      await write(predictor.header(columns.map(({ name }) => name)));
      await reader.pass('predicting', () => ({
        async take(batch) {
          const groups = group && { indices: batch[0], labels: group.labels };
          await write(predictor.rows(batch.slice(group ? 1 : 0), cells, groups));
          return undefined;
        },
      }));
    });
  });
}

export async function predict(args: readonly string[]): Promise<number> {
  const flags = new Arguments('predict', args, PREDICT_FLAGS);
  const { files } = flags;
  const { grid } = flags.numericOptions(['grid']) as { grid?: number };
  if (files.length !== (grid === undefined ? 2 : 1))
    throw usageError('predict takes a saved fit, and then either a file or --grid N');
  if (files[0] === '-' && files[1] === '-')
    throw usageError('the fit and the file cannot both be standard input');
  const out = flags.text('out') ?? '-';
  const options = readOptions(flags);
  checkOutputs({ out }, files);

  const saved = await loadSaved(files[0]);
  const [first] = saved.fits instanceof Map ? saved.fits.values() : [saved.fits];
  const stray = ['terms', 'scale'].find((name) => flags.has(name));
  if (stray && !isAdditive(first)) {
    const models = modelsThat(({ drawing }) => drawing === 'terms').join(' or ');
    throw usageError(`--${stray} needs a fit from ${models}; this one is from ${first.model}`);
  }
  const terms = flags.text('terms');
  const predictor = new Predictor(saved, {
    ...flags.numericOptions(['level', 'draws', 'seed']),
    kind: flags.text('kind'),
    scale: flags.text('scale'),
    terms: terms && itemsIn('terms', terms),
    effect: flags.text('effect'),
    derivative: flags.numbers('derivative'),
  });
  const names = namesFor(flags, saved.columns, predictor.inputs);
  if (grid === undefined) {
    await predictFile(predictor, names, { path: files[1], options }, out);
    return EXIT.success;
  }
  const most = predictor.fits.reduce(
    (least, fit) => Math.min(least, mostAlongEach(predictor.inputs, fit)),
    Infinity,
  );
  if (most < 2)
    throw usageError(
      `a grid holds at most ${MOST_GRID_POINTS} points, which is too few for this fit; pick some terms with --terms`,
    );
  if (!Number.isInteger(grid) || grid < 2 || grid > most)
    throw flagError('grid', `an integer from 2 to ${most}`, grid);
  await writeOutput(out, (write) => writeGrid(predictor, names, grid, write));
  return EXIT.success;
}
