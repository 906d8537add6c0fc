// The flags of each verb. The parser and the help both read these tables.
import { MODEL_NAMES, modelsThat, traitsOf } from '../models/traits.js';

export interface Flag {
  /** What the help calls its value. A switch has none. */
  readonly value?: string;
  /** It may run over several lines. */
  readonly help: string;
  readonly repeats?: boolean;
  /** The words that it takes, if it may also stand alone for true. */
  readonly optional?: readonly string[];
}

/** Flags by name, under the headings of the help. */
export type FlagSections = Readonly<Record<string, Readonly<Record<string, Flag>>>>;

export const DEFAULT_MODEL = 'bigSpline';
export const BOOLEANS = ['true', 'false'];
export const MONOTONE = ['increasing', 'decreasing', ...BOOLEANS];

export const MODEL_CHOICES = [...MODEL_NAMES, 'autoGam'] as const;
const MODELS = MODEL_CHOICES.map((name) => (name === DEFAULT_MODEL ? `${name} (default)` : name));
const SURFACES = modelsThat(({ columns }) => columns > 1).join(', ');
const KNOT_WORDS = [...new Set(MODEL_NAMES.flatMap((name) => traitsOf(name).knotWords))].map(
  (word) => `${word}, for ${modelsThat(({ knotWords }) => knotWords.includes(word)).join(', ')}`,
);

const READING = {
  format: { value: 'NAME', help: 'csv, tsv, json, jsonl, parquet or xlsx' },
  delimiter: { value: 'CHAR', help: 'what separates cells, such as ";", tab or blanks' },
  decimal: { value: 'MARK', help: 'point or comma: settles 1,234 and 1.234' },
  'date-order': {
    value: 'ORDER',
    help: 'dmy, mdy or ymd: settles 03/04/2021;\nymd reads 20210403 as a day, and ym 202104 as a month',
  },
  encoding: { value: 'NAME', help: 'such as windows-1251, shift_jis or gbk' },
};

const ROWS = {
  na: {
    value: 'VALUE',
    help: 'also means missing, as -999 may; give it once for each',
    repeats: true,
  },
  'no-header': { help: 'the first row is data, and the columns are 1, 2, ...' },
  sheet: { value: 'NAME|N', help: "a workbook's sheet (default: the first that is visible)" },
  'fill-down': {
    value: 'COL',
    help: 'an empty cell there repeats the one above; once for each',
    repeats: true,
  },
  year: { value: 'N', help: 'of the dates that lack one, such as 31-Jan' },
  unit: {
    value: 'WORD',
    help: 'may follow a number, as kg may; give it once for each',
    repeats: true,
  },
  'keep-rows': { help: 'use rows that look like comments or totals' },
};

export const READING_FLAGS = { Rows: ROWS, 'Reading (each is detected if left out)': READING };

