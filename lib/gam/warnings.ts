// Words the warnings of an additive model. Each names its terms, the evidence and a remedy.
import type { FittedTerm, GamResult, TermReport } from '../../binding.js';
import { show } from '../errors.js';
import { rounded } from '../fits/causes.js';
import { omittedWarning, type Warning, type WarningCode } from '../fits/warnings.js';
import { noiseWarning } from './noise-warnings.js';
import type { Request } from './request.js';
import type { GamState } from './state.js';
import { columnsOfTerm } from './terms.js';
import { sliverOfDetail } from './uneven-detail.js';

type Draft = Omit<GamState, 'warnings'>;
type Warn = (code: WarningCode, message: string) => void;

/** The penalty lets this share of a margin's rough functions through when df is near its knots. */
const CRAMPED = 0.8;
const IDLE_P = 0.05;
const MOST_OVERSHOOT = 3;
/** Overdispersion is reported when it narrows the bands by a tenth, and chance cannot explain it. */
const OVERDISPERSED = 1.25;
const OVERDISPERSED_Z = 4;
/** A quantile with less than this share beyond it needs so many rows there for each df. */
const TAIL = 0.25;
const TAIL_ROWS_PER_DF = 1;

function listed(items: readonly string[], most = 5): string {
  const shown =
    items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.length > 1
    ? `${shown.slice(0, -1).join(', ')} and ${shown[shown.length - 1]}`
    : shown[0];
}

const fieldsOf = (term: FittedTerm): number[] => term.margins.map(({ column }) => column);

/** Whether a tensor already holds all that the other term can do. */
function holds(tensor: FittedTerm, other: FittedTerm): boolean {
  const plain =
    other.levelColumn === undefined && other.numberColumn === undefined && other.margins.length > 0;
  return (
    tensor.kind === 'tensor' &&
    plain &&
    fieldsOf(other).every((column) => fieldsOf(tensor).includes(column))
  );
}

/**
 * Whether these are a field's common curve and its curves by level, or its curves by two fields of levels.
 * They share only a straight line, which the earlier term keeps.
 */
function areLayers(a: FittedTerm, b: FittedTerm): boolean {
  const isLayer = ({ kind, numberColumn, levels }: FittedTerm): boolean =>
    kind === 'smooth' && numberColumn === undefined && levels?.length !== 1;
  return (
    isLayer(a) &&
    isLayer(b) &&
    a.margins[0].column === b.margins[0].column &&
    a.levelColumn !== b.levelColumn
  );
}

/** Returns the terms that it has named. */
function warnOfRepeats(state: Draft, reports: readonly TermReport[], warn: Warn): Set<number> {
  const { terms, statistics } = state.mean;
  const name = (j: number): string => show(statistics[j].name);
  // A curve cannot be fitted to one row, which has a warning of its own.
  const hasLoneCurve = (j: number): boolean =>
    terms[j].margins.length > 0 && reports[j].loneLevels.length > 0;
  const named = new Set<number>();
  terms.forEach((term, j) => {
    const held = terms.flatMap((other, k) =>
      k !== j && holds(term, other) && !(k > j && holds(other, term)) ? k : [],
    );
    if (held.length > 0) {
      warn(
        'terms-overlap',
        `the tensor ${name(j)} already holds ${listed(held.map(name))}, so how they share the effect is arbitrary. ` +
          'Predictions are sound. To separate the effects, give each field a smooth and make the tensor an interaction',
      );
      for (const k of [j, ...held]) named.add(k);
    }
    const { repeats, repeatsIntercept } = reports[j];
    if (hasLoneCurve(j)) return;
    const others = Array.from(repeats).filter(
      (k) =>
        !holds(term, terms[k]) &&
        !holds(terms[k], term) &&
        !areLayers(term, terms[k]) &&
        !hasLoneCurve(k),
    );
    if (others.length > 0) {
      warn(
        'terms-collinear',
        `${name(j)} repeats ${listed(others.map(name))}, wholly or in part, so their separate effects cannot be told apart. ` +
          'Predictions are sound for rows like these. Leave one of them out',
      );
    } else if (repeatsIntercept) {
      warn(
        'terms-collinear',
        `${name(j)} repeats the intercept, since its field does not vary enough. That part of it was left out`,
      );
    }
    if (others.length > 0 || repeatsIntercept) for (const k of [j, ...others]) named.add(k);
  });
  return named;
}

const isDateText = (label: unknown): boolean =>
  typeof label === 'string' &&
  /\d{4}\W\d|\d\W+\d{4}/.test(label) &&
  !Number.isNaN(Date.parse(label));

