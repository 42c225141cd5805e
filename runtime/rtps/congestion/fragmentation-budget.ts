/** The share of datagrams that IP fragmentation may cost. */
const MOST_LOSS = 0.07;
/** The loss rate is taken over about this many packets. */
const HORIZON = 20_000;
/** Linux keeps the pieces of a broken datagram for 30 seconds, in 4 MiB. Ours may take a small part of that. */
const MOST_DEBRIS = 768 * 1024;
const DEBRIS_LIFETIME_MS = 30_000;
/** Only reliable readers report a loss, so the evidence lapses when none has acknowledged anything for this long. */
const EVIDENCE_LIFETIME_MS = 1000;

/**
 * Decides into how many packets IP may safely cut a datagram. One lost packet takes its whole datagram with it, and the
 * rest clog the receiver's reassembly memory. So it takes a record of packets that arrived, and ends when too much broke.
 */
export class FragmentationBudget {
  private readonly packetSize: number;
  private packets = 0;
  private losses = 0;
  private acknowledgedAt = -Infinity;
  private debris = 0;
  private debrisSince = -Infinity;

  constructor(packetSize: number) {
    this.packetSize = packetSize;
  }

  /** At least 1. */
  packetsPerDatagram(now: number): number {
    const isClogged = this.debris >= MOST_DEBRIS && now - this.debrisSince < DEBRIS_LIFETIME_MS;
    if (isClogged || now - this.acknowledgedAt > EVIDENCE_LIFETIME_MS) return 1;
    // The very next packet may be lost.
    return Math.max(1, (MOST_LOSS * this.packets) / (this.losses + 1));
  }

  onAcknowledged(bytes: number, now: number): void {
    const packets = bytes / this.packetSize;
    const decay = Math.exp(-packets / HORIZON);
    this.packets = this.packets * decay + packets;
    this.losses *= decay;
    this.acknowledgedAt = now;
  }

  /** `datagramSize` is that of the datagrams which are being sent. */
  onLoss(bytes: number, datagramSize: number, now: number): void {
    this.losses += bytes / datagramSize;
    if (datagramSize <= this.packetSize) return;
    if (now - this.debrisSince >= DEBRIS_LIFETIME_MS) [this.debris, this.debrisSince] = [0, now];
    if ((this.debris += bytes) >= MOST_DEBRIS) this.debrisSince = now;
  }
}
