// Chooses between holding the rows and streaming them. The fit is the same either way.
import { splineError } from '../../errors.js';
import { isClassic } from '../../models/traits.js';
import type { Batch } from '../../files/read/batch.mjs';
import { Reader } from '../../files/read/reader.mjs';
import type { Notice } from '../../files/notice.mjs';
import { fitHeld, fitterOf, HeldRows } from './held.mjs';
import type { Job, Outcome } from './job.mjs';
import { needsRange, Ranges } from './ranges.mjs';
import { canStream, StreamedSums } from './streamed.mjs';

/** 64 MB of doubles. Held rows get the warnings that need residuals, and are drawn in plots. */
const MOST_HELD_VALUES = 8_000_000;
/** With more, a batch has too few rows of each group to be worth a call. */
const MOST_STREAMED_GROUPS = 2000;

/** The first pass. It holds the rows while they are few enough, and finds the range if need be. */
class Survey {
  held: HeldRows | undefined;
  readonly ranges: Ranges | undefined;
  readonly #mostRows: number;

  constructor(
    private readonly job: Job,
    mostValues: number,
  ) {
    this.#mostRows = Math.floor(mostValues / job.width);
    this.held = new HeldRows(this.#mostRows);
    this.ranges = needsRange(job) ? new Ranges(job) : undefined;
  }

  take(batch: Batch): 'stop' | undefined {
    this.ranges?.take(batch);
    if (
      this.held &&
      this.held.length + batch[0].length > this.#mostRows &&
      isWorthStreaming(this.job)
    )
      this.held = undefined;
    this.held?.take(batch);
    // A fit that pulls its rows needs the spellings of the whole file settled first.
    return this.held || this.ranges || this.job.tableOptions ? undefined : 'stop';
  }
}

const isWorthStreaming = (job: Job): boolean =>
  job.tableOptions
    ? !job.group && !(job.fitter === 'autoGam' && job.options.time)
    : canStream(job) && (job.group?.labels.length ?? 1) <= MOST_STREAMED_GROUPS;

/** A group whose rows were all left out has failed too. */
function withEmptyGroups(job: Job, outcome: Outcome): Outcome {
  if (!('errors' in outcome)) return outcome;
  for (const label of job.group?.labels ?? []) {
    if (outcome.fits.has(label) || outcome.errors.has(label)) continue;
    outcome.errors.set(label, splineError('ERR_SPLINE_NO_DATA', 'every row has a missing value'));
  }
  return outcome;
}

/** An additive model reads the file again for each of its passes. */
function fitByPasses(job: Job, reader: Reader): Promise<Outcome> {
  let pass = 0;
  async function* tables(): AsyncGenerator<object> {
    for await (const batch of reader.batches(`pass ${++pass}`)) yield job.tableOf(batch);
  }
  return fitterOf(job)(tables, job.tableOptions);
}

/** `onNotices` hears what the reader has to say before the fit starts, since it may explain a failure. `withRows` has the rows held, and gets them after the fit. */
export function fitFile(
  job: Job,
  onNotices: (notices: readonly Notice[]) => void,
  mostHeldValues = MOST_HELD_VALUES,
  withRows?: (rows: HeldRows) => Promise<void>,
): Promise<Outcome> {
  return Reader.using(job.request, async (reader) => {
    const survey = await reader.pass('reading', () => new Survey(job, mostHeldValues));
    if (!survey.held && isWorthStreaming(job) && !withRows) {
      const { model } = job;
      if (!isClassic(model)) {
        onNotices(reader.notices);
        return fitByPasses(job, reader);
      }
      const sums = await reader.pass('summing', () => new StreamedSums(job, model, survey.ranges));
      onNotices(reader.notices);
      return withEmptyGroups(job, sums.fit());
    }
    const held = survey.held ?? (await reader.pass('reading', () => new HeldRows(0)));
    onNotices(reader.notices);
    const outcome = withEmptyGroups(job, await fitHeld(job, held));
    await withRows?.(held);
    return outcome;
  });
}
