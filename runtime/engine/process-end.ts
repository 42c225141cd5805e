// A process that is ending has no event loop left. What its participants still have to say, they say here, blocking.

import type { EventEmitter } from "node:events";
import process from "node:process";

/** The last steps of one participant. The process pauses for `PAUSE_MS` between them. */
export type Farewell = () => Iterator<unknown>;

export const PAUSE_MS = 5;

const farewells = new Set<Farewell>();
let isMoving = false;

/** Returns the way to take it back. One listener serves all, and goes with the last. */
export function atProcessEnd(farewell: Farewell): () => void {
  if (farewells.size === 0) process.on("exit", sayFarewells).on("newListener", stayLast);
  farewells.add(farewell);
  return () => void (farewells.delete(farewell) && farewells.size === 0 && stopListening());
}

/** All take their steps together, so that many participants need no longer than one. */
export function sayFarewells(): void {
  let unfinished = [...farewells].map((farewell) => farewell());
  farewells.clear();
  stopListening();
  while ((unfinished = unfinished.filter(takeStep)).length > 0)
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MS);
}

/** Returns true if there are more. A failure must change neither the exit status nor what the others say. */
function takeStep(steps: Iterator<unknown>): boolean {
  try {
    return steps.next().done !== true;
  } catch {
    return false;
  }
}

function stopListening(): void {
  process.off("exit", sayFarewells).off("newListener", stayLast);
}

const IS_OURS = Symbol.for("idl2ts.sayFarewells");
Reflect.set(sayFarewells, IS_OURS, true);

/** The program's own listener may write a last sample, such as one that stops a motor. Two copies of this module do not vie. */
function stayLast(event: string | symbol, listener: object): void {
  if (event !== "exit" || IS_OURS in listener || isMoving) return;
  // The new listener is added only after this, and the process may end before the next microtask. So until then, look at each event.
  const { emit } = process as EventEmitter;
  function watchful(this: unknown, ...args: Parameters<typeof emit>): boolean {
    if (args[0] === "exit") moveToEnd();
    return emit.apply(this, args);
  }
  isMoving = true;
  (process as EventEmitter).emit = watchful;
  void Promise.resolve().then(() => {
    if (process.emit === watchful) (process as EventEmitter).emit = emit;
    isMoving = false;
    moveToEnd();
  });
}

function moveToEnd(): void {
  if (farewells.size > 0) process.off("exit", sayFarewells).on("exit", sayFarewells);
}
