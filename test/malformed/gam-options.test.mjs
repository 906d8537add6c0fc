// Every option of the additive models, of their terms and of their methods: with odd values, and with
// sound ones in odd company. The names come from the library, so a new option cannot be forgotten.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { autoSpline, gam } from 'smoothsplines';
import { readTable } from 'smoothsplines/files';
import { AUTO_SPLINE_OPTIONS, GAM_OPTIONS } from '../../dist/gam/request/request.js';
import { TERM_OPTIONS } from '../../dist/gam/request/terms.js';
import { KINDS, OUTCOMES, shops } from '../support/gam-data.mjs';
import { additiveSamples, quartiles, SOME_SHOPS } from '../support/gam-samples.mjs';
import { assertSound, READABLE, TERMS } from '../support/malformed-gam.mjs';
import { oddValue, resultOrCodedError } from '../support/malformed.mjs';
import { allExpect, BOTH_WAYS, forAllCounted } from '../support/outcomes.mjs';
import { count, draws } from '../support/properties.mjs';

const table = shops(60);
const FIELDS = ['a', 'b', 'hour', 'kind', 'shop', 't', 'w', 'y', 'count', 'absent'];
const NAMES = [['a'], ['kind'], ['a', 'kind'], []];

const SOUND = {
  ...Object.fromEntries(
    [
      'y',
      'weights',
      'offset',
      'time',
      'series',
      'by',
      'slope',
      'name',
      'smooth',
      'cycle',
      'linear',
      'factor',
    ].map((name) => [name, FIELDS]),
  ),
  ...{ terms: NAMES, without: NAMES, variance: [...NAMES, 'auto', 'constant'], dates: NAMES },
  ...{ tensor: [['a', 'b']], interaction: [['a', 'hour']], random: [...FIELDS, ['shop', 'kind']] },
  family: [...new Set(Object.values(OUTCOMES).map(({ family }) => family))],
  link: ['identity', 'log', 'logit', 'probit', 'cloglog'],
  ...{ dispersion: ['estimate'], theta: [1e-6, 2, 1e9], power: [1.001, 1.5, 1.999] },
  ...{
    levels: [[0, 1], [1, 2, 3, 4, 5], KINDS],
    quantile: [1e-6, 0.5, [0.1, 0.9], [0.5, 0.500001]],
  },
  ...{ criterion: ['gcv', 'reml'], correlation: ['ar1', 'auto', -0.9999, 0.9999], select: [true] },
  ...{ missing: ['omit', 'model'], keepData: [false], threads: [1, 3], df: [2, 3.5] },
  ...{
    type: ['cubic', 'periodic'],
    knots: [2, 3, 9, 'auto', [0, 0.5, 1]],
    range: [
      [0, 1],
      [-1e6, 1e6],
    ],
  },
  ...{ transform: ['log', 'rank'], beyond: ['level', 'tangent'], order: [2, 3] },
  lambda: [0, 1e-12, 1e12, 'each', [null, 1], [1, 0, null]],
  ...{ monotone: [true, 'decreasing'], curvature: ['convex', 'concave'], adaptive: [true, false] },
  bounds: [
    [0, null],
    [0.2, 0.8],
    [null, -1e9],
    [1, 1],
  ],
  through: [
    [[0.5, 0.5]],
    [
      [-3, 1],
      [7, 1],
    ],
    [
      [0.5, 1],
      [0.5 + 1e-12, 2],
    ],
  ],
  ...{ period: ['day', 'week', 'year', 1e-9, 7, 1e15], timeZone: ['UTC', 'Australia/Lord_Howe'] },
  ...{
    scale: ['link', 'response'],
    unknown: ['average'],
    derivative: [1, { a: 1 }, { a: 3, b: 1 }],
  },
  ...{ level: [1e-9, 0.999999], kind: ['prediction', 'simultaneous', 'pearson', 'deviance'] },
  ...{ seed: [1, null], draws: [100], points: [2, 7], out: [new Float64Array(3)] },
  ...{ dialect: ['postgres', 'clickhouse'], columns: [{ a: 'b' }, ['date']], text: [['date']] },
  ...{
    format: ['csv', 'json', 'parquet', 'xlsx'],
    delimiter: [';', 'blanks'],
    encoding: ['utf-16le'],
  },
  ...{ decimal: ['comma'], dateOrder: ['dmy', 'ym'], year: [2020], unit: [['kg']], na: [['0.0']] },
  ...{
    fillDown: [['high']],
    noHeader: [true],
    keepRows: [true],
    sheet: [1],
    onWarning: [() => {}],
  },
};

