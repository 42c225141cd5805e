/** Names a participant or an endpoint everywhere: 32 lower-case hex digits. */
export type Guid = string;

/** The first 24 digits of a GUID, which all the entities of a participant share. */
export type GuidPrefix = string;

/** The last four bytes of a GUID, read as big-endian. The lowest byte is the entity's kind. */
export type EntityId = number;

export const UNKNOWN_ENTITY = 0;
export const PARTICIPANT = 0x1c1;
export const PARTICIPANT_ANNOUNCER = 0x100c2;
export const PARTICIPANT_DETECTOR = 0x100c7;
export const PARTICIPANT_MESSAGE_WRITER = 0x200c2;
export const PARTICIPANT_MESSAGE_READER = 0x200c7;

export const ENTITY_KIND = {
  keyedWriter: 0x02,
  writer: 0x03,
  reader: 0x04,
  keyedReader: 0x07,
  publisher: 0x08,
  subscriber: 0x09,
} as const;

/** The OMG has assigned none to idl2ts, so it sends the one that means "unknown". */
export const OUR_VENDOR = 0x0000;

/** The version of RTPS, major then minor. */
export const OUR_PROTOCOL = 0x0205;

export function guidOf(prefix: GuidPrefix, entity: EntityId): Guid {
  return prefix + entity.toString(16).padStart(8, "0");
}

export function prefixOf(guid: Guid): GuidPrefix {
  return guid.slice(0, 24);
}

export function entityOf(guid: Guid): EntityId {
  return parseInt(guid.slice(24), 16);
}

export function isBuiltIn(entity: EntityId): boolean {
  return (entity & 0xc0) !== 0;
}

export function isKeyed(entity: EntityId): boolean {
  const kind = entity & 0x3f;
  return kind === ENTITY_KIND.keyedWriter || kind === ENTITY_KIND.keyedReader;
}

export function toHex(bytes: Uint8Array, start = 0, length = bytes.length): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset + start, length).toString("hex");
}

export function fromHex(hex: string): Uint8Array {
  return new Uint8Array(Buffer.from(hex, "hex"));
}
