// What the checks behind the warnings are given.
import type { GamResult } from '../../../binding.js';
import type { Warning } from '../../warning.js';
import type { Request } from '../request/request.js';
import type { GamState } from '../result/state.js';

export interface Draft {
  readonly state: Omit<GamState, 'warnings'>;
  readonly result: GamResult;
  readonly request: Request;
}

export type Check = (draft: Draft) => Warning[];

export function listed(items: readonly string[], most = 5): string {
  const shown =
    items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.length > 1
    ? `${shown.slice(0, -1).join(', ')} and ${shown[shown.length - 1]}`
    : shown[0];
}
