import { fromHex, type GuidPrefix, OUR_PROTOCOL, OUR_VENDOR } from "../guid.js";
import { Alarm, type Schedule } from "../schedule.js";
import { HEADER_SIZE, MAGIC } from "./layout.js";

/** Room for one datagram, with our header already in it. */
export interface SendBuffer {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

interface Borrower {
  isListed: boolean;
  flush(): void;
}

const SMALL_BUFFER = 1536;
const LARGE_BUFFER = 65536;
/** Buffers that were not needed for this long are let go. */
const SPARE_LIFETIME_MS = 10_000;

/** What the outboxes of a participant share: buffers, and the list of those that have something to send. */
export class SendBuffers {
  private readonly prefix: Uint8Array;
  private readonly counters: { datagramsSent: number };
  private readonly small: SendBuffer[] = [];
  private readonly large: SendBuffer[] = [];
  private readonly waiting: Borrower[] = [];
  private mostWaiting = 0;
  private readonly trimming: Alarm;

  constructor(prefix: GuidPrefix, counters: { datagramsSent: number }, schedule: Schedule) {
    this.prefix = fromHex(prefix);
    this.counters = counters;
    this.trimming = new Alarm(schedule, () => this.trim());
  }

  /** Lends a buffer of at least some size to an outbox, which the next `flush` will empty. */
  lend(outbox: Borrower, size: number): SendBuffer {
    if (!outbox.isListed) this.mostWaiting = Math.max(this.mostWaiting, this.waiting.push(outbox));
    outbox.isListed = true;
    if (size <= SMALL_BUFFER) return this.small.pop() ?? this.newBuffer(SMALL_BUFFER);
    return this.large.pop() ?? this.newBuffer(LARGE_BUFFER);
  }

  /** `buffer` is undefined if the transport has kept it. */
  sent(buffer: SendBuffer | undefined): void {
    this.counters.datagramsSent++;
    if (buffer !== undefined) (buffer.bytes.length === SMALL_BUFFER ? this.small : this.large).push(buffer);
  }

  flush(): void {
    for (let outbox = this.waiting.shift(); outbox !== undefined; outbox = this.waiting.shift()) {
      outbox.isListed = false;
      outbox.flush();
    }
  }

  private trim(): void {
    for (const spare of [this.small, this.large]) spare.length = Math.min(spare.length, this.mostWaiting + 1);
    this.mostWaiting = 0;
    if (Math.max(this.small.length, this.large.length) > 2) this.trimming.setIn(SPARE_LIFETIME_MS);
  }

  private newBuffer(size: number): SendBuffer {
    if (this.trimming.at === Infinity) this.trimming.setIn(SPARE_LIFETIME_MS);
    const bytes = new Uint8Array(size);
    const view = new DataView(bytes.buffer);
    view.setUint32(0, MAGIC);
    view.setUint16(4, OUR_PROTOCOL);
    view.setUint16(6, OUR_VENDOR);
    bytes.set(this.prefix, HEADER_SIZE - this.prefix.length);
    return { bytes, view };
  }
}
