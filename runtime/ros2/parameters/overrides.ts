import type { Override } from "./store.js";
import type { Typed } from "./values.js";

/** A value from the command line or from a file, for the nodes that a pattern names. */
export interface NodeOverride {
  readonly node: string;
  readonly name: string;
  /** Where it was given. */
  readonly source: string;
  readonly typed: Typed;
}

/** In a pattern, `*` is one part of a name and `**` any number of them. */
function matches(pattern: readonly string[], name: readonly string[]): boolean {
  // How many parts of the name the pattern so far can cover.
  let covered = new Set([0]);
  for (const part of pattern) {
    const least = Math.min(...covered);
    covered = new Set(
      Array.from({ length: name.length + 1 }, (_, count) => count).filter((count) =>
        part === "**" ? count >= least : covered.has(count - 1) && (part === "*" || part === name[count - 1]),
      ),
    );
  }
  return covered.has(name.length);
}

const partsOf = (name: string): string[] => name.split("/").filter((part) => part !== "");

/** The last value for a name counts, and the program's own come last. */
export function overridesFor(
  fullName: string,
  all: readonly NodeOverride[],
  own: Readonly<Record<string, unknown>>,
): Map<string, Override> {
  const overrides = new Map<string, Override>();
  for (const override of all)
    if (matches(partsOf(override.node), partsOf(fullName))) overrides.set(override.name, override);
  for (const [name, given] of Object.entries(own))
    if (given !== undefined) overrides.set(name, { source: "the option `parameters`", given });
  return overrides;
}
