import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { itLong } from './support/form.mjs';

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

/** What the strict compiler says of these sources, which are given by their paths. */
function problemsIn(sources, types = []) {
  const options = {
    ...{
      strict: true,
      noEmit: true,
      types,
      lib: ['lib.es2022.d.ts', ...(types.length > 0 ? ['lib.es2023.d.ts'] : []), 'lib.dom.d.ts'],
    },
    ...{ module: ts.ModuleKind.Node16, target: ts.ScriptTarget.ES2022, skipDefaultLibCheck: true },
    skipLibCheck: types.length > 0,
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => sources.get(resolve(path)) ?? ts.sys.readFile(path);
  return ts
    .getPreEmitDiagnostics(ts.createProgram([...sources.keys()], options, host))
    .map(
      ({ file, start, messageText }) =>
        `${file?.fileName}:${file?.getLineAndCharacterOfPosition(start).line + 1} ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
}

describe('the type declarations', () => {
  it('accept right calls, infer their results, and reject contradictions', () => {
    const paths = readdirSync(pathOf('types')).map((name) => pathOf(`types/${name}`));
    assert.deepEqual(
      problemsIn(new Map(paths.map((path) => [path, readFileSync(path, 'utf8')]))),
      [],
    );
  });

  itLong("accept the manual's samples", () => {
    const pages = readdirSync(pathOf('../docs')).filter((name) => name.endsWith('.md'));
    const samples = ['../README.md', ...pages.map((name) => `../docs/${name}`)].flatMap((page) => {
      const blocks = Array.from(
        readFileSync(pathOf(page), 'utf8').matchAll(/^```js\n(.*?)^```/gms),
        ([, code]) => code,
      );
      // Each recipe goes on from those above it.
      const programs = page.endsWith('recipes.md') ? [blocks.join('')] : blocks;
      return programs.map((code, index) => [pathOf(`${page}.${index + 1}.mts`), code]);
    });
    assert.ok(samples.length > 0);
    assert.deepEqual(problemsIn(new Map(samples), ['node']), []);
  });
});
