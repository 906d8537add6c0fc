// `smoothsplines predict`
import { show } from '../../errors.js';
import { drawsAs } from '../../models/traits.js';
import { Arguments, flagError } from '../arguments.mjs';
import { LabelColumn } from '../cells/label-column.mjs';
import { amongLevels, ValueColumn } from '../cells/value-column.mjs';
import type { XType } from '../cells/value-types.mjs';
import { counted, EXIT, usageError } from '../failure.mjs';
import { PREDICT_FLAGS } from '../flags.mjs';
import { checkOutputs } from '../output-checks.mjs';
import { type Write, writeOutput } from '../output.mjs';
import { type ReadOptions, readOptions } from '../read/options.mjs';
import { Reader } from '../read/reader.mjs';
import { listed } from '../read/names.mjs';
import { type Columns, loadSaved } from '../saved.mjs';
import { showProgress, warn } from '../terminal.mjs';
import { gridOver, MOST_GRID_POINTS } from './grid.mjs';
import { Predictor } from './predictor.mjs';

/** The columns to read, or to head a grid with. A fit that the library saved has no types. */
interface Names {
  readonly x: readonly { readonly name: string; readonly type?: XType }[];
  readonly group: string | undefined;
}

function namesFor(flags: Arguments, saved: Columns | undefined, dimensions: number): Names {
  const given = flags.xColumns(dimensions > 1);
  if (given.length > 0 && given.length !== dimensions)
    throw usageError(`--x must name ${counted(dimensions, 'column')}; got ${listed(given)}`);
  if (flags.has('group') && !saved?.group) throw usageError('--group needs a fit that has groups');
  return {
    x: Array.from({ length: dimensions }, (_, axis) => ({
      name: given.at(axis) ?? saved?.x[axis].name ?? (dimensions > 1 ? `x${axis + 1}` : 'x'),
      type: saved?.x[axis].type,
    })),
    group: flags.text('group') ?? saved?.group,
  };
}

async function writeGrid(
  predictor: Predictor,
  names: Names,
  count: number,
  write: Write,
): Promise<void> {
  const { fits, keys } = predictor;
  const types = names.x.map(({ type }) => type ?? 'number');
  await write(predictor.header([names.group ?? [], ...names.x.map(({ name }) => name)].flat()));
  for (const [index, fit] of fits.entries()) {
    for (const { x, share } of gridOver(fit, count, types)) {
      const groups = keys && { indices: new Float64Array(x[0].length).fill(index), labels: keys };
      await write(predictor.rows(x, types, groups));
      showProgress('predicting', (index + share) / fits.length);
    }
  }
}

function xColumns(
  { labels, fits }: Predictor,
  names: Names,
  options: ReadOptions,
): (LabelColumn | ValueColumn)[] {
  if (labels) return [new LabelColumn(names.x[0].name, options, labels)];
  const levels = new Set(fits.flatMap((fit) => (drawsAs(fit, 'steps') ? fit.levels : [])));
  const rule = levels.size > 0 ? amongLevels([...levels]) : undefined;
  return names.x.map(
    ({ name, type }) =>
      new ValueColumn(name, options, { type: type === 'text' ? undefined : type, rule }),
  );
}

async function predictFile(
  predictor: Predictor,
  names: Names,
  input: { path: string; options: ReadOptions },
  out: string,
): Promise<void> {
  const { keys = [] } = predictor;
  const x = xColumns(predictor, names, input.options);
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
    const types = x.map((column) => (column instanceof ValueColumn && column.type) || 'number');
    await writeOutput(out, async (write) => {
      await write(predictor.header(columns.map(({ name }) => name)));
      await reader.pass('predicting', () => ({
        async take(batch) {
          const groups = group && { indices: batch[0], labels: group.labels };
          await write(predictor.rows(batch.slice(group ? 1 : 0), types, groups));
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
  const predictor = new Predictor(saved, {
    ...flags.numericOptions(['level', 'draws', 'seed']),
    kind: flags.text('kind'),
    effect: flags.text('effect'),
    derivative: flags.numbers('derivative'),
  });
  const names = namesFor(flags, saved.columns, predictor.dimensions);
  if (grid === undefined) {
    await predictFile(predictor, names, { path: files[1], options }, out);
    return EXIT.success;
  }
  const most = Math.floor(MOST_GRID_POINTS ** (1 / predictor.dimensions) + 1e-9);
  if (!Number.isInteger(grid) || grid < 2 || grid > most)
    throw flagError('grid', `an integer from 2 to ${most}`, grid);
  await writeOutput(out, (write) => writeGrid(predictor, names, grid, write));
  return EXIT.success;
}
