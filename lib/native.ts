// Loads the addon, and gives its errors their classes.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type {
  Binding,
  Calls,
  Operations,
  RowCalls,
  RowOperation,
  RowOperations,
  RowSource,
} from '../binding.js';
import { isSplineError, refusal, splineError } from './errors.js';
import { loadAddon } from './load.js';

const ROOT = join(__dirname, '..');

/** The addon throws plain Errors, in which `instanceof RangeError` would not hold. */
export function fromNative(error: unknown): unknown {
  return isSplineError(error) ? splineError(error.code, error.message) : error;
}

function withErrorClasses(addon: Binding): Binding {
  const entries = Object.entries(addon).map(([name, member]: [string, unknown]) => {
    if (typeof member !== 'function') return [name, member];
    const operation = member as (...args: unknown[]) => unknown;
    const call = (...args: unknown[]): unknown => {
      try {
        return operation(...args);
      } catch (error) {
        throw fromNative(error);
      }
    };
    return [name, call];
  });
  return Object.fromEntries(entries) as Binding;
}

function applyEnvironment(binding: Binding): void {
  const { SMOOTHSPLINES_SIMD: simd, SMOOTHSPLINES_THREADS: threads } = process.env;
  if (simd) {
    if (simd !== 'baseline' && simd !== 'avx2' && simd !== 'avx512') {
      throw refusal('ERR_SPLINE_OPTION', 'SMOOTHSPLINES_SIMD', 'baseline, avx2 or avx512', simd);
    }
    binding.configure({ simd });
  }
  if (threads) {
    const cpus = Number(threads);
    if (!Number.isInteger(cpus) || cpus < 1 || cpus > 1024) {
      throw refusal(
        'ERR_SPLINE_OPTION',
        'SMOOTHSPLINES_THREADS',
        'an integer from 1 to 1024',
        threads,
      );
    }
    binding.configure({ cpus });
  }
}

export const native: Binding = withErrorClasses(loadAddon(ROOT));
applyEnvironment(native);

/** For an operation whose name is not known until run time. */
export function callOverRows<Name extends RowOperation>(
  name: Name,
  settings: RowOperations[Name]['settings'],
  ...rows: RowSource
): RowOperations[Name]['result'] {
  const calls: RowCalls = native;
  return calls[name](settings, ...rows);
}

/** The same for one that takes no rows. */
export function callNamed<Name extends keyof Operations>(
  name: Name,
  settings: Operations[Name]['settings'],
): Operations[Name]['result'] {
  const calls: Calls = native;
  return calls[name](settings);
}

export interface RuntimeInfo {
  /** The instruction set in use. `'baseline'` is SSE2 on x64 and NEON on arm64. */
  readonly simd: 'baseline' | 'avx2' | 'avx512';
  /** The CPUs that this process may use, container quotas included. */
  readonly threads: number;
  /** Whether threads come from OpenMP rather than `std::thread`. */
  readonly openmp: boolean;
  readonly version: string;
}

/** What this process runs on, for logs and bug reports. */
export function runtimeInfo(): RuntimeInfo {
  const { simd, threads, openmp } = native.configure({});
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as {
    version: string;
  };
  return { simd, threads, openmp, version };
}

/** Zeros. Large arrays get huge pages, and running out of memory gets a coded error. */
export function allocate(size: number): Float64Array {
  return size < 2 ** 19 ? new Float64Array(size) : native.allocate({ size }).data;
}
