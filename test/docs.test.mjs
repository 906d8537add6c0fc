import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { itLong } from './support/form.mjs';

const root = new URL('..', import.meta.url);
const pages = ['README.md', ...readdirSync(new URL('docs', root)).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith('.md'))
  .map((name) => ({
    name,
    url: new URL(name, root),
    text: readFileSync(new URL(name, root), 'utf8'),
  }));

const anchorsOf = (url) =>
  [...readFileSync(url, 'utf8').matchAll(/^#+ (.*)/gm)].map(
    ([, heading]) =>
      `#${heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-')}`,
  );

describe('the manual', () => {
  for (const { name, url, text } of pages) {
    [...text.matchAll(/^```js\n(.*?)^```/gms)].forEach(([, code], index) => {
      itLong(`runs sample ${index + 1} of ${name}`, () =>
        promisify(execFile)(process.execPath, ['--input-type=module', '--eval', code], {
          cwd: root,
        }),
      );
    });

    it(`has no broken link in ${name}`, () => {
      const links = [...text.matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(
        ([, link]) => new URL(link, url),
      );
      const broken = links.filter(
        (link) => !existsSync(link) || (link.hash && !anchorsOf(link).includes(link.hash)),
      );
      assert.deepEqual(broken.map(String), []);
    });
  }
});
