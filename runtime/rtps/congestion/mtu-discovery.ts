import type { DatagramSizes } from "../network.js";
import { FragmentationBudget } from "./fragmentation-budget.js";

/** RFC 8899's MAX_PROBES: fewer losses in a row may be chance. */
const MOST_ATTEMPTS = 3;
/** While datagrams are being filled, their size is confirmed this often, and sooner after a loss. */
const CONFIRMATION_MS = 10_000;
const CONFIRMATION_AFTER_LOSS_MS = 500;
/** The sizes to try past one packet, in packets. */
const STEPS = [2.5, 5, 15, 40];
/** IP fragments save only processor time, which matters from about 60 Mbit/s. In bytes a millisecond. */
const LEAST_RATE_FOR_FRAGMENTS = 7500;

/**
 * Finds how large a datagram to a peer may be (RFC 8899). It starts from a size that fits any path, and uses a larger
 * one once a probe of that size was answered. Sizes that need IP fragmentation are kept to fast paths that lose little.
 */
export class MtuDiscovery {
  /** The largest datagram to send now, and the largest that goes as one packet. */
  size: number;
  packetSize: number;
  private readonly limits: DatagramSizes;
  private readonly budget: FragmentationBudget;
  /** The largest datagram that has got through in fragments. */
  private provenSize = 0;
  /** Answers may be merged, so every probe is padded until one of them is answered or the time is up. */
  private trial: { size: number; firstProbe: number; endsAt: number } | undefined = undefined;
  private failures = 0;
  private checkedAt = -Infinity;
  private fragmentsFailedAt = -Infinity;
  private hasLostSinceCheck = false;
  private isInDemand = false;
  private isFast = false;

  constructor(limits: DatagramSizes) {
    this.limits = limits;
    this.budget = new FragmentationBudget(limits.packet);
    this.size = this.packetSize = limits.base;
  }

  /** The size that a probe must be padded to, or 0. `rate` is the path's, in bytes a millisecond. */
  paddingFor(probe: number, now: number, timeout: number, rate: number): number {
    this.isFast = rate >= LEAST_RATE_FOR_FRAGMENTS / (this.isFast ? 2 : 1);
    this.resize(now);
    if (this.trial !== undefined && now >= this.trial.endsAt) {
      this.fail(this.trial.size, now);
      // This one must get through, or nothing would move.
      return 0;
    }
    const size = this.trial?.size ?? this.sizeToTry(now);
    if (size > 0) this.trial ??= { size, firstProbe: probe, endsAt: now + timeout };
    return size;
  }

  /** There was more to send than a datagram of the base size holds. */
  onDemand(): void {
    this.isInDemand = true;
  }

  onAnswer(probe: number, now: number): void {
    const { trial } = this;
    if (trial === undefined || probe < trial.firstProbe) return;
    if (trial.size <= this.limits.packet) this.packetSize = trial.size;
    else this.provenSize = trial.size;
    this.endCheck(now);
  }

  /** Reliable readers have acknowledged so many more bytes. */
  onAcknowledged(bytes: number, now: number): void {
    this.budget.onAcknowledged(bytes, now);
  }

  onLoss(bytes: number, now: number): void {
    this.budget.onLoss(bytes, this.size, now);
    this.hasLostSinceCheck = true;
    this.resize(now);
  }

  /** The largest of the steps that the budget allows, or 0. IP cuts by the first hop's size, so that must have been confirmed. */
  private safeSize(now: number): number {
    const { packet, largest } = this.limits;
    const packets = this.isFast && this.packetSize === packet ? this.budget.packetsPerDatagram(now) : 1;
    const step = STEPS.findLast((one) => one <= packets) ?? 0;
    return step === STEPS.at(-1) ? largest : Math.min(largest, (step * packet) & -4);
  }

  private resize(now: number): void {
    this.size = Math.max(this.packetSize, Math.min(this.provenSize, this.safeSize(now)));
  }

  private sizeToTry(now: number): number {
    const { base, packet } = this.limits;
    const isRaised = this.packetSize > base;
    const pause = isRaised && this.hasLostSinceCheck ? CONFIRMATION_AFTER_LOSS_MS : CONFIRMATION_MS;
    if (packet > base && this.isInDemand && now - this.checkedAt >= pause) return packet;
    const safe = now - this.fragmentsFailedAt < CONFIRMATION_MS ? 0 : this.safeSize(now);
    return safe > this.size ? safe : 0;
  }

  private fail(size: number, now: number): void {
    this.trial = undefined;
    if (++this.failures < MOST_ATTEMPTS) return;
    if (size > this.limits.packet) this.fragmentsFailedAt = now;
    else this.packetSize = this.limits.base;
    this.endCheck(now);
  }

  private endCheck(now: number): void {
    this.trial = undefined;
    this.failures = 0;
    this.checkedAt = now;
    this.isInDemand = this.hasLostSinceCheck = false;
    this.resize(now);
  }
}
