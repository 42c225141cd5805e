// Ctrl-C and SIGTERM end a process without its "exit" event. Our listener stands in for that default, and only for it:
// it is there while the signal has no other. So a program's handler, or a library that counts listeners, never meets it.

import { fstatSync } from "node:fs";
import { constants } from "node:os";
import process from "node:process";
import { sayFarewells, setImmediate, setTimeout } from "../dds/internal.js";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
type Signal = (typeof SIGNALS)[number];

/** How long a signal that we have raised again gets to end the process. */
const LONGEST_DYING_MS = 200;
/** Shells give a death by signal this status, plus the signal's number. */
const SIGNAL_STATUS = 128;

const LISTENERS = { SIGINT: (): void => die("SIGINT"), SIGTERM: (): void => die("SIGTERM") };

const IS_DENO = "deno" in process.versions;

/** A handler that was added with `Deno.addSignalListener` cannot be seen, and so could not be left in charge. */
export const HANDLES_SIGNALS_BY_DEFAULT = !IS_DENO;

let users = 0;
let isDying = false;

/** Makes the participants of this process announce their departure when a signal ends it. Returns the way to stop. */
export function leaveOnSignals(): () => Promise<void> {
  if (users++ === 0) process.on("newListener", reviewSoon).on("removeListener", reviewNow);
  review();
  let stopping: Promise<void> | undefined;
  return () => (stopping ??= release());
}

async function release(): Promise<void> {
  // A signal that has been caught would be lost with its listener. The event loop polls between two immediates.
  await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
  if (--users > 0) return;
  process.off("newListener", reviewSoon).off("removeListener", reviewNow);
  review();
}

function review(): void {
  for (const signal of SIGNALS) {
    const listeners = process.listeners(signal);
    const isListening = listeners.includes(LISTENERS[signal]);
    const isWanted = users > 0 && !isDying && listeners.length === Number(isListening);
    if (isWanted !== isListening) process[isWanted ? "on" : "off"](signal, LISTENERS[signal]);
  }
}

/** The new listener is added only after this. No signal is handled in between. */
function reviewSoon(event: string | symbol): void {
  if (Object.hasOwn(LISTENERS, event)) void Promise.resolve().then(review);
}

/** At once, since a handler that removes itself may raise the signal again in its next line. */
function reviewNow(event: string | symbol): void {
  // Deno would call our listener for the signal that it is handling.
  if (IS_DENO) reviewSoon(event);
  else if (Object.hasOwn(LISTENERS, event)) review();
}

function die(signal: Signal): void {
  // A blocking call emits the signal without waiting for the review.
  if (process.listenerCount(signal) > 1) return;
  // Still listening, since npm and its like pass on a Ctrl-C that the terminal has sent us too.
  sayFarewells();
  isDying = true;
  review();
  restoreTerminal();
  // The first process of a container cannot be killed by a signal that it does not handle.
  setTimeout(() => process.exit(SIGNAL_STATUS + constants.signals[signal]), LONGEST_DYING_MS);
  process.kill(process.pid, signal);
}

/** Node's own handler would have done so, and does not come back. */
function restoreTerminal(): void {
  try {
    if (fstatSync(0).isCharacterDevice() && process.stdin.isRaw) process.stdin.setRawMode(false);
  } catch {
    // The terminal has gone.
  }
}
