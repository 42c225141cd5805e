import type { Medium } from "./medium.js";
import type { Packet } from "./simulated-interface.js";

/** Linux's ipfrag_high_thresh and ipfrag_time, and what it charges for a packet. */
const [MOST_BYTES, LIFETIME_MS, BYTES_PER_PACKET] = [4 * 1024 * 1024, 30_000, 2304];

/** A host's putting together of IP packets, whose memory the remains of broken datagrams can fill. */
export class Reassembly {
  private readonly medium: Medium;
  private remains: { readonly bytes: number; readonly until: number }[] = [];

  constructor(medium: Medium) {
    this.medium = medium;
  }

  /** The bytes that broken datagrams hold. */
  get debris(): number {
    this.remains = this.remains.filter(({ until }) => until > this.medium.now);
    return this.remains.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  /** When the datagram is whole here, if it ever is. */
  arrivalOf(packets: readonly Packet[], mtu: number): number | undefined {
    const { random, loss, delay, pathMtu, dropsFragments, now } = this.medium;
    if (packets.length > 1 && (dropsFragments || this.debris > MOST_BYTES)) return undefined;
    const arrivals = packets
      .filter(
        ({ size, leftAt }) => leftAt !== undefined && size <= Math.min(mtu, pathMtu) && random() >= loss,
      )
      .map(({ leftAt }) => (leftAt as number) + delay[0] + random() * (delay[1] - delay[0]));
    if (arrivals.length === packets.length) return Math.max(...arrivals);
    if (arrivals.length > 0)
      this.remains.push({ bytes: arrivals.length * BYTES_PER_PACKET, until: now + LIFETIME_MS });
    return undefined;
  }
}
