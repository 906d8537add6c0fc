// The result of autoGam: a GamFit that knows how it was chosen.
import { refusal, splineError } from '../errors.js';
import { readBand } from '../fits/band-options.js';
import { FitBase, printable } from '../fits/base.js';
import type { WarningCode } from '../warning.js';
import { checkForecastState } from '../forecast/check-state.js';
import { type Forecast, Forecaster, type ForecastState } from '../forecast/forecaster.js';
import { checkState } from '../gam/result/check-state.js';
import { type GamAttachments, GamFit } from '../gam/result/fit.js';
import type { GamState } from '../gam/result/state.js';
import { type GamSummary, printed } from '../gam/result/summary.js';
import type { Table } from '../input/types.js';
import { isObject } from '../input/values.js';
import type { Job } from '../models/model.js';
import { integerFrom, type Options, optionsIn, requireNumber } from '../options/check.js';
import { requireKnownOptions } from '../options/names.js';
import type { Plan } from './plan.js';

export interface Planning {
  /** As JSON. A y or weights that were given as a column or a function are not in it. */
  readonly plan: string;
  readonly findings: readonly string[];
  readonly forecast?: ForecastState;
}

interface AutoState extends GamState {
  readonly planning: Planning;
}

/** These ask for other terms or knots, which the search has weighed on left-out rows. */
const SETTLED_BY_THE_SEARCH: readonly WarningCode[] = [
  'term-idle',
  'knots-too-few',
  'terms-overlap',
  'terms-collinear',
];

/** A series' knots are kept few on purpose, and its forecast follows the noise. */
const SETTLED_BY_THE_FORECAST: readonly WarningCode[] = [
  'noise-correlated',
  'noise-uneven',
  'knots-too-many',
  'detail-uneven',
  'level-too-small',
];

/** A `GamFit` whose terms autoGam chose. Its `model` is `'gam'`. */
export class AutoGamFit<
  Field extends string = string,
  Needed extends string = never,
> extends GamFit<Field, Needed> {
  readonly #planning: Planning;
  readonly #unnamed: Options;
  readonly #forecaster: Forecaster | undefined;

  /** @internal */
  constructor(state: AutoState, attachments: GamAttachments, unnamed: Options = {}) {
    super(state, attachments);
    this.#planning = state.planning;
    this.#unnamed = unnamed;
    this.#forecaster = state.planning.forecast && new Forecaster(this, state.planning.forecast);
  }

  /** What was chosen, as plain JSON. `gam(table, fit.plan)` gives the same fit. Each read is a fresh copy. */
  get plan(): Plan {
    return { ...this.#unnamed, ...JSON.parse(this.#planning.plan) } as Plan;
  }

  /**
   * New rows after the last, with the band in which they should lie. A count continues the step of each
   * series. A table gives the times, and any other fields. The fit must have been given `time`.
   */
  forecast(rows: number | Table, options?: { readonly level?: number }): Forecast {
    const forecaster = forecasterOf(this);
    const given = optionsIn(options);
    requireKnownOptions('forecast', given, ['level']);
    const table =
      typeof rows === 'number'
        ? forecaster.rowsAfter(requireNumber('the count of a forecast', rows, integerFrom(1)))
        : rows;
    return forecaster.at(table, readBand(given).level);
  }

  /** @internal */
  static forecasterOf(fit: object): Forecaster | undefined {
    return #forecaster in fit ? fit.#forecaster : undefined;
  }

  override summary(): GamSummary {
    const summary = super.summary();
    const findings = [...this.#planning.findings, ...summary.findings];
    return printable({ ...summary, findings }, printed);
  }
}

export function forecasterOf(fit: object): Forecaster {
  const forecaster = AutoGamFit.forecasterOf(fit);
  if (forecaster) return forecaster;
  throw splineError(
    'ERR_SPLINE_UNAVAILABLE',
    "a forecast needs a fit of a series, from autoGam with time: 'the field of dates'; this one had no time",
  );
}

/** `fit` came from `job`, which is gam's for `plan`. A streamed fit has none. */
export function withPlan(
  fit: GamFit,
  job: Job<GamFit> | undefined,
  plan: Options,
  findings: readonly string[],
  forecast?: ForecastState,
): AutoGamFit {
  const state = FitBase.stateOf(fit) as GamState;
  const isUnnamed = ([name, value]: [string, unknown]): boolean =>
    ['y', 'weights'].includes(name) && typeof value !== 'string';
  const entries = Object.entries(plan).filter(([, value]) => value !== undefined);
  const json = JSON.stringify(Object.fromEntries(entries.filter((entry) => !isUnnamed(entry))));
  const settled = [...SETTLED_BY_THE_SEARCH, ...(forecast ? SETTLED_BY_THE_FORECAST : [])];
  const warnings = state.warnings.filter(({ code }) => !settled.includes(code));
  const columns = job?.options.keepData === false ? undefined : job?.columns;
  return new AutoGamFit(
    { ...state, warnings, planning: { plan: json, findings, forecast } },
    { ...GamFit.attachmentsOf(fit), columns: columns && (() => columns) },
    Object.fromEntries(entries.filter(isUnnamed)),
  );
}

export function restoreAutoGam(saved: Record<string, unknown>): AutoGamFit {
  const state = saved as unknown as AutoState;
  checkState(state);
  const { plan, findings } = saved.planning as Record<string, unknown>;
  const parsed: unknown = typeof plan === 'string' && JSON.parse(plan);
  if (!isObject(parsed) || !Array.isArray(parsed.terms))
    throw refusal('ERR_SPLINE_FORMAT', 'plan', "the JSON of gam's options", plan);
  if (!Array.isArray(findings) || !findings.every((finding) => typeof finding === 'string'))
    throw refusal('ERR_SPLINE_FORMAT', 'findings', 'a list of sentences', findings);
  if (state.planning.forecast !== undefined) checkForecastState(state.planning.forecast, state);
  return new AutoGamFit(state, {});
}
