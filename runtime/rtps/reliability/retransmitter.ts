import type { Change } from "../change.js";
import type { Path } from "../congestion/path.js";
import { SET_SPAN } from "../messages/layout.js";
import { RepairQueue } from "./repair-queue.js";
import type { Transfer } from "./transfer.js";
import type { Writer } from "./writer.js";

/** The sending to one reader. */
interface Outlet {
  /** Undefined if the change is not for the reader. */
  transferOf(change: Change): Transfer | undefined;
  sendFragments(transfer: Transfer, first: number, last: number): number;
  sendGap(first: number, end: number): void;
}

/** A sample that the history has dropped is given up when it has got no further for this long, and a few timeouts more. */
const ORPHAN_PATIENCE_MS = 200;
/** A repair that has been tried this often is not what keeps the reader waiting. */
const HOPEFUL_ATTEMPTS = 12;
const MOST_ANNOUNCEMENTS = 256;
/** With fewer, the share that is missing says nothing of a rate. */
const MANY_FRAGMENTS = 16;
const MOST_UNASKED_ATTEMPTS = 3;

/** Keeps what one reliable reader has been sent and may ask for again, and sends it again. */
export class Retransmitter {
  /** How many of the transfers are in fragments. */
  fragmented = 0;
  private readonly path: Path;
  private readonly writer: Writer;
  private readonly outlet: Outlet;
  private readonly queue: RepairQueue;
  /** A change that went whole has one only once it is asked for. */
  private readonly transfers = new Map<number, Transfer>();
  /** They tell roughly where in the flight the changes were that went whole. */
  private announcements: { sequence: number; position: number }[] = [];
  private acknowledged = 0;
  private acknowledgedAt = -Infinity;
  private lastRequests: [Transfer, readonly number[]][] = [];
  private lastRequestAt = -Infinity;
  private unaskedAttempts = 0;

  constructor(path: Path, writer: Writer, outlet: Outlet) {
    this.path = path;
    this.writer = writer;
    this.outlet = outlet;
    this.queue = new RepairQueue(path);
  }

  get hasRepairs(): boolean {
    return this.queue.first !== undefined;
  }

  /** More of a change has been sent for the first time. Once it is all sent, only one that `wasAnnounced` can be asked for too soon. */
  noteSent(transfer: Transfer, wasAnnounced: boolean): void {
    const positions = transfer.firstPositions as number[];
    if (positions.length === 0) this.keep(transfer);
    while (positions.length < transfer.sent) positions.push(this.path.flight.sent);
    if (transfer.sent === transfer.fragments && !wasAnnounced) transfer.firstPositions = undefined;
    transfer.position = this.path.flight.sent;
    transfer.advancedAt = this.now;
  }

  /** A heartbeat has followed the changes up to this one. */
  noteAnnounced(sequence: number): void {
    if (sequence > (this.announcements.at(-1)?.sequence ?? this.acknowledged))
      this.announcements.push({ sequence, position: this.path.flight.sent });
    if (this.announcements.length > MOST_ANNOUNCEMENTS) this.announcements.shift();
  }

  /** The history drops a change. So much has gone into one in fragments that it is still worth its repairs. */
  release({ sequence, shortcut }: Change): void {
    const transfer = this.transfers.size === 0 ? undefined : this.transfers.get(sequence);
    if (transfer === undefined) return;
    if (transfer.fragmentSize > 0 || transfer.repairs !== undefined) transfer.orphan(shortcut !== undefined);
    else this.dropWhere((other) => other === transfer);
  }

  acknowledge(sequence: number): void {
    this.acknowledged = sequence;
    this.acknowledgedAt = this.now;
    this.announcements = this.announcements.filter((one) => one.sequence > sequence);
    this.dropWhere((transfer) => transfer.sequence <= sequence);
  }

  /** The first change that is kept here, or Infinity. */
  firstKept(): number {
    if (this.transfers.size === 0) return Infinity;
    this.dropWhere((transfer) => transfer.isOrphan && this.isStale(transfer));
    let first = Infinity;
    for (const sequence of this.transfers.keys()) first = Math.min(first, sequence);
    return first;
  }