function warnOfLoneLevels(state: Draft, reports: readonly TermReport[], warn: Warn): void {
  const warned = new Set<number>();
  state.mean.terms.forEach(({ kind, levelColumn, levels }, j) => {
    const lone = Array.from(reports[j].loneLevels);
    if (levelColumn === undefined || lone.length === 0 || warned.has(levelColumn)) return;
    const name = show(state.mean.statistics[j].name);
    if (kind === 'random') {
      if (lone.length === levels?.length && state.family === 'gaussian')
        warn(
          'level-too-small',
          `every level of ${name} has one row, so its effects cannot be told from noise. Leave it out`,
        );
      return;
    }
    warned.add(levelColumn);
    const { field, labels } = state.columns[levelColumn];
    const shown = lone.map((code) => show(labels ? labels[code] : code));
    warn(
      'level-too-small',
      `in ${name}, ${lone.length > 1 ? 'the levels' : 'the level'} ${listed(shown)} ${lone.length > 1 ? 'have one row each' : 'has one row'}, ` +
        'which the fit then passes through. ' +
        (isDateText(labels?.[0])
          ? 'These are text; to get a curve, give them as Dates'
          : `Merge rare levels, or use { random: ${show(field)} }`),
    );
  });
}

function warnOfKnots(
  state: Draft,
  { mean: { reports, moreKnotsFailed }, sharedNoiseColumns }: GamResult,
  settings: Request['settings'],
  warn: Warn,
): void {
  state.mean.terms.forEach(({ margins }, j) => {
    const { name, df } = state.mean.statistics[j];
    margins.forEach(({ column, knots, periodic }, k) => {
      const asked = settings.terms[j].margins[k].knots;
      const count = typeof asked === 'object' ? asked.length : (asked ?? 0);
      const distinct = reports[j].distinct[k];
      const where =
        margins.length > 1 ? `${show(state.columns[column].field)} in ${show(name)}` : show(name);
      if (count - Number(periodic) > distinct) {
        const outcome =
          knots.length < count
            ? `${knots.length} were placed`
            : 'only the penalty holds the curve between them';
        warn(
          'knots-too-many',
          `${where} has ${distinct} distinct values for ${count} knots, so ${outcome}. Leave knots to be chosen`,
        );
      }
      const isChosen = Number.isNaN(settings.terms[j].lambdas[k]) && settings.df === undefined;
      if (
        isChosen &&
        !(asked === undefined && (moreKnotsFailed || sharedNoiseColumns.includes(column))) &&
        reports[j].saturation[k] > CRAMPED &&
        knots.length < distinct / 2 &&
        knots.length > 3
      ) {
        const remedy =
          asked === undefined
            ? 'That is the most that are added unasked; give a larger count'
            : "Give more, or use knots: 'auto'";
        warn(
          'knots-too-few',
          `${where} spends nearly all that its ${knots.length} knots allow (df ${df.toFixed(1)}). ${remedy}`,
        );
      }
    });
  });
}

function warnOfUnevenDetail(
  state: Draft,
  reports: readonly TermReport[],
  settings: Request['settings'],
  warn: Warn,
): void {
  state.mean.terms.forEach(({ kind, levelColumn, numberColumn, margins }, j) => {
    const { name, pValue } = state.mean.statistics[j];
    if (kind !== 'smooth' || (levelColumn ?? numberColumn) !== undefined || !(pValue < IDLE_P))
      return;
    const { field, holdsDates } = state.columns[margins[0].column];
    if (holdsDates || margins[0].periodic || typeof settings.terms[j].margins[0].knots === 'object')
      return;
    const sliver = sliverOfDetail(state, j, reports[j].variance);
    if (!sliver) return;
    const [from, to] = sliver;
    const digits = 3 + Math.max(0, Math.floor(Math.log10(Math.abs(to) / (to - from))));
    const ends = sliver.map((end) => rounded(end, Math.min(digits, 17)));
    warn(
      'detail-uneven',
      `${show(name)} changes much from ${ends.join(' to ')}, a sliver of its range that holds most of the rows. ` +
        `One smoothness cannot suit both that and the rest. Fit the ranks of ${show(field)}, or its logarithm if it starts near 0`,
    );
  });
}

function warnOfSharedNoise({ columns }: Draft, result: GamResult, warn: Warn): void {
  const fields = Array.from(result.sharedNoiseColumns, (column) => show(columns[column].field));
  if (fields.length === 0) return;
  warn(
    'noise-correlated',
    `rows with nearly the same ${listed(fields)} share noise. The curves do not follow it, but their bands and p-values ignore it. ` +
      'Add a random term for what such rows have in common, or give a correlation',
  );
}

