import type { Clock } from "./clock.js";

/** Fragments come in trains. One call for all the samples of a train costs less than one for each. */
const LONGEST_TRAIN_MS = 2;
/** An event loop that has not been idle for this long is not keeping up with its sockets. */
const OVERLOAD_MS = 50;
/** So that listeners still run while datagrams come faster than they can be read. */
const LONGEST_CATCH_UP_MS = 50;

/**
 * Decides when listeners must wait for more datagrams. As a rule they run after each, so that a fast one sees every
 * sample. But what a slow one has not got to lies in the socket, where the newest cannot replace it: so under overload,
 * the sockets are first read to their end.
 */
export class CallbackGate {
  private readonly clock: Clock;
  private readonly reopen: () => void;
  private closedUntil = -Infinity;
  private isCatchingUp = false;
  private hasReceived = false;
  private isWatching = false;
  /** A history that keeps only the last has samples that its listener has not seen. */
  private hasPerishable = false;
  private idleTime = 0;
  private idleAt = Infinity;

  /** `reopen` is called when the callbacks that have waited may run. */
  constructor(clock: Clock, reopen: () => void) {
    this.clock = clock;
    this.reopen = reopen;
  }

  isOpen(now: number): boolean {
    return now >= this.closedUntil;
  }

  onPerishable(): void {
    this.hasPerishable = true;
  }

  onCallbacks(): void {
    this.closedUntil = -Infinity;
    this.isCatchingUp = this.hasPerishable = false;
  }

  /** Called after each datagram that leaves callbacks to run. */
  onDatagram(now: number, isOfTrain: boolean): void {
    this.hasReceived = true;
    if (this.isCatchingUp) return;
    if (!this.hasPerishable) {
      if (isOfTrain && this.closedUntil === -Infinity) this.closeUntil(now + LONGEST_TRAIN_MS);
    } else if ((this.isCatchingUp = this.isOverloaded(now))) this.closeUntil(now + LONGEST_CATCH_UP_MS);
    else this.closedUntil = -Infinity;
  }

  private isOverloaded(now: number): boolean {
    const idleTime = this.clock.idleTime?.();
    if (idleTime === undefined) return false;
    if (idleTime > this.idleTime) this.idleAt = now;
    this.idleTime = idleTime;
    return now - this.idleAt > OVERLOAD_MS;
  }

  private closeUntil(time: number): void {
    this.closedUntil = time;
    if (!this.isWatching) this.watch();
  }

  /** Node reads at most 32 datagrams of a socket in one turn of its loop, so only a turn with none shows the end. */
  private watch(): void {
    this.isWatching = true;
    this.clock.nextTurn(() => {
      const goesOn = this.isCatchingUp && this.hasReceived && !this.isOpen(this.clock.now());
      this.isWatching = this.hasReceived = false;
      if (goesOn) return this.watch();
      if (this.closedUntil === -Infinity) return;
      this.closedUntil = -Infinity;
      this.reopen();
    });
  }
}
