// `smoothsplines fit`
import { readNumber } from '../../options/check.js';
import { type CrossValidation, FOLDS } from '../../scoring/cross-validation.js';
import { Arguments } from '../arguments.mjs';
import { checkFlags, CommandError, EXIT, usageError } from '../failure.mjs';
import { FIT_FLAGS } from '../flags.mjs';
import { checkOutputs } from '../output-checks.mjs';
import { isStandardOutput, writeText } from '../output.mjs';
import { savedText } from '../saved.mjs';
import type { Notice } from '../../files/notice.mjs';
import { warn } from '../terminal.mjs';
import { fitFile } from './fit-file.mjs';
import { crossValidateHeld, type HeldRows } from './held.mjs';
import { Job } from './job.mjs';
import { reportProblems, summaryJson, summaryText } from './report.mjs';

export async function fit(args: readonly string[]): Promise<number> {
  const flags = new Arguments('fit', args, FIT_FLAGS);
  const job = new Job(flags);
  const [out, plot] = [flags.text('out'), flags.text('plot')];
  const orphan =
    !plot &&
    ['title', 'width', 'height', 'show', 'term', 'scale', 'partial-residuals', 'along', 'log'].find(
      (name) => flags.has(name),
    );
  if (orphan) throw usageError(`--${orphan} needs --plot`);
  checkOutputs({ out, plot, json: flags.has('json') ? '-' : undefined }, [
    ...flags.files,
    ...flags.all('terms'),
    ...flags.all('variance'),
  ]);
  const split = flags.numericOptions(['folds', 'seed']);
  checkFlags(() => readNumber('--folds', split.folds, FOLDS));
  if (flags.has('folds') && job.group)
    throw usageError('--folds judges one fit, so it cannot be used with --group');
  const draw = plot && (await import('./plot.mjs')).plotter(flags, job);

  let notices: readonly Notice[] = [];
  let heldOut: CrossValidation | undefined;
  const validate = async (rows: HeldRows): Promise<void> => {
    heldOut = await crossValidateHeld(job, rows, split);
  };
  const onNotices = (given: readonly Notice[]): void => {
    (notices = given).forEach(warn);
  };
  const outcome = await fitFile(
    job,
    onNotices,
    undefined,
    flags.has('folds') ? validate : undefined,
  );
  reportProblems(outcome);
  const fits = 'errors' in outcome ? outcome.fits : outcome;
  const anyFit = !(fits instanceof Map) || fits.size > 0;
  const status = 'errors' in outcome && outcome.errors.size > 0 ? EXIT.someGroups : EXIT.success;
  // A closed pipe ends the process at once, with this status.
  process.exitCode = anyFit ? status : EXIT.failure;

  const outputs: [string, () => string][] = [];
  if (out && anyFit) outputs.push([out, () => savedText({ fits, columns: job.columns })]);
  if (draw && anyFit) outputs.push([plot, () => draw(fits)]);
  if (![out, plot].some(isStandardOutput))
    outputs.push([
      '-',
      () =>
        flags.has('json') ? summaryJson(outcome, notices, heldOut) : summaryText(outcome, heldOut),
    ]);
  // Files come first, so that a closed pipe loses none.
  outputs.sort(([a], [b]) => Number(isStandardOutput(a)) - Number(isStandardOutput(b)));
  for (const [path, text] of outputs) await writeText(path, text());
  if (!anyFit) throw new CommandError('no group could be fitted');
  return status;
}