export const FIT_FLAGS: FlagSections = {
  Columns: {
    x: {
      value: 'COL',
      help: `numbers, dates or times; for ${SURFACES}, several: a,b`,
      repeats: true,
    },
    y: { value: 'COL', help: 'the numbers to smooth' },
    weights: { value: 'COL', help: 'a weight of at least 0 for each row' },
    group: { value: 'COL', help: 'fit the rows of each value apart' },
    missing: {
      value: 'RULE',
      help: 'omit (default; with a warning) or error;\nfor autoSpline and gam, model keeps rows that lack an x',
    },
  },
  Output: {
    out: { value: 'FILE', help: 'save the fit, for predict and loadFit' },
    plot: { value: 'FILE', help: 'draw the fit as SVG' },
    show: { value: 'NAME', help: 'what to draw: fit (default), terms, residuals or diagnostics' },
    term: { value: 'NAME', help: 'draw this term of a gam alone' },
    scale: { value: 'NAME', help: "response draws the terms in y's own units" },
    'partial-residuals': { help: 'draw the rows beside each term' },
    along: { value: 'COL', help: 'draw a gam over its rows, along this column' },
    log: { value: 'AXES', help: 'x, y or xy: draw these on a log scale' },
    title: { value: 'TEXT', help: 'the title of the plot' },
    width: { value: 'N', help: 'the width of the plot, in pixels' },
    height: { value: 'N', help: 'the height of the plot, in pixels' },
    folds: { value: 'N', help: 'also score the model on held-out rows, in N folds' },
    json: { help: 'print the summary as JSON' },
  },
  'Every model': {
    model: {
      value: 'NAME',
      help: `${MODELS.slice(0, 4).join(', ')},\n${MODELS.slice(4).join(', ')}`,
    },
    knots: {
      value: 'N|LIST',
      help: ['a count, or positions', ...KNOT_WORDS].join(';\n'),
      repeats: true,
    },
    lambda: { value: 'N|LIST', help: 'the smoothing parameter, or some to choose from' },
    df: { value: 'N', help: 'the degrees of freedom to reach' },
    criterion: {
      value: 'NAME',
      help: 'gcv, reml (the default of autoSpline and gam),\nor for smoothSpline loocv',
    },
    alpha: { value: 'N', help: 'the cost of a degree of freedom in GCV (default 1)' },
    threads: { value: 'N', help: 'the most threads to use' },
  },
  'Some models': {
    type: {
      value: 'NAME',
      help: 'bigSpline: cubic (default), cubic0, linear or periodic;\nautoSpline: cubic or periodic',
    },
    rounding: { value: 'N|false', help: 'bigSpline: a share of the range; bigTps: steps' },
    range: { value: 'MIN,MAX', help: 'bigSpline, smoothSpline, autoSpline: must hold every x' },
    seed: { value: 'N', help: 'for drawing knots, a sample or folds (default 1234)' },
    rank: { value: 'N', help: 'bigTps: the eigenvectors to keep' },
    standardize: {
      value: '[BOOL]',
      help: 'bigTps: put columns of unlike units on one scale',
      optional: BOOLEANS,
    },
    levels: {
      value: 'LIST',
      help: 'ordSpline: the values of x, in their order;\nfor the ordinal and binomial families, those of y',
    },
    monotone: {
      value: '[WAY]',
      help: 'ordSpline, smoothSpline, autoSpline: increasing or decreasing',
      optional: MONOTONE,
    },
  },
  'autoSpline and gam': {
    terms: {
      value: 'JSON|FILE',
      help: 'gam: terms besides the default ones of --x, such as\n\'["age", {"random": "site"}]\'',
    },
    family: {
      value: 'NAME',
      help: 'gaussian (default), binomial, poisson, negativeBinomial,\ngamma, inverseGaussian, tweedie, beta, ordinal,\nor student for outliers',
    },
    link: { value: 'NAME', help: 'identity, log, logit, probit or cloglog' },
    quantile: { value: 'N|LIST', help: 'fit this quantile of y, or these, in place of its mean' },
    theta: { value: 'N', help: 'of negativeBinomial or beta (default: estimated)' },
    power: { value: 'N', help: 'of tweedie (default: estimated)' },
    dispersion: { value: 'estimate', help: 'let a binomial or poisson y vary more, or less' },
    offset: { value: 'COL', help: 'added on the link scale' },
    select: { help: 'let an idle smooth shrink to nothing' },
    variance: {
      value: 'HOW',
      help: "the noise's level: constant; for autoSpline, auto (default);\nfor gam, the columns or terms that it follows",
    },
    correlation: {
      value: 'N|HOW',
      help: "of neighbours' noise: a number, or ar1 to estimate it;\nfor autoSpline, auto (default)",
    },
    time: { value: 'COL', help: 'orders the rows, for --correlation' },
    series: { value: 'COL', help: 'separates series, for --correlation' },
  },
  autoSpline: {
    curvature: { value: 'WAY', help: 'convex or concave' },
    bounds: { value: 'LOW,HIGH', help: 'keep the curve within these; either may be none' },
    through: {
      value: 'X,Y',
      help: 'pass through this point; give it once for each',
      repeats: true,
    },
    adaptive: {
      value: '[BOOL]',
      help: 'let the smoothness vary along x (default: if the data ask)',
      optional: BOOLEANS,
    },
    order: { value: 'N', help: 'the derivative to penalise: 2 (default), or 3 for accelerations' },
    transform: { value: 'NAME', help: 'log or rank: the scale on which smoothness is judged' },
    beyond: { value: 'NAME', help: 'outside the data: tangent (default) or level' },
  },
  'autoGam (it also takes --family, --quantile, --offset, --time and --series)': {
    interactions: { value: 'N', help: 'the most pairs of columns; 0 for none' },
    increasing: { value: 'LIST', help: 'y must only rise with these columns', repeats: true },
    decreasing: { value: 'LIST', help: 'y must only fall with these columns', repeats: true },
    'time-zone': { value: 'NAME', help: 'for the cycles of dates, such as Europe/Paris' },
  },
  smoothSpline: {
    spar: { value: 'N', help: 'a scale-free smoothing parameter, about 0 to 1' },
    'df-offset': { value: 'N', help: 'added to the degrees of freedom in GCV' },
    tolerance: { value: 'N', help: 'x values this close are pooled' },
    'search-low': { value: 'N', help: 'the least spar to try' },
    'search-high': { value: 'N', help: 'the greatest spar to try' },
    'search-tolerance': { value: 'N', help: 'how closely to find spar' },
    'search-relative-tolerance': { value: 'N', help: 'the same, as a share of spar' },
    'search-max-iterations': { value: 'N', help: 'the most values to try' },
  },
  ...READING_FLAGS,
};

export const PREDICT_FLAGS: FlagSections = {
  Where: {
    grid: { value: 'N', help: 'N even points along each x, in place of a file' },
    x: { value: 'COL', help: "the file's x (default: as when fitting)", repeats: true },
    group: { value: 'COL', help: "the file's groups (default: as when fitting)" },
  },
  What: {
    level: { value: 'N', help: 'the coverage of the interval (default 0.95)' },
    kind: { value: 'NAME', help: 'confidence (default), prediction or simultaneous' },
    derivative: { value: 'N|LIST', help: 'its order; for several x, one for each: 1,0' },
    effect: { value: 'NAME', help: 'all (default), constant, linear or nonlinear' },
    terms: { value: 'LIST', help: 'gam: the effect of these terms alone' },
    scale: { value: 'NAME', help: 'autoSpline, gam: response (default) or link' },
    draws: { value: 'N', help: 'curves simulated for a simultaneous band' },
    seed: { value: 'N', help: 'for those draws (default 1234)' },
    keep: { value: 'LIST|all', help: "copy these of the file's columns to the output" },
    out: { value: 'FILE', help: 'write the CSV here, not to standard output' },
  },
  ...READING_FLAGS,
};

export const INFO_FLAGS: FlagSections = { Output: { json: { help: 'print it as JSON' } } };

const NAMES = new Set(
  [FIT_FLAGS, PREDICT_FLAGS].flatMap(Object.values<object>).flatMap(Object.keys),
);

export const isFlag = (name: string): boolean => NAMES.has(name);

/** `search.maxIterations` is `search-max-iterations`. */
export const flagName = (option: string): string =>
  option.replace('.', '-').replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
