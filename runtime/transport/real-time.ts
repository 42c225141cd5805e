// The process's own timers and clocks, even while a test has fake ones in their place. Sockets run in real time, so
// whatever waits beside them must too: on a clock that stands still, a write or a lost datagram would wait for ever.

import * as hooks from "node:perf_hooks";
import process from "node:process";
import * as timers from "node:timers";

/** The fakes of vitest, Jest and Sinon have a clock, which keeps what each has replaced. */
function unfaked<Real extends object>(name: string, found: Real): Real {
  const replaced = (found as { clock?: Record<string, Real | undefined> }).clock?.[`_${name}`];
  return replaced === undefined ? found : unfaked(name, replaced);
}

export const setTimeout = unfaked("setTimeout", timers.setTimeout);
export const clearTimeout = unfaked("clearTimeout", timers.clearTimeout);
export const setInterval = unfaked("setInterval", timers.setInterval);
export const clearInterval = unfaked("clearInterval", timers.clearInterval);
export const setImmediate = unfaked("setImmediate", timers.setImmediate);
export const nextTick = unfaked("nextTick", process.nextTick);
export const { performance } = hooks;

/** Milliseconds since 1970. */
export const wallTime: () => number = unfaked("Date", Date).now;

export function sleep(duration: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, duration));
}