function warnOfDispersion(state: Draft, result: GamResult, warn: Warn): void {
  const counted = state.family === 'poisson' || (state.family === 'binomial' && result.hasShares);
  const residualDf = state.n - state.df;
  const ratio = result.pearson / residualDf;
  if (!counted || result.separated || residualDf < 1) return;
  // A rare count's squared residual is mostly near 0 and now and then huge, and the deviance must agree.
  const floor = Math.max(OVERDISPERSED, 1 + OVERDISPERSED_Z * Math.sqrt(2 / residualDf));
  if (!(ratio > floor && result.deviance / residualDf > Math.min(1, 0.25 * ratio))) return;
  const remedy =
    state.family === 'poisson'
      ? "Use family: 'negativeBinomial'"
      : `Add a random term for whatever groups the trials, or divide the weights by ${ratio.toPrecision(2)}`;
  warn(
    'overdispersion',
    `y varies ${ratio.toPrecision(3)} times as much as family '${state.family}' allows, so the bands are too narrow and the curves too rough. ${remedy}`,
  );
}

/** y as a number in a term of the mean is refused. These uses can be fitted, but mean as little. */
function warnOfOwnY({ mean, logVariance, offset, columns }: Draft, y: unknown, warn: Warn): void {
  const terms = [...mean.terms, ...(logVariance?.terms ?? [])];
  const used = [...terms.flatMap(columnsOfTerm), ...(offset === undefined ? [] : [offset])];
  if (!used.some((column) => columns[column].field === y)) return;
  warn(
    'y-explains-itself',
    `${show(y)} is y, and also in a term or the offset, so the fit is told its own answer. Leave it out there`,
  );
}

function warnOfThinTail({ quantile, n, df }: Draft, warn: Warn): void {
  if (quantile === undefined) return;
  const share = Math.min(quantile, 1 - quantile);
  if (share >= TAIL || share * n >= TAIL_ROWS_PER_DF * df) return;
  warn(
    'quantile-too-extreme',
    `about ${rounded(share * n, 2)} of the ${n} rows lie beyond the ${quantile} quantile, for ${df.toFixed(1)} degrees of freedom, ` +
      'so the fit rests on single rows and its bands may be too narrow. It needs more rows, or a quantile nearer the middle',
  );
}

export function gamWarnings(
  state: Draft,
  result: GamResult,
  { model, options, settings }: Request,
): Warning[] {
  const warnings: Warning[] = result.missing > 0 ? [omittedWarning(result.missing)] : [];
  const warn: Warn = (code, message) => warnings.push({ code, message });
  const { reports } = result.mean;
  if (result.separated) {
    const names = Array.from(result.separatingTerms, (j) => show(state.mean.statistics[j].name));
    const [subject, part] =
      names.length > 0
        ? [`${listed(names)} ${names.length > 1 ? 'separate' : 'separates'}`, listed(names)]
        : ['the terms separate', 'the terms'];
    const cause =
      state.family === 'binomial'
        ? `${subject} some yeses from the noes perfectly`
        : `y is always 0 for some values of ${part}`;
    warn(
      'separation',
      `${cause}, so the best fit there is infinite. Each y was drawn slightly towards the middle to keep it finite, and the bands there say little. ` +
        'Gather more rows, merge rare levels or make them a random term',
    );
  } else if (!result.converged) {
    warn(
      'search-not-converged',
      `the fit had not settled after ${state.iterations} passes, and is the best that was found. Try fewer terms or knots, or give lambda`,
    );
  }
  if (Number.isNaN(state.dispersion)) {
    warn(
      'fit-interpolates',
      `the fit spends ${state.df.toFixed(1)} degrees of freedom on ${state.n} rows, which leaves nothing to judge the noise by, so it has no bands. It needs more rows, or fewer terms`,
    );
  }
  if (model === 'gam') warnOfOwnY(state, options.y, warn);
  warnOfThinTail(state, warn);
  const named = warnOfRepeats(state, reports, warn);
  warnOfLoneLevels(state, reports, warn);
  if (result.converged) warnOfKnots(state, result, settings, warn);
  if (result.overshoot > MOST_OVERSHOOT) {
    const remedy =
      state.family === 'inverseGaussian'
        ? "This family heeds the smallest y far more than the rest; try family: 'gamma'"
        : 'Effects multiply under a log link, so look for a missing interaction, or give a skewed field as its logarithm';
    warn(
      'curve-overshoots',
      `some fitted values are ${result.overshoot.toPrecision(3)} times the greatest y. ${remedy}`,
    );
  }
  warnOfUnevenDetail(state, reports, settings, warn);
  warnOfSharedNoise(state, result, warn);
  const noise = noiseWarning(result.noise, state.columns, options);
  if (noise && !warnings.some(({ code }) => code === noise.code)) warnings.push(noise);
  warnOfDispersion(state, result, warn);
  const idle = state.mean.statistics.filter(({ pValue }, j) => pValue > IDLE_P && !named.has(j));
  if (idle.length > 0 && !result.separated && state.model === 'gam') {
    const names = idle.map(({ name, pValue }) => `${show(name)} (p = ${pValue.toPrecision(2)})`);
    warn(
      'term-idle',
      `${listed(names)} ${idle.length > 1 ? 'show' : 'shows'} no effect that can be told from noise. The model may do as well without`,
    );
  }
  return warnings;
}
