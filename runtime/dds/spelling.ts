// For objects that may hold more than we read, such as an AbortController given as options, or a listener with state of
// its own. Their other names cannot all be refused, but a misspelt one must not pass unseen.

import { checkValue, FUNCTION, OBJECT } from "../engine/checks.js";
import { DdsError } from "../engine/error.js";
import { checkedWait, type WaitOptions } from "../engine/waiting.js";

const LONGEST_SLIP = 2;
const LEAST_STEM = 4;
const MOST_WARNINGS = 100;

const warned = new Set<string>();

const stemOf = (name: string): string => name.toLowerCase().replaceAll("_", "").replace(/^on/, "");

/** Whether two stems differ in one place, and by two letters at most. */
function isSlip(one: string, other: string): boolean {
  const shorter = Math.min(one.length, other.length);
  let [head, tail] = [0, 0];
  while (head < shorter && one[head] === other[head]) head++;
  while (head + tail < shorter && one.at(-1 - tail) === other.at(-1 - tail)) tail++;
  return shorter >= LEAST_STEM && Math.max(one.length, other.length) - head - tail <= LONGEST_SLIP;
}

const isPlain = (value: object): boolean =>
  [Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null);

/** Throws if `name` stands for one of `known` that the object lacks. With `mayGoOn`, `timeoutMs` stands for `timeout`. */
function refuseSlip(
  object: object,
  name: string,
  known: readonly string[],
  what: string,
  mayGoOn: boolean,
): void {
  const stem = stemOf(name);
  const meant = known.find(
    (one) => !(one in object) && (isSlip(stem, stemOf(one)) || (mayGoOn && stem.startsWith(stemOf(one)))),
  );
  if (meant !== undefined)
    throw new DdsError("BAD_PARAMETER", `${what}.${name} is unknown; did you mean ${meant}?`);
}

function warnOfUnknown(name: string, known: readonly string[], what: string): void {
  const text = `${what}.${name} is unknown, and has no effect; there are: ${known.join(", ")}`;
  if (warned.has(text) || warned.size >= MOST_WARNINGS) return;
  warned.add(text);
  process.emitWarning(text, "DdsWarning");
}

/** Throws for an option that is misspelt, and warns once of any other that is unknown. */
export function checkOptionNames(options: object, known: readonly string[]): void {
  checkValue(options, OBJECT, "the options");
  if (options instanceof AbortSignal)
    throw new DdsError(
      "BAD_PARAMETER",
      "the options must be an object such as { signal }, not the signal itself",
    );
  for (const name in options) {
    if (known.includes(name) || !isPlain(options) || Reflect.get(options, name) === undefined) continue;
    refuseSlip(options, name, known, "options", true);
    warnOfUnknown(name, known, "options");
  }
  const { signal } = options as WaitOptions;
  if (signal && typeof signal.throwIfAborted !== "function")
    checkValue(signal, ["an AbortSignal, such as a controller's signal", (): boolean => false], "signal");
}

/** The options of a call that waits, which may have `others` too. */
export function checkedWaitOptions<Options extends WaitOptions>(
  options: Options,
  ...others: string[]
): Options {
  checkOptionNames(checkedWait(options), ["timeout", "signal", ...others]);
  return options;
}

/** For a listener or the like, whose `known` methods are all optional. */
export function checkCallbacks(callbacks: object | undefined, known: readonly string[], what: string): void {
  if (typeof callbacks !== "object" || callbacks === null) return;
  const valueOf = (name: string): unknown => Reflect.get(callbacks, name);
  for (const name of known) if (valueOf(name)) checkValue(valueOf(name), FUNCTION, `${what}.${name}`);
  const isLiteral = isPlain(callbacks);
  const others = methodsOf(callbacks).filter((name) => !known.includes(name));
  for (const name of others)
    if (isLiteral || /^on/i.test(name)) refuseSlip(callbacks, name, known, what, false);
  const isHelper = (name: string): boolean =>
    !/^on[A-Z_]/.test(name) && known.some((one) => one in callbacks);
  if (isLiteral) for (const name of others) if (!isHelper(name)) warnOfUnknown(name, known, what);
}

/** Its own and its classes', without running a getter. */
function methodsOf(object: object | null): string[] {
  if (object === null || object === Object.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(object));
  return [
    ...own.flatMap(([name, { value }]) => (typeof value === "function" ? [name] : [])),
    ...methodsOf(Object.getPrototypeOf(object) as object | null),
  ];
}
