import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

describe('the type declarations', () => {
  it('accept right calls, infer their results, and reject contradictions', () => {
    const program = ts.createProgram([fileURLToPath(new URL('types/usage.mts', import.meta.url))], {
      ...{ strict: true, noEmit: true, types: [], lib: ['lib.es2022.d.ts', 'lib.dom.d.ts'] },
      ...{
        module: ts.ModuleKind.Node16,
        target: ts.ScriptTarget.ES2022,
        skipDefaultLibCheck: true,
      },
    });
    const problems = ts
      .getPreEmitDiagnostics(program)
      .map(
        ({ file, start, messageText }) =>
          `${file?.fileName}:${file?.getLineAndCharacterOfPosition(start).line + 1} ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
      );
    assert.deepEqual(problems, []);
  });
});
