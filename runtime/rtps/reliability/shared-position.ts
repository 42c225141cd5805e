import type { GuidPrefix } from "../guid.js";
import type { Traits } from "../traits.js";

/** In hex digits. Cyclone begins the GUIDs of one process alike; two processes that agree by chance only get more samples. */
const PROCESS_PART = 8;

/**
 * Whether the readers of a participant with these traits keep one position in a writer's changes with those of
 * `other`. A GAP for either then discards the change for both, so they must be sent the same.
 */
export function sharesPosition(traits: Traits, prefix: GuidPrefix, other: GuidPrefix): boolean {
  return traits.sharesPosition && other.startsWith(prefix.slice(0, PROCESS_PART));
}

/** Whether a participant must be sent what is meant for `addressee`. */
export function receivesFor(traits: Traits, prefix: GuidPrefix, addressee: GuidPrefix): boolean {
  return prefix === addressee || sharesPosition(traits, prefix, addressee);
}
