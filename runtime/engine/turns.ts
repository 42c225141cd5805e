import type { Protocol } from "../rtps/protocol.js";
import { Alarm, type Schedule } from "../rtps/schedule.js";
import { nextTick } from "../transport/real-time.js";
import { CallbackGate } from "./callback-gate.js";
import type { Clock, Timer } from "./clock.js";

/** How long a loop of writes, or of listeners and local deliveries, may keep the event loop from its other work. */
const LONGEST_TURN_MS = 1;

/** A shorter datagram is a heartbeat or an answer, or the end of a train. */
const LEAST_FRAGMENTS = 512;

const DONE: Promise<void> = Promise.resolve();

/**
 * Runs a participant on the event loop. A turn begins with a datagram, an alarm or a call from the program. It ends by
 * running the callbacks that it gave rise to, outside the protocol, and by sending all that it produced together.
 */
export class Turns {
  readonly gate: CallbackGate;
  readonly clock: Clock;
  private readonly protocol: Protocol;
  private readonly schedule: Schedule;
  private callbacks: (() => void)[] = [];
  /** The end of the present turn is sure to come. */
  private isEnding = false;
  private hasSentInTurn = false;
  private isStopped = false;
  /** When the event loop last ran something of ours. */
  private loopSeenAt = -Infinity;
  private yielding: Promise<void> | undefined = undefined;
  private timerAt = Infinity;
  private cancelTimer: (() => void) | undefined = undefined;
  private readonly flushAlarm: Alarm;

  constructor(clock: Clock, protocol: Protocol) {
    this.clock = clock;
    this.protocol = protocol;
    this.gate = new CallbackGate(clock, () => this.begin());
    this.schedule = protocol.context.schedule;
    this.schedule.epoch = clock.epoch();
    // Ringing is enough: the turn ends with a flush.
    this.flushAlarm = new Alarm(this.schedule, () => {});
  }

  /** Brings the protocol's time up to date. */
  tick(): number {
    return (this.schedule.now = this.clock.now());
  }

  /** Starts a turn for a call from the program, or carries on with the present one. */
  begin(): void {
    this.tick();
    this.endSoon();
  }

  /** Runs a callback at the end of the turn. */
  later(callback: () => void): void {
    this.callbacks.push(callback);
    this.endSoon();
  }

  readonly timer: Timer = (delay, run) => {
    this.begin();
    const alarm = new Alarm(this.schedule, run);
    alarm.setIn(delay);
    return () => alarm.cancel();
  };

  receive(datagram: Uint8Array, sender: string): boolean {
    if (this.isStopped) return false;
    this.loopSeenAt = this.tick();
    this.isEnding = true;
    const isKept = this.protocol.receive(datagram, sender);
    if (this.callbacks.length > 0)
      this.gate.onDatagram(this.schedule.now, !isKept && datagram.length >= LEAST_FRAGMENTS);
    this.end();
    return isKept;
  }

  /**
   * The first sample of a turn goes at once, and the rest together at its end. A loop of `await write()` never ends
   * its turn by itself, so now and then the promise waits for the event loop, which lets acknowledgements in.
   */
  afterWrite(latencyBudget: number): Promise<void> {
    const { now } = this.schedule;
    const isOverdue = now - this.loopSeenAt > LONGEST_TURN_MS;
    if (latencyBudget > 0) {
      this.flushAlarm.ringBy(now + Math.min(latencyBudget, 1000));
      this.setTimer();
    } else if (!this.hasSentInTurn) {
      this.hasSentInTurn = true;
      this.protocol.context.sendBuffers.flush();
      this.endSoon();
    }
    return isOverdue ? (this.yielding ??= new Promise((resolve) => this.yieldTo(resolve))) : DONE;
  }

  /** Delivers at once what this participant's writers have for its own readers. */
  deliverLocally(): void {
    if (this.protocol.hasLocalMail && this.protocol.deliverLocally()) this.endSoon();
  }

  /** Sends what is left, and does nothing more. */
  stop(): void {
    this.protocol.flush();
    this.isStopped = true;
    this.cancelTimer?.();
  }

  private yieldTo(resolve: () => void): void {
    this.clock.nextTurn(() => {
      this.loopSeenAt = this.tick();
      this.yielding = undefined;
      resolve();
    });
  }

  private endSoon(): void {
    if (this.isEnding) return;
    this.isEnding = true;
    // A tick, unlike a microtask, waits until a chain of promises has run out.
    nextTick(this.end);
  }

  private readonly end = (): void => {
    const started = this.schedule.now;
    this.isEnding = true;
    for (;;) {
      const isOpen = this.gate.isOpen(this.schedule.now);
      if (isOpen && this.callbacks.length > 0) this.runCallbacks();
      const mayHaveMore = !this.isStopped && this.protocol.flush();
      this.hasSentInTurn = false;
      if (!mayHaveMore && (this.callbacks.length === 0 || !isOpen)) break;
      if (this.tick() - started > LONGEST_TURN_MS) {
        this.clock.nextTurn(() => this.begin());
        break;
      }
    }
    this.isEnding = false;
    this.setTimer();
  };

  private runCallbacks(): void {
    const { callbacks } = this;
    this.callbacks = [];
    this.gate.onCallbacks();
    for (const callback of callbacks) callback();
  }

  private setTimer(): void {
    const { nextDeadline, now } = this.schedule;
    if (nextDeadline >= this.timerAt || this.isStopped) return;
    this.cancelTimer?.();
    this.timerAt = nextDeadline;
    this.cancelTimer = this.clock.after(Math.max(0, nextDeadline - now), this.ring);
  }

  private readonly ring = (): void => {
    this.timerAt = Infinity;
    this.schedule.epoch = this.clock.epoch();
    this.tick();
    this.isEnding = true;
    this.schedule.ringDue();
    this.end();
  };
}
