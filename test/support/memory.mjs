import { readFileSync } from 'node:fs';

/** A size in bytes from Linux's account of this process, such as VmHWM, its peak. Elsewhere NaN. */
export function processSize(field) {
  const status = process.platform === 'linux' ? readFileSync('/proc/self/status', 'utf8') : '';
  return 1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1]);
}
