import { Change } from "../change.js";
import { type NumberSet, SET_SPAN } from "../messages/layout.js";
import type { FragmentPlace } from "../messages/parse-message.js";

/** A sample of which some fragments have come. */
export class Reassembly {
  readonly change: Change;
  private readonly bytes: Uint8Array;
  readonly fragmentSize: number;
  private readonly received: Uint8Array;
  private missing: number;
  /** The last fragment that is known to have been sent. */
  private lastSent = 0;

  constructor(part: Change, { fragmentSize, sampleSize }: FragmentPlace) {
    // The body starts on 8 bytes, so that its arrays can be decoded as views. Nothing is read before it is all filled.
    const { buffer } = Buffer.allocUnsafeSlow(sampleSize + 4).fill(0, 0, 4);
    this.bytes = new Uint8Array(buffer, 4, sampleSize);
    this.change = new Change(this.bytes, part.timestamp);
    this.change.sequence = part.sequence;
    this.change.isKey = part.isKey;
    this.change.ownsPayload = true;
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
    this.noteSent(first - 1 + Math.ceil(payload.length / fragmentSize));
    return this.missing === 0;
  }

  has(fragment: number): boolean {
    return this.received[fragment - 1] === 1;
  }

  noteSent(fragment: number): void {
    this.lastSent = Math.min(this.received.length, Math.max(this.lastSent, fragment));
  }

  /** The fragments from `first` on that were sent and have not come, as far as so many fragments in so many sets go. */
  lacks(first: number, isAllSent: boolean, mostFragments: number, mostSets: number): NumberSet[] {
    const { received } = this;
    const end = isAllSent ? received.length : this.lastSent;
    const sets: { base: number; members: number[] }[] = [];
    let index = received.indexOf(0, first - 1);
    for (let count = 0; index >= 0 && index < end && count < mostFragments; count++) {
      const set = sets.at(-1);
      const fragment = index + 1;
      if (set !== undefined && fragment < set.base + SET_SPAN) set.members.push(fragment);
      else if (sets.length < mostSets) sets.push({ base: fragment, members: [fragment] });
      else break;
      index = received.indexOf(0, fragment);
    }
    return sets;
  }
}