  /** Takes a request for some changes, or for fragments of one. `next` is the first that is unsent. Returns whether it shows a loss. */
  request(sequences: readonly number[], fragments: readonly number[] | undefined, next: number): boolean {
    const { now } = this;
    let [lost, gapEnd] = [0, 0];
    for (const sequence of sequences) {
      if (sequence < gapEnd) continue;
      const transfer = this.transfers.get(sequence) ?? this.recall(sequence);
      if (transfer === undefined) {
        this.outlet.sendGap(sequence, (gapEnd = Math.min(next, this.firstAfter(sequence))));
        continue;
      }
      const wanted =
        transfer.fragmentSize > 0 && fragments !== undefined
          ? fragments
          : Array.from({ length: transfer.sent }, (_, index) => index + 1);
      const repeated = transfer.repairs?.get(wanted[0] ?? 0)?.position;
      const bytes = this.queue.request(transfer, wanted, now);
      if (bytes === 0) continue;
      this.noteRequest(transfer, wanted);
      const isTelling = repeated === undefined && transfer.sent >= MANY_FRAGMENTS;
      const share = isTelling ? bytes / (Math.min(transfer.sent, SET_SPAN) * transfer.fragmentSize) : 0;
      this.path.onLoss(bytes, repeated ?? transfer.position, share);
      lost += bytes;
    }
    return lost > 0;
  }

  /** For a reader that has said nothing since its repairs should have arrived. Returns whether any is queued. */
  repeatLastRepairs(): boolean {
    if (this.hasRepairs || this.unaskedAttempts >= MOST_UNASKED_ATTEMPTS) return false;
    for (const [transfer, fragments] of this.lastRequests)
      if (this.transfers.has(transfer.sequence)) this.queue.request(transfer, fragments, this.now);
    if (this.hasRepairs) this.unaskedAttempts++;
    return this.hasRepairs;
  }

  /** Sends up to a datagram. Returns whether that is likely to help. */
  sendRepair(): boolean {
    const run = this.queue.first;
    if (run === undefined) return false;
    const { transfer, first, last } = run;
    this.writer.context.counters.retransmissions++;
    this.queue.sent(this.outlet.sendFragments(transfer, first, last), this.now);
    return (transfer.repairs?.get(first)?.attempts ?? 0) <= HOPEFUL_ATTEMPTS;
  }

  private get now(): number {
    return this.writer.context.schedule.now;
  }

  /** Some readers mend one sample at a time, so the clock of the first starts only when it has become the first. */
  private isStale({ sequence, advancedAt, sent, fragments }: Transfer): boolean {
    const patience = ORPHAN_PATIENCE_MS + 3 * this.path.rtt.probeTimeout;
    const since = sequence === this.acknowledged + 1 ? Math.max(advancedAt, this.acknowledgedAt) : advancedAt;
    return sent === fragments && this.now - since > patience;
  }

  private noteRequest(transfer: Transfer, fragments: readonly number[]): void {
    if (this.now !== this.lastRequestAt) this.lastRequests = [];
    this.lastRequestAt = this.now;
    this.unaskedAttempts = 0;
    this.lastRequests.push([transfer, fragments]);
  }

  /** A transfer for a change that was sent without one. */
  private recall(sequence: number): Transfer | undefined {
    const change = this.writer.history.from(sequence);
    const transfer = change?.sequence === sequence ? this.outlet.transferOf(change) : undefined;
    if (transfer === undefined) return undefined;
    transfer.sent = transfer.fragments;
    transfer.firstPositions = undefined;
    transfer.position =
      this.announcements.find((one) => one.sequence >= sequence)?.position ?? this.path.flight.sent;
    this.keep(transfer);
    return transfer;
  }

  private firstAfter(sequence: number): number {
    let first = this.writer.history.from(sequence + 1)?.sequence ?? Infinity;
    for (const kept of this.transfers.keys()) if (kept > sequence) first = Math.min(first, kept);
    return first;
  }

  private keep(transfer: Transfer): void {
    this.transfers.set(transfer.sequence, transfer);
    if (transfer.fragmentSize > 0) this.fragmented++;
  }

  private dropWhere(isSpent: (transfer: Transfer) => boolean): void {
    const { transfers } = this;
    const { size } = transfers;
    if (size === 0) return;
    for (const transfer of transfers.values()) {
      if (!isSpent(transfer)) continue;
      transfers.delete(transfer.sequence);
      if (transfer.fragmentSize > 0) this.fragmented--;
    }
    if (transfers.size === size) return;
    const isKept = ({ sequence }: Transfer): boolean => transfers.has(sequence);
    this.queue.keepOnly(isKept);
    this.lastRequests = this.lastRequests.filter(([transfer]) => isKept(transfer));
  }
}
