import { CdrError } from "../../cdr/index.js";

/** What a reader on the same host is sent in place of a sample. It comes as any sample does, so it keeps the writer's order. */
export interface SlotReference {
  readonly slot: number;
  readonly generation: number;
  /** The bit with which this reader holds slots. */
  readonly holder: number;
  /** The serialized key. */
  readonly key: Uint8Array;
}

/** An encapsulation id from the range that is left to vendors. */
const ENCAPSULATION = 0xc1d1;
const SIZE = 12;

export function isSlotReference(payload: Uint8Array): boolean {
  return payload[0] === ENCAPSULATION >> 8 && payload[1] === (ENCAPSULATION & 0xff);
}

export function writeSlotReference({ slot, generation, holder, key }: SlotReference): Uint8Array {
  const bytes = Buffer.concat([new Uint8Array(SIZE), key]);
  bytes.writeUInt16BE(ENCAPSULATION, 0);
  bytes.writeUInt16LE(slot, 4);
  bytes.writeUInt16LE(holder, 6);
  bytes.writeInt32LE(generation, 8);
  return bytes;
}

export function readSlotReference(payload: Uint8Array): SlotReference {
  if (payload.length < SIZE) throw new CdrError("a reference to shared memory is cut short");
  const view = new DataView(payload.buffer, payload.byteOffset, SIZE);
  return {
    slot: view.getUint16(4, true),
    holder: view.getUint16(6, true),
    generation: view.getInt32(8, true),
    key: payload.subarray(SIZE),
  };
}
