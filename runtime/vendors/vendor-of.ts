import type { Dialect, TypeSupport } from "../cdr/index.js";
import type { ParticipantData } from "../rtps/discovery/participant-data.js";
import { CYCLONE_ID, cycloneOf } from "./cyclone.js";
import { FAST_DDS_ID, fastDdsOf } from "./fast-dds.js";
import { IDL2TS } from "./idl2ts.js";
import { STANDARD, type Vendor } from "./vendor.js";

export function vendorOf(peer: ParticipantData): Vendor {
  const { vendorId, protocolVersion, productVersion, isNative } = peer;
  if (vendorId === CYCLONE_ID) return cycloneOf(protocolVersion);
  if (vendorId === FAST_DDS_ID) return fastDdsOf(productVersion);
  return isNative ? IDL2TS : STANDARD;
}

export function dialectOf<T, Key>(peer: ParticipantData, type: TypeSupport<T, Key>): Dialect {
  const { dialect } = type.internals.format;
  return dialect === "xtypes" ? vendorOf(peer).dialect : dialect;
}