function optionsAmong(names) {
  const entries = [...new Set(names)].map((name) => {
    assert.ok(SOUND[name], `the option ${name} needs sound values here`);
    return fc.tuple(
      fc.constant(name),
      fc.oneof({ arbitrary: fc.constantFrom(...SOUND[name]), weight: 2 }, oddValue),
    );
  });
  return fc.array(fc.oneof(...entries), { maxLength: 3 }).map(Object.fromEntries);
}

describe('odd options end in a sound result or a coded error', () => {
  const outcome = fc.constantFrom(...Object.values(OUTCOMES));
  const terms = fc.shuffledSubarray(TERMS, { minLength: 1, maxLength: 2 });
  const fitting = (drawn, call) =>
    forAllCounted(1500, drawn, { fit: BOTH_WAYS, ...READABLE }, (values, attempt) => {
      const fit = attempt('fit', () => call(values));
      const isHeld = values.change.bounds ?? values.change.through;
      if (fit) assertSound(fit, attempt, table, isHeld ? 0 : undefined);
    });

  it("of gam's terms", () => {
    const change = optionsAmong(['name', ...Object.entries(TERM_OPTIONS).flat(2)]);
    fitting({ terms, outcome, change }, ({ terms, outcome, change }) =>
      gam(table, { ...outcome, terms: terms.with(0, { ...terms[0], ...change }) }),
    );
  });

  it('of gam', () =>
    fitting({ terms, outcome, change: optionsAmong(GAM_OPTIONS) }, ({ terms, outcome, change }) =>
      gam(table, { terms, ...outcome, ...change }),
    ));

  it('of autoSpline', () =>
    fitting({ outcome, change: optionsAmong(AUTO_SPLINE_OPTIONS) }, ({ outcome, change }) =>
      autoSpline(table, { x: 'a', ...outcome, variance: undefined, ...change }),
    ));

  it("of a fit's methods", () => {
    const fits = [...Object.values(additiveSamples(60).fit).map((make) => make()), quartiles()];
    const view = ['scale', 'terms', 'without', 'unknown', 'derivative'];
    const band = ['level', 'kind', 'seed', 'draws'];
    const exported = ['scale', 'unknown', 'columns', 'dates'];
    const methods = {
      predict: [[...view, 'out'], (at) => [at]],
      interval: [[...view, ...band, 'weights'], (at) => [at]],
      compare: [[...view, ...band], (at) => [at, SOME_SHOPS]],
      probabilities: [view, (at) => [at]],
      noise: [view, (at) => [at]],
      design: [view, (at) => [at]],
      outside: [view, (at) => [at]],
      score: [['unknown', 'without'], (at) => [{ ...table, ...(at.y && { y: at.y }) }]],
      effect: [['scale', 'points', 'level'], (_, fit) => [fit.terms.at(0)?.name]],
      residuals: [['kind'], () => []],
      toSql: [['dialect', ...exported], () => []],
      toJavaScript: [exported, () => []],
    };
    const call = fc.oneof(
      ...Object.entries(methods).map(([method, [names]]) =>
        fc.tuple(fc.constant(method), optionsAmong(names)),
      ),
    );
    const drawn = {
      pick: count(0, fits.length - 1),
      fields: fc.dictionary(fc.constantFrom('y', ...Object.keys(SOME_SHOPS)), oddValue, {
        maxKeys: 2,
      }),
      call,
    };
    const expected = { ...allExpect(BOTH_WAYS, Object.keys(methods)), probabilities: [0.01, 0.95] };
    forAllCounted(12_000, drawn, expected, ({ pick, fields, call: [method, options] }, attempt) => {
      const fit = fits[pick][method] ? fits[pick] : fits[pick].fits[0];
      const given = method === 'toSql' ? { dialect: 'duckdb', ...options } : options;
      attempt(method, () =>
        fit[method](...methods[method][1]({ ...SOME_SHOPS, ...fields }, fit), given),
      );
    });
  });

  it('of readTable', async () => {
    const names = [
      'columns',
      'text',
      'format',
      'delimiter',
      'encoding',
      'decimal',
      'dateOrder',
      'year',
      'unit',
      'na',
      'fillDown',
      'noHeader',
      'keepRows',
      'sheet',
      'onWarning',
    ];
    const path = new URL('../../examples/seattle.csv', import.meta.url);
    const endings = new Set();
    const property = fc.asyncProperty(optionsAmong(names), (options) =>
      readTable(path, { onWarning() {}, ...options }).then(
        () => void endings.add('read'),
        (error) => {
          endings.add('refused');
          resultOrCodedError(() => {
            throw error;
          });
        },
      ),
    );
    await fc.assert(property, draws(400));
    assert.equal(endings.size, 2);
  });
});
