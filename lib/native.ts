// The binding in use, with errors of the right classes.
import type {
  Binding,
  Calls,
  Operations,
  RowCalls,
  RowOperation,
  RowOperations,
  RowSource,
} from '../binding.js';
import { chooseBackend } from './backend/choose.js';
import { nativeFailure } from './remedies.js';

/** The addon throws plain Errors, in which `instanceof RangeError` would not hold. */
export function fromNative(error: unknown): unknown {
  const isCoded = error instanceof Error && 'code' in error;
  return (isCoded ? nativeFailure(String(error.code), error.message) : undefined) ?? error;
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

const backend = chooseBackend();
export const native: Binding = withErrorClasses(backend.binding);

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
  /** `'wasm'` is WebAssembly, which serves in browsers and where no native addon loads. */
  readonly backend: 'native' | 'wasm';
  /** With `'wasm'`: why the addon is not in use. */
  readonly reason?: string;
  /**
   * The instruction set in use. `'baseline'` is SSE2 on x64, NEON on arm64, and WebAssembly's own.
   */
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
  const { name, reason, version } = backend;
  return { backend: name, ...(reason && { reason }), simd, threads, openmp, version: version() };
}

/** Zeros. Large arrays get huge pages, and running out of memory gets a coded error. */
export function allocate(size: number): Float64Array {
  return size < 2 ** 19 ? new Float64Array(size) : native.allocate({ size }).data;
}
