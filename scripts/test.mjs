// Runs the test files side by side. Arguments go to mocha, and any that name files narrow the run.
// With --wasm, they run on the WebAssembly module. With --long, each test takes its long form: see test/support/form.mjs.
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { root } from './native.mjs';

const given = process.argv.slice(2);
const args = given.filter((arg) => arg !== '--long' && arg !== '--wasm');
const namesFiles = args.some((arg) => /^(\.\/)?test[\\/]|^[^-].*\.mjs$/.test(arg));

const { status } = spawnSync(
  process.execPath,
  [
    'node_modules/mocha/bin/mocha.js',
    '--parallel',
    // Mocha would leave one CPU idle, which on two is no parallel run at all.
    `--jobs=${availableParallelism()}`,
    ...args,
    ...(namesFiles ? [] : ['test/**/*.test.mjs']),
  ],
  {
    cwd: root,
    stdio: 'inherit',
    env: {
      // OpenMP's idle threads would spin on the CPUs that the other files need.
      OMP_WAIT_POLICY: 'passive',
      ...process.env,
      // Node parses these at every start, and no test uses TLS.
      NODE_EXTRA_CA_CERTS: undefined,
      ...(given.includes('--wasm') && { SMOOTHSPLINES_BACKEND: 'wasm' }),
      ...(given.includes('--long') && { TEST_FORM: 'long' }),
    },
  },
);
process.exitCode = status ?? 1;
