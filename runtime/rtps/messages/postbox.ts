import { fromHex, type GuidPrefix, OUR_PROTOCOL, OUR_VENDOR } from "../guid.js";
import { Alarm, type Schedule } from "../schedule.js";
import { HEADER_SIZE, MAGIC } from "./layout.js";

/** Room for one datagram, with our header already in it. */
export interface Sheet {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

interface Borrower {
  isListed: boolean;
  flush(): void;
}

const SMALL_SHEET = 1536;
const LARGE_SHEET = 65536;
/** Sheets that were not needed for this long are let go. */
const SPARE_LIFETIME_MS = 10_000;

/** What the outboxes of a participant share: buffers, and the list of those that have something to send. */
export class Postbox {
  private readonly prefix: Uint8Array;
  private readonly counters: { datagramsSent: number };
  private readonly small: Sheet[] = [];
  private readonly large: Sheet[] = [];
  private readonly waiting: Borrower[] = [];
  private mostWaiting = 0;
  private readonly trimming: Alarm;

  constructor(prefix: GuidPrefix, counters: { datagramsSent: number }, schedule: Schedule) {
    this.prefix = fromHex(prefix);
    this.counters = counters;
    this.trimming = new Alarm(schedule, () => this.trim());
  }

  /** Lends a sheet of at least some size to an outbox, which the next `flush` will empty. */
  lend(outbox: Borrower, size: number): Sheet {
    if (!outbox.isListed) this.mostWaiting = Math.max(this.mostWaiting, this.waiting.push(outbox));
    outbox.isListed = true;
    if (size <= SMALL_SHEET) return this.small.pop() ?? this.newSheet(SMALL_SHEET);
    return this.large.pop() ?? this.newSheet(LARGE_SHEET);
  }

  /** `sheet` is undefined if the transport has kept it. */
  sent(sheet: Sheet | undefined): void {
    this.counters.datagramsSent++;
    if (sheet !== undefined) (sheet.bytes.length === SMALL_SHEET ? this.small : this.large).push(sheet);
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

  private newSheet(size: number): Sheet {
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
