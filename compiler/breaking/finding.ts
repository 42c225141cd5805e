import type { Named } from "../model/model.js";
import type { BreakingCode } from "../source/catalogue.js";

export type Side = "before" | "after";

export type Both<T> = Readonly<Record<Side, T>>;

export const SIDES = ["before", "after"] as const;

/** What a message calls the programs of each side. */
export const AGE: Both<string> = { before: "old", after: "new" };

export function opposite(side: Side): Side {
  return side === "before" ? "after" : "before";
}

export function both<T>(of: (side: Side) => T): Both<T> {
  return { before: of("before"), after: of("after") };
}

export interface Finding {
  readonly code: BreakingCode;
  /** What was changed. With the code, it tells findings apart, so it is the same for both directions. */
  readonly change: string;
  /** What follows from it. */
  readonly effect: string;
  readonly help: string;
  /** Where it is. For what only one side has, the other gives what holds it, if anything does. */
  readonly places: Both<Named | undefined>;
  /** The scoped names of the declarations that it lies in, which a waiver can name. */
  readonly owners: readonly string[];
  /** The typedefs through which the change may have come. */
  readonly aliases?: readonly Named[];
  /** One edit can shift many members. Findings of one series are shown as the first, with the names of the rest. */
  readonly series?: { readonly of: string; readonly item: string };
}

/** A finding, and the topic types that it reaches: each with its member that leads there, unless the change is its own. */
export interface TracedFinding extends Finding {
  readonly topics: ReadonlyMap<string, string | undefined>;
}

export const NEW_TYPE = "declare the new version as another type, on another topic";

export function quoted(name: string): string {
  return `\`${name}\``;
}

/** The first few items, and a count of the rest. */
export function listed(items: readonly string[], most: number): string {
  const rest = items.length - most;
  return items.slice(0, most).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

export function byName<Item extends { readonly name: string }>(items: readonly Item[]): Map<string, Item> {
  return new Map(items.map((item) => [item.name, item]));
}
