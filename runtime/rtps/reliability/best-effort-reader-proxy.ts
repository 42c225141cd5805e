import { ReaderProxy } from "./reader-proxy.js";

/** How often a thin stream is followed by a probe, so that a path that has died is noticed. */
const PROBE_INTERVAL_MS = 1000;

/**
 * Sends each change once. Between hosts it takes its turns on the path like a reliable one, since a link that is
 * overrun takes a fragment from every large sample. That needs a peer that answers probes; any other gets all at once.
 */
export class BestEffortReaderProxy extends ReaderProxy {
  private probedAt = -Infinity;

  open(): void {
    this.send();
  }

  send(): void {
    if (this.isQueued || !this.hasMore) return;
    if (this.isPaced) this.path.request(this);
    else while (this.takeTurn());
  }

  takeTurn(): boolean {
    const { outbox } = this;
    for (let size = 0; this.hasMore && size <= outbox.room;) {
      const { written } = outbox;
      this.sendNext(false);
      size = outbox.written - written;
    }
    if (this.isPaced && this.schedule.now - this.probedAt >= PROBE_INTERVAL_MS) this.solicit();
    if (this.isQueued) this.writer.reviewSoon();
    return this.hasMore;
  }

  solicit(): void {
    this.probedAt = this.schedule.now;
    this.path.probe(this.outbox);
  }

  requestAcknowledgment(): void {
    // It gives none.
  }

  assertLiveliness(): void {
    this.sendAssertion(this.firstAvailable);
  }

  startOver(): void {
    // It takes whatever comes next.
  }

  /** Nothing is repaired, so fragments may be as large as packets are now. But readers in one participant may share them. */
  protected get datagramSize(): number {
    const { route } = this.outbox;
    if (route.isSameHost) return route.sizes.base;
    const { peer } = this.remote;
    const isShared = this.writer.readers.some(({ remote }) => remote.peer === peer && remote.isReliable);
    return isShared ? route.sizes.base : this.path.mtu.packetSize;
  }

  protected spend(written: number): void {
    if (this.isPaced) this.path.spend(this.outbox.written - written);
  }

  private get hasMore(): boolean {
    return this.next <= this.writer.lastSequence;
  }

  private get isPaced(): boolean {
    return !this.path.isSameHost && this.path.echo === "working";
  }
}
