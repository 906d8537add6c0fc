import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { accumulator, loadAccumulator, loadFit, smoothSpline } from 'smoothsplines';
import { assertClose, refused } from './support/assertions.mjs';
import { itHoldsFor } from './support/fitters.mjs';
import { count, forAll } from './support/properties.mjs';
import { samples } from './support/samples.mjs';
import { observed, resealed, sortedKeys } from './support/saved.mjs';

const all = samples();
const sums = accumulator('bigSpline', { range: [0, 1] }).add([0, 0.3, 1], [1, 2, 0]);
// Each is of the newest format version.
const kinds = {
  fit: [loadFit, all['standardized bigTps'].fit()],
  accumulator: [loadAccumulator, sums],
};

const NEWEST = { 'smoothsplines/fit': 4, 'smoothsplines/accumulator': 2 };

describe('saving', () => {
  itHoldsFor(
    all,
    'and loading gives the same bits, from an object, text or reordered text',
    (sample) => {
      const fit = sample.fit();
      for (const json of [
        fit.toJSON(),
        JSON.stringify(fit),
        JSON.stringify(sortedKeys(fit.toJSON()), null, 2),
      ]) {
        const loaded = loadFit(json);
        assert.equal(loaded.constructor, fit.constructor);
        assert.deepEqual({ ...loaded }, { ...fit });
        assert.deepEqual(observed(loaded, sample.x), observed(fit, sample.x));
        assert.deepEqual(loaded.knots, fit.knots);
        assert.deepEqual(loaded.toJSON(), fit.toJSON());
        assert.throws(() => loaded.fitted(), refused('UNAVAILABLE', /loaded/));
      }
    },
  );

  it('writes a fit in format version 1 unless it is standardized', () => {
    for (const { fit, options } of Object.values(all))
      assert.equal(fit().toJSON().version, options.standardize ? 2 : 1);
  });

  it('keeps the numbers that JSON has no words for', () => {
    const fit = smoothSpline([1, 2, 3], [1, 5, 2], { lambda: 0 });
    assert.equal(loadFit(JSON.stringify(fit)).spar, -Infinity);
  });

  itHoldsFor(
    kinds,
    'is refused when truncated, altered, newer or of another kind',
    ([load, value]) => {
      const [saved, text] = [value.toJSON(), JSON.stringify(value)];
      assert.deepEqual(resealed(saved, saved.content), saved);
      forAll(200, { at: count(0, text.length - 1) }, ({ at }) => {
        assert.throws(() => load(text.slice(0, at)), refused('FORMAT', /truncated/));
        const altered = text.slice(0, at) + (text[at] === '#' ? '!' : '#') + text.slice(at + 1);
        assert.throws(() => load(altered), refused('FORMAT'));
      });
      assert.throws(
        () => load({ ...saved, version: NEWEST[saved.format] + 1 }),
        refused('VERSION', /newer.*upgrade/),
      );
      assert.throws(
        () => (load === loadFit ? loadAccumulator : loadFit)(saved),
        refused('FORMAT', /smoothsplines\//),
      );
      assert.throws(() => load(Buffer.from(text)), refused('TYPE', /json must be/));
    },
  );
});

describe('what a released version saved', () => {
  const folder = new URL('saved/', import.meta.url);
  const files = readdirSync(folder).filter((name) => /^(fits|accumulators)-v\d+\.json$/.test(name));

  it('includes a sample of each current format version', () => {
    for (const [kind, [, value]] of Object.entries(kinds))
      assert.ok(
        files.includes(`${kind}s-v${value.toJSON().version}.json`),
        'run test/saved/make.mjs',
      );
  });

  for (const name of files) {
    for (const { title, saved, at, expected } of JSON.parse(
      readFileSync(new URL(name, folder), 'utf8'),
    )) {
      it(`opens whole: ${title} in ${name}`, () => {
        const isFit = name.startsWith('fit');
        const found = observed(isFit ? loadFit(saved) : loadAccumulator(saved).fit(), at);
        for (const key in expected)
          assertClose(found[key], expected[key], isFit ? 1e-10 : 1e-6, key);
      });
    }
  }
});
