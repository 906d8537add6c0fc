// The package managers that users have. All but npm are fetched from its registry on first use.
import { join } from 'node:path';
import { npm, scratch } from './project.mjs';
import { bun, fromNpm } from './runtimes.mjs';

const { execPath: node } = process;
const registry = () => npm(['config', 'get', 'registry'], scratch).trim();

function modernYarn(linker) {
  const yarn = [node, fromNpm('@yarnpkg/cli-dist@4', 'bin/yarn.js')];
  return {
    add: [...yarn, 'add'],
    runtime: [...yarn, 'node'],
    exec: [...yarn, 'run'],
    env: {
      YARN_NODE_LINKER: linker,
      YARN_GLOBAL_FOLDER: join(scratch, 'yarn-4-store'),
      YARN_NPM_REGISTRY_SERVER: registry(),
      YARN_ENABLE_TELEMETRY: 'false',
    },
  };
}

/**
 * Each gives three commands: `add` installs a package, `runtime` runs a script in the project, and
 * `exec` runs a package's command. `env` points it at npm's registry, and at a passing store.
 * `runner` is how the loader's error should spell `runtime`, if not as `node`.
 */
export const managers = {
  npm: () => ({
    add: ['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline'],
    runtime: [node],
    exec: ['npm', 'exec', '--no', '--'],
  }),
  pnpm() {
    const pnpm = fromNpm(`@pnpm/exe.${process.platform}-${process.arch}@12`, 'pnpm');
    return {
      add: [pnpm, 'add'],
      runtime: [node],
      exec: [pnpm, 'exec'],
      env: { pnpm_config_store_dir: join(scratch, 'pnpm-store'), pnpm_config_registry: registry() },
    };
  },
  'Yarn 1'() {
    const yarn = [node, fromNpm('yarn@1', 'bin/yarn.js')];
    return {
      add: [...yarn, 'add', '--non-interactive'],
      runtime: [node],
      exec: [...yarn, '--silent', 'run'],
      env: {
        YARN_CACHE_FOLDER: join(scratch, 'yarn-1-store'),
        YARN_REGISTRY: registry(),
        YARN_DISABLE_SELF_UPDATE_CHECK: 'true',
      },
    };
  },
  'Yarn 4': () => modernYarn('node-modules'),
  "Yarn 4 with Plug'n'Play": () => ({
    ...modernYarn('pnp'),
    runner: 'yarn node',
    // Yarn says this of its own loader in any project that holds an ES module.
    ownNotice: /YN0092: .* experimental loader API|Done with warnings/g,
  }),
  Bun: () => ({
    add: [bun(), 'add'],
    runtime: [bun()],
    runner: 'bun',
    exec: [bun(), 'run', '--bun', '--silent'],
    env: {
      BUN_INSTALL_CACHE_DIR: join(scratch, 'bun-store'),
      BUN_CONFIG_REGISTRY: registry(),
      DO_NOT_TRACK: '1',
    },
  }),
};
