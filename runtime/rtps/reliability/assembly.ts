import { Change } from "../change.js";
import { type NumberSet, SET_SPAN } from "../messages/layout.js";
import type { FragmentPlace } from "../messages/parse-message.js";

/** A sample of which some fragments have come. */
export class Assembly {
  readonly change: Change;
  private readonly bytes: Uint8Array;
  private readonly fragmentSize: number;
  private readonly received: Uint8Array;
  private missing: number;

  constructor(part: Change, { fragmentSize, sampleSize }: FragmentPlace) {
    // The body starts on 8 bytes, so that its arrays can be decoded as views. Nothing is read before it is all filled.
    const { buffer } = Buffer.allocUnsafeSlow(sampleSize + 4).fill(0, 0, 4);
    this.bytes = new Uint8Array(buffer, 4, sampleSize);
    this.change = new Change(this.bytes, part.timestamp);
    this.change.sequence = part.sequence;
    this.change.isKey = part.isKey;
    this.fragmentSize = fragmentSize;
    this.missing = Math.ceil(sampleSize / fragmentSize);
    this.received = new Uint8Array(this.missing);
  }

  /** Returns true once the sample is whole. Fragments that contradict the earlier ones are ignored. */
  add({ payload, inlineQos }: Change, { first, fragmentSize, sampleSize }: FragmentPlace): boolean {
    if (payload === undefined || fragmentSize !== this.fragmentSize || sampleSize !== this.bytes.length)
      return false;
    this.bytes.set(payload, (first - 1) * fragmentSize);
    // Some writers send it with the first fragment only.
    if (first === 1 || this.change.inlineQos === undefined) this.change.inlineQos = inlineQos;
    for (
      let index = first - 1, end = index + Math.ceil(payload.length / fragmentSize);
      index < end;
      index++
    ) {
      this.missing -= 1 - (this.received[index] as number);
      this.received[index] = 1;
    }
    return this.missing === 0;
  }

  /** The first of the fragments that are missing, up to fragment `last`. */
  lacks(last: number): NumberSet {
    const base = this.received.indexOf(0) + 1;
    const end = Math.min(base + SET_SPAN - 1, last, this.received.length);
    const members: number[] = [];
    for (let fragment = base; fragment <= end; fragment++)
      if (this.received[fragment - 1] === 0) members.push(fragment);
    return { base, members };
  }
}
