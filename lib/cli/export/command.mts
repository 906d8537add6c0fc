// `smoothsplines export`
import { show } from '../../errors.js';
import { unnamedFields } from '../../export/export.js';
import { FitBase } from '../../fits/base.js';
import type { FitState } from '../../fits/state.js';
import { dimensionsOf, type DrawnFit, isAdditive } from '../../models/traits.js';
import { Arguments, flagError } from '../arguments.mjs';
import { counted } from '../../files/failure.mjs';
import { checkFlags, EXIT, usageError } from '../failure.mjs';
import { checkOutputs } from '../output-checks.mjs';
import { writeText } from '../output.mjs';
import { listed } from '../../files/read/names.mjs';
import { type Columns, type Fitted, loadSaved } from '../saved.mjs';
import { warn } from '../terminal.mjs';
import { EXPORT_VERB, TARGETS } from './help.mjs';

function chosenFit({ fits }: Fitted, key: string | undefined): DrawnFit {
  if (!(fits instanceof Map)) {
    if (key === undefined) return fits;
    throw usageError('--group needs a fit that has groups');
  }
  const fit = key === undefined ? undefined : fits.get(key);
  if (fit) return fit;
  throw flagError('group', `one of the fit's groups, ${listed([...fits.keys()])}`, key);
}

/** Each of the fit's fields, with its column in the file that was fitted. */
function fieldsOf(
  fit: DrawnFit,
  saved: Columns | undefined,
): { field: string; column: Columns['x'][number] | undefined }[] {
  if (isAdditive(fit))
    return fit.fields.map(({ name }) => ({
      field: name,
      column: saved?.x.find(({ field }) => field === name),
    }));
  const fields = (FitBase.stateOf(fit) as FitState).fields ?? unnamedFields(dimensionsOf(fit));
  return fields.map((field, axis) => ({ field, column: saved?.x[axis] }));
}

export async function exportFit(args: readonly string[]): Promise<number> {
  const flags = new Arguments('export', args, EXPORT_VERB.flags);
  if (flags.files.length !== 1)
    throw usageError(`export takes one saved fit; got ${counted(flags.files.length, 'file')}`);
  const target = flags.choice('to', TARGETS);
  if (!target) throw usageError(`export needs --to, with one of ${TARGETS.join(', ')}`);
  const scale = flags.choice('scale', ['response', 'link']);
  const unknown = flags.choice('unknown', ['error', 'average']);
  const out = flags.text('out') ?? '-';
  checkOutputs({ out }, flags.files);

  const saved = await loadSaved(flags.files[0]);
  const fit = chosenFit(saved, flags.text('group'));
  const fields = fieldsOf(fit, saved.columns);
  const given = flags.xColumns(fields.length > 1);
  if (given.length > 0 && given.length !== fields.length) {
    const wanted = listed(fields.map(({ field, column }) => column?.name ?? field));
    throw usageError(`--x must name a column for each of ${wanted}; got ${listed(given)}`);
  }
  const names = fields.map(({ field, column }, k) => given.at(k) ?? column?.name ?? field);
  const columns = Object.fromEntries(fields.map(({ field }, k) => [field, names[k]]));
  const dates = fields.flatMap(({ field, column }) => (column?.type === 'date' ? field : []));
  const options = { scale, unknown, columns, dates: dates.length > 0 ? dates : undefined };
  const text = checkFlags(() =>
    target === 'javascript'
      ? fit.toJavaScript(options)
      : fit.toSql({ ...options, dialect: target }),
  );
  fields.forEach(({ column }, k) => {
    if (column?.type === 'time')
      warn({
        code: 'time-as-hours',
        message: `${show(names[k])} was a time of day, so give it as a number of hours from midnight`,
      });
  });
  await writeText(out, `${text}\n`);
  return EXIT.success;
}
