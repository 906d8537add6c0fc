// Each folder uses only those below it.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

function filesMatching(folder, pattern) {
  const sources = readdirSync(join(root, folder), { recursive: true }).filter((name) =>
    /\.(h|cpp|m?ts)$/.test(name),
  );
  assert.ok(sources.length > 0, `${folder} has no sources`);
  return sources.filter((name) => pattern.test(readFileSync(join(root, folder, name), 'utf8')));
}

describe('the layers', () => {
  const LOWEST = ['core', 'simd', 'linalg'];
  const USES = {
    simd: ['simd'],
    core: ['core', 'simd'],
    linalg: LOWEST,
    basis: [...LOWEST, 'basis'],
    reduce: [...LOWEST, 'basis', 'reduce'],
    solve: [...LOWEST, 'basis', 'solve'],
    evaluate: [...LOWEST, 'basis', 'solve', 'evaluate'],
    models: [...LOWEST, 'basis', 'reduce', 'solve', 'evaluate', 'models'],
  };
  for (const [folder, allowed] of Object.entries(USES)) {
    it(`let native/${folder} include only ${allowed.join(', ')}`, () => {
      const other = new RegExp(`#include "(?!(${allowed.join('|')})/)`);
      assert.deepEqual(filesMatching(`native/${folder}`, other), []);
    });
  }

  it('keep Node-API and its records inside native/binding', () => {
    const users = filesMatching('native', /napi\.h|\bRecord\b/);
    assert.ok(users.length > 0);
    assert.deepEqual(
      users.filter((name) => !name.startsWith('binding')),
      [],
    );
  });

  it('keep lib/fits from importing the models or the ways of running them', () => {
    assert.deepEqual(filesMatching('lib/fits', /from '\.\.\/(models|run|sql)\//), []);
  });
});
