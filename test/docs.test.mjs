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

/** The package has no other folders that a page could link to. */
const isShipped = (link) => /^(docs\/)?[^/]+$/.test(link.href.slice(root.href.length));

const run = (code) =>
  promisify(execFile)(process.execPath, ['--input-type=module', '--eval', code], {
    cwd: root,
    env: { ...process.env, FORCE_COLOR: '0' },
  });

describe('the manual', () => {
  it('has every warning in its table', () => {
    const sources = readdirSync(new URL('lib', root), { recursive: true })
      .filter((name) => /^(warning\.ts|(cli|files).*\.mts)$/.test(name))
      .map((name) => readFileSync(new URL(`lib/${name}`, root), 'utf8'));
    const codes = sources.join('').matchAll(/(?:code: |^ {2}\| )'([a-z]+-[a-z-]+)'/gm);
    const names = Array.from(codes, ([, code]) => code);
    const { text } = pages.find(({ name }) => name === 'docs/warnings.md');
    assert.ok(names.length > 40);
    assert.deepEqual(
      names.filter((name) => !text.includes(`\`${name}\``)),
      [],
    );
  });

  for (const { name, url, text } of pages) {
    const samples = Array.from(text.matchAll(/^```js\n(.*?)^```/gms), ([, code]) => code);
    if (name === 'docs/recipes.md') {
      it('has recipes that print what their comments say', async () => {
        const code = samples.join('');
        const said = Array.from(code.matchAll(/; \/\/ (.*)/g), ([, list]) => list.split(', '));
        const printed = (await run(code)).stdout.match(/-?\d+\.\d+/g);
        assert.deepEqual(
          printed.map((value) => Number(value).toFixed(1)),
          said.flat(),
        );
      });
    }
    (name === 'docs/recipes.md' ? [] : samples).forEach((code, index) => {
      itLong(`runs sample ${index + 1} of ${name}`, () => run(code));
    });

    it(`has no broken link in ${name}`, () => {
      const links = [...text.matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(
        ([, link]) => new URL(link, url),
      );
      const broken = links.filter(
        (link) =>
          !existsSync(link) ||
          !isShipped(link) ||
          (link.hash && !anchorsOf(link).includes(link.hash)),
      );
      assert.deepEqual(broken.map(String), []);
    });
  }
});
