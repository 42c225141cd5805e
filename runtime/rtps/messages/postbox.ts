import { fromHex, type GuidPrefix, OUR_PROTOCOL, OUR_VENDOR } from "../guid.js";
import { HEADER_SIZE, MAGIC } from "./layout.js";

/** Room for one datagram, with our header already in it. */
export interface Sheet {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

const SHEET_SIZE = 65536;
const MOST_SPARE_SHEETS = 8;

/** What the outboxes of a participant share: buffers, a count, and the list of those that have something to send. */
export class Postbox {
  private readonly prefix: Uint8Array;
  private readonly counters: { datagramsSent: number };
  private readonly spare: Sheet[] = [];
  private readonly waiting = new Set<{ flush(): void }>();
  private count = 0;

  constructor(prefix: GuidPrefix, counters: { datagramsSent: number }) {
    this.prefix = fromHex(prefix);
    this.counters = counters;
  }

  /** For heartbeats and acknowledgements. One count serves all, so that it still rises after an endpoint is matched anew. */
  nextCount(): number {
    return (this.count = (this.count + 1) | 0);
  }

  /** Lends a sheet to an outbox, which the next `flush` will empty. */
  lend(outbox: { flush(): void }): Sheet {
    this.waiting.add(outbox);
    return this.spare.pop() ?? this.newSheet();
  }

  /** `sheet` is undefined if the transport has kept it. */
  sent(outbox: { flush(): void }, sheet: Sheet | undefined): void {
    this.waiting.delete(outbox);
    this.counters.datagramsSent++;
    if (sheet !== undefined && this.spare.length < MOST_SPARE_SHEETS) this.spare.push(sheet);
  }

  flush(): void {
    if (this.waiting.size > 0) for (const outbox of this.waiting) outbox.flush();
  }

  private newSheet(): Sheet {
    const bytes = new Uint8Array(SHEET_SIZE);
    const view = new DataView(bytes.buffer);
    view.setUint32(0, MAGIC);
    view.setUint16(4, OUR_PROTOCOL);
    view.setUint16(6, OUR_VENDOR);
    bytes.set(this.prefix, HEADER_SIZE - this.prefix.length);
    return { bytes, view };
  }
}
