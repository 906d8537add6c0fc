import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist/', 'build/', 'build-*/', '.cache/', 'prebuilds/', 'web/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['examples/{web,electron}/*.js', 'scripts/checks/browser/*.js'],
    languageOptions: { globals: globals.browser },
  },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  {
    files: ['lib/**/*.{ts,mts}', 'binding.d.ts', 'native/binding/*.d.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { project: ['./tsconfig.json', './lib/web/tsconfig.json'] } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  // Their methods take any `this`, of which `{}` is a part: see typed-rows.ts.
  {
    files: ['lib/gam/result/{fit,quantile-fits}.ts'],
    rules: { '@typescript-eslint/no-generated-empty-object-type': 'off' },
  },
);
