// What a model declares must be what it does.
import assert from 'node:assert/strict';
import * as library from 'smoothsplines';
import { helpFor } from '../dist/cli/help.mjs';
import { dimensionsOf, isClassic, MODEL_NAMES, traitsOf } from '../dist/models/traits.js';
import { jobOf } from './support/command.mjs';
import { surface } from './support/data.mjs';

const { x: columns, y } = surface(60, 3);
const [x] = columns;

async function isAccepted(work) {
  try {
    await work();
    return true;
  } catch (error) {
    if (!error.code?.startsWith('ERR_SPLINE_') && error.status !== 2) throw error;
    return false;
  }
}

describe('the traits', () => {
  for (const model of MODEL_NAMES.filter(isClassic)) {
    const fitter = library[model];
    const traits = traitsOf(model);

    it(`of ${model} say how many columns it takes, and whether it has levels`, async () => {
      const fit = fitter(traits.columns > 1 ? columns.slice(0, traits.columns) : x, y);
      assert.equal(dimensionsOf(fit), traits.columns);
      assert.equal('levels' in fit, traits.drawing === 'steps');
      assert.equal(await isAccepted(() => fitter(Array(traits.columns + 1).fill(x), y)), false);
    });

    it(`of ${model} say whether it has effects, groups and SQL`, async () => {
      const effect = () => fitter(x, y).predict(x, { effect: 'linear' });
      assert.equal(await isAccepted(effect), traits.effects);
      const keys = Array.from(x, (_, i) => i % 2);
      assert.equal(await isAccepted(() => library.fitGroups(model, x, y, keys)), traits.groups);
      const rounding = traits.sql?.rounding && 0.1;
      const options = { dialect: 'duckdb', table: 't', x: 'x', y: 'y', rounding };
      const reached = new Error('the engine was asked');
      const error = await library
        .fitSql(model, () => Promise.reject(reached), options)
        .catch((e) => e);
      assert.equal(error === reached, traits.sql !== undefined);
    });

    it(`of ${model} list its words for knots, as the command and its help do`, async () => {
      for (const word of ['auto', 'all']) {
        const declared = traits.knotWords.includes(word);
        const flags = `--x x --y y --model ${model} --knots ${word}`;
        assert.equal(await isAccepted(() => fitter(x, y, { knots: word })), declared, word);
        assert.equal(await isAccepted(() => jobOf('a.csv', flags)), declared, word);
        assert.equal(new RegExp(`^ +${word}, for .*${model}`, 'm').test(helpFor('fit')), declared);
      }
    });
  }
});

describe('the traits of the additive models', () => {
  const table = { a: x, b: columns[1], y, key: Array.from(x, (_, i) => i % 2) };
  for (const model of MODEL_NAMES.filter((name) => !isClassic(name))) {
    it(`of ${model} say whether it takes terms, knots and groups`, async () => {
      const traits = traitsOf(model);
      const accepts = (options) => isAccepted(() => library[model](table, { y: 'y', ...options }));
      assert.equal(await accepts({ terms: ['a', 'b'] }), traits.takesTerms === true);
      const own = traits.takesTerms ? { terms: ['a'] } : { x: 'a' };
      assert.equal(await accepts({ ...own, knots: 'auto' }), traits.knotWords.includes('auto'));
      const grouped = () => library.fitGroups(model, table, { ...own, y: 'y', group: 'key' });
      assert.equal(await isAccepted(grouped), traits.groups);
    });
  }
});
