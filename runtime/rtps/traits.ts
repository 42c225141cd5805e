import type { ParticipantData } from "./discovery/participant-data.js";
import { CYCLONE, FAST_DDS } from "./guid.js";

/** How an implementation behaves where RTPS leaves it a choice. */
export interface Traits {
  /** It is idl2ts: it takes new locators, knows a stale request from a fresh one, and can be asked for any sample by NACK_FRAG. */
  readonly isNative: boolean;
  /** Its readers drop what comes more than so many samples, or so many fragmented ones, past one that they lack. */
  readonly reorderLimit: number;
  readonly reassemblyLimit: number;
  /** Its readers wait long before they repeat a request, so a lost repair is better found by their silence. */
  readonly isSlowToAskAgain: boolean;
  /** Its readers ask for fragments only once a heartbeat has announced their sample. */
  readonly asksOnlyForAnnounced: boolean;
  /** Its built-in readers listen on the port for samples too, so a probe can queue in the same socket as they do. */
  readonly echoesOnAnyPort: boolean;
  /** The readers of one participant share their position in a writer's changes. */
  readonly sharesPosition: boolean;
  /** The base of the ACKNACK that asks its writers for a first heartbeat. Cyclone takes 0 for malformed. */
  readonly preemptiveBase: 0 | 1;
  /** It takes a count that has wrapped for a stale one. */
  readonly ignoresWrappedCounts: boolean;
}

const STANDARD: Traits = {
  isNative: false,
  reorderLimit: Infinity,
  reassemblyLimit: Infinity,
  isSlowToAskAgain: false,
  asksOnlyForAnnounced: false,
  echoesOnAnyPort: false,
  sharesPosition: false,
  preemptiveBase: 1,
  ignoresWrappedCounts: false,
};

const NATIVE: Traits = { ...STANDARD, isNative: true, echoesOnAnyPort: true };

const BY_VENDOR: Readonly<Record<number, Traits>> = {
  [CYCLONE]: {
    ...STANDARD,
    reorderLimit: 128,
    reassemblyLimit: 16,
    isSlowToAskAgain: true,
    echoesOnAnyPort: true,
    sharesPosition: true,
  },
  [FAST_DDS]: {
    ...STANDARD,
    reorderLimit: 384,
    asksOnlyForAnnounced: true,
    preemptiveBase: 0,
    ignoresWrappedCounts: true,
  },
};

export function traitsOf({ vendorId, isNative }: ParticipantData): Traits {
  return BY_VENDOR[vendorId] ?? (isNative ? NATIVE : STANDARD);
}
