// The library advises options, and the command must say them as flags.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inFlags } from '../../dist/cli/advice.mjs';
import { inOptions, refusal, splineError } from '../../dist/errors.js';
import { option, words } from '../../dist/words.js';
import { fitFile } from '../../dist/cli/fit/fit-file.mjs';
import { summaryJson } from '../../dist/cli/fit/report.mjs';
import { flagName, isFlag } from '../../dist/cli/flags.mjs';
import { MODEL_NAMES } from '../../dist/models/traits.js';
import { csvOf, jobOf, put, ROOT } from '../support/command.mjs';
import { sine } from '../support/data.mjs';
import { itLong } from '../support/form.mjs';

/** Options that messages name and that have no flag, and why that will do. */
const LEFT_ALONE = {
  keepData: 'it is one of several reasons why a fit has no rows',
  age: 'the command builds monotone from its own flags',
  data: 'the command never sets it',
  band: 'the command never sets it',
  missing: 'the command gives no additive model to an accumulator',
  periodic: 'the command never calls basisPoly',
  bernoulli: 'the command never calls basisPoly',
  smooth: 'it is a key of --terms',
};

const sourcesIn = (folder, pattern) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => readFileSync(join(ROOT, folder, name), 'utf8'));

/** Every text in the code that the command can reach, with 1 for each value that is put in. */
async function libraryTexts() {
  const { default: ts } = await import('typescript');
  const texts = [];
  const visit = (node) => {
    if (ts.isStringLiteralLike(node)) texts.push(node.text);
    if (ts.isTemplateExpression(node))
      texts.push(
        [node.head, ...node.templateSpans.map((span) => span.literal)]
          .map(({ text }) => text)
          .join('1'),
      );
    ts.forEachChild(node, visit);
  };
  for (const source of sourcesIn('lib', /^(?!cli|files|sql).*\.m?ts$/))
    visit(ts.createSourceFile('source.ts', source, ts.ScriptTarget.Latest));
  for (const source of sourcesIn('native', /\.(cpp|h)$/))
    texts.push(...(source.replace(/^\s*\/\/.*|"\s+"/gm, '').match(/(?<=")[^"\n]*(?=")/g) ?? []));
  return texts;
}

describe("the library's advice, in the command,", () => {
  itLong('names no option in plain text, but those that are left alone', async () => {
    const texts = (await libraryTexts()).join('\n');
    const namesIn = (pattern) => [
      ...new Set(Array.from(texts.matchAll(pattern), ([, name]) => name)),
    ];
    assert.deepEqual(
      namesIn(/\b(\w+): (?:'\w+'|true\b|false\b|\[\d|\{ )/g).sort(),
      Object.keys(LEFT_ALONE).sort(),
    );
    assert.deepEqual(
      namesIn(/\b(?:[Pp]ass|Set) (?:an? (?:\w+er |small )?)?(\w+)/g)
        .map(flagName)
        .filter(isFlag),
      [],
    );
    assert.deepEqual(
      namesIn(new RegExp(`\\b(?:[Uu]se|[Tt]ry) (${MODEL_NAMES.join('|')})\\b`, 'g')),
      [],
    );
  });

  itLong('advises only options that have a flag', () => {
    const sources = sourcesIn('lib', /^(?!cli|files|sql).*\.m?ts$/).join('\n');
    const names = Array.from(
      sources.matchAll(/\b(?:option\(|termOption: )'([\w.]+)'/g),
      ([, name]) => name,
    );
    assert.ok(names.length > 30);
    assert.deepEqual(
      names.map(flagName).filter((name) => !isFlag(name)),
      [],
    );
  });

  const student = [option('family', 'student')];
  for (const [advice, inCode, asFlags, inTerms = asFlags] of [
    [
      { model: 'autoSpline', given: student },
      "autoSpline with family: 'student'",
      '--model autoSpline --family student',
    ],
    [
      { model: 'gam', given: words`a tensor term and ${student}` },
      "gam with a tensor term and family: 'student'",
      '--model gam with a tensor term and --family student',
    ],
    [option('standardize', true), 'standardize: true', '--standardize'],
    [option('rounding', false), 'rounding: false', '--rounding false'],
    [option('range', [-1, 13]), 'range: [-1, 13]', '--range -1,13'],
    [option('time', 'Start date'), "time: 'Start date'", '--time "Start date"'],
    [option('search.maxIterations'), 'search.maxIterations', '--search-max-iterations'],
    [option('keepData', false), 'keepData: false', 'keepData: false'],
    [
      { term: 'random', field: 'a "site"' },
      `{ random: 'a "site"' }`,
      '{"random": "a \\"site\\""} in --terms',
    ],
    [
      { termOption: 'knots', value: 'auto' },
      "knots: 'auto'",
      '--knots auto',
      '"knots": "auto" in --terms',
    ],
    [{ rows: [0, 4] }, 'y[0], y[4]', 'row 1, 5 of those fitted'],
    [{ inCode: '. Pass data' }, '. Pass data', ''],
  ])
    it(`spells ${inCode} as ${asFlags}`, () => {
      const error = splineError('ERR_SPLINE_RANGE', [advice]);
      assert.deepEqual(
        [error.message, inOptions([advice]), inFlags(error), inFlags(error, true)],
        [inCode, inCode, asFlags, inTerms],
      );
    });

  it("leaves the user's names and values as they are", () => {
    const error = refusal('ERR_SPLINE_TYPE', 'df', 'a number', "Pass knots: 'all', or use gam");
    assert.equal(inFlags(error), `--${error.message}`);
  });

  it('names the flag whose value is refused', () =>
    assert.throws(() => jobOf('absent.csv', '--x x --y y --model smoothSpline --tolerance -1'), {
      message: /^--tolerance must be/,
    }));

  it("is in flags in a group's error under --json too", async () => {
    const { x, y } = sine(60);
    const path = put('advice.csv', csvOf({ x, y, g: y.map(() => 1) }));
    const outcome = await fitFile(jobOf(path, '--x x --y y --group g --df 50'), () => {});
    assert.match(JSON.parse(summaryJson(outcome, [])).errors[0].message, /try --knots 63$/);
  });
});
