import { STANDARD, type Vendor } from "./vendor.js";

/** It has no vendor id, and is known by a mark in its announcement. */
export const IDL2TS: Vendor = {
  ...STANDARD,
  traits: { ...STANDARD.traits, isNative: true, echoesOnAnyPort: true },
  announcesHistory: true,
  takesTypeInformation: () => true,
};
