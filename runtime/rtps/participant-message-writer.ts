import type { Change } from "./change.js";
import type { Prober } from "./congestion/path.js";
import type { Context } from "./context.js";
import type { Count } from "./count.js";
import { PARTICIPANT_MESSAGE_READER, PARTICIPANT_MESSAGE_WRITER } from "./guid.js";
import type { Outbox } from "./messages/outbox.js";

/** A heartbeat and both kinds of message take less. */
const LARGEST_PROBE = 256;

/**
 * The built-in writer of participant messages (RTPS 2.5, section 8.4.13), as one peer sees it.
 *
 * It also carries the numbered probes that RTPS lacks. A probe is a heartbeat that moves past a sequence number that
 * was never used, and any reliable reader answers it with the number after. A message goes with every probe until one
 * is answered, each time under a new number, so the reader never has a hole to wait behind.
 */
export class ParticipantMessageWriter implements Prober {
  private readonly context: Context;
  private readonly count: Count;
  /** By kind, each with the first probe that it went with. */
  private readonly pending = new Map<string, { message: Change; probe: number }>();

  constructor(context: Context, count: Count) {
    this.context = context;
    this.count = count;
  }

  get next(): number {
    return this.context.highestProbe + Math.max(1, this.pending.size);
  }

  /** Takes the place of the last message of that kind. It leaves with the next probe. */
  add(kind: string, message: Change): void {
    this.pending.set(kind, { message, probe: Infinity });
  }

  send(outbox: Outbox | undefined, paddedSize: number): void {
    const [first, last] = [this.context.highestProbe + 1, this.next];
    this.context.highestProbe = last;
    if (outbox === undefined) return;
    const fill = (): void => {
      let sequence = first;
      for (const entry of this.pending.values()) {
        const { message } = entry;
        entry.probe = Math.min(entry.probe, last);
        const stamp = { sequence: sequence++, timestamp: message.timestamp };
        outbox.data(PARTICIPANT_MESSAGE_READER, PARTICIPANT_MESSAGE_WRITER, stamp, message);
      }
      const offered = sequence === first ? last + 1 : first;
      outbox.heartbeat(
        PARTICIPANT_MESSAGE_READER,
        PARTICIPANT_MESSAGE_WRITER,
        offered,
        last,
        this.count.next(),
        0,
      );
    };
    if (paddedSize > 0) return outbox.sendPadded(paddedSize, fill);
    if (this.pending.size > 0 && outbox.room < LARGEST_PROBE) outbox.flush();
    fill();
  }

  /** The peer has all that went with this probe. */
  acknowledge(probe: number): void {
    if (this.pending.size === 0) return;
    for (const [kind, entry] of this.pending) if (entry.probe <= probe) this.pending.delete(kind);
  }
}
