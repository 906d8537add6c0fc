// Shares the event loop among the background fits, so that however many there are, our work holds
// it for only a few milliseconds at a time.

/** No step starts once a turn has lasted this many milliseconds. */
export const TURN_MS = 3;

const steps: (() => void)[] = [];
let scheduled = false;

function takeTurn(): void {
  const deadline = performance.now() + TURN_MS;
  try {
    do steps.shift()?.();
    while (steps.length > 0 && performance.now() < deadline);
  } finally {
    scheduled = steps.length > 0;
    if (scheduled) setImmediate(takeTurn);
  }
}

/** Runs a short step after those that are waiting, and never before this returns. */
export function takeStep(step: () => void): void {
  steps.push(step);
  if (!scheduled) setImmediate(takeTurn);
  scheduled = true;
}
