// Words for the line under the title, which says what is drawn.
import { percent } from './format.mjs';
import type { Settings } from './options.mjs';
import type { Trace } from './traces.mjs';

const ORDINALS = ['first', 'second', 'third'];

/** Says which function of the fit is drawn, unless it is the fit itself. */
export function viewNotes({ order, view }: Settings): string[] {
  const { effect = 'all', scale } = view as { effect?: string; scale?: string };
  return [
    ...(order > 0 ? [`${ORDINALS[order - 1]} derivative`] : []),
    ...(effect === 'all' ? [] : [`${effect} effect`]),
    ...(scale === 'link' ? ['on the link scale'] : []),
  ];
}

export function bandNotes({ band }: Settings, traces: readonly Trace[]): string[] {
  if (!band) return [];
  const { level = 0.95, kind = 'confidence' } = band as { level?: number; kind?: string };
  const banded = traces.filter(({ lower }) => lower).length;
  return [
    ...(banded > 0 ? [`${percent(level)} ${kind} band${banded > 1 ? 's' : ''}`] : []),
    ...(banded < traces.length ? ['no band where a fit interpolates'] : []),
  ];
}
