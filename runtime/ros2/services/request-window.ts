// A ROS server keeps its last 10 requests and drops older ones unseen. Nothing tells a client when one is taken, except
// a reply to it or to a later one. So calls wait here for room.

import type { Engine } from "../../dds/internal.js";

/** What is left of a deep queue for the clients of other programs. */
const SPARE = 2;
const LEAST_DEPTH_WITH_SPARE = 10;
/** A server that is silent this long is taken to be holding its requests, and not to be busy with the first. */
const SILENCE_MS = 3000;
const FURTHER_SILENCE_MS = 1000;
/** For requests that are known to be held, as those for an action's results are. */
const TAKING_MS = 100;

export interface Ticket {
  /** Its client. Only one client's requests are sure to arrive in order. */
  readonly sender: {
    /** Whether the servers have all that it sent. If not, it asks them. */
    isDelivered(): boolean;
  };
  readonly depth: number;
  readonly isHeld: boolean;
  readonly send: () => void;
}

const windows = new WeakMap<Engine, Map<string, RequestWindow>>();

/** The requests of one participant that may be in the queue of one service. */
export class RequestWindow {
  private readonly engine: Engine;
  private readonly waiting = new Set<Ticket>();
  /** Oldest first, with when each was sent. */
  private readonly sent = new Map<Ticket, number>();
  /** Nobody waits for these, but they can still push an older one out. */
  private readonly abandoned = new WeakSet<Ticket>();
  private sentAt = -Infinity;
  private answeredAt = -Infinity;
  private patience = SILENCE_MS;
  private cancelTimer: (() => void) | undefined = undefined;

  static of(engine: Engine, service: string): RequestWindow {
    const byService = windows.get(engine) ?? new Map<string, RequestWindow>();
    const window = byService.get(service) ?? new RequestWindow(engine);
    windows.set(engine, byService.set(service, window));
    return window;
  }

  private constructor(engine: Engine) {
    this.engine = engine;
  }

  enter(ticket: Ticket): void {
    this.waiting.add(ticket);
    this.advance();
  }

  leave(ticket: Ticket, isAnswered: boolean): void {
    const sentAt = this.sent.get(ticket);
    this.waiting.delete(ticket);
    if (isAnswered && sentAt !== undefined) {
      const now = this.engine.turns.tick();
      // A slow server gets twice what its last request took.
      this.patience = Math.max(SILENCE_MS, 2 * (now - Math.max(sentAt, this.answeredAt)));
      this.answeredAt = now;
      for (const earlier of this.sent.keys()) {
        if (earlier.sender === ticket.sender) this.sent.delete(earlier);
        if (earlier === ticket) break;
      }
    } else this.abandoned.add(ticket);
    // Later, since calls that end together must not make room for each other.
    this.engine.turns.later(() => this.advance());
  }

  private advance(): void {
    const { sent, waiting, engine } = this;
    for (const oldest of sent.keys()) if (!this.abandoned.has(oldest) || !sent.delete(oldest)) break;
    for (const ticket of waiting) {
      const { depth } = ticket;
      if (sent.size >= (depth < LEAST_DEPTH_WITH_SPARE ? depth : depth - SPARE)) break;
      waiting.delete(ticket);
      sent.set(ticket, (this.sentAt = engine.turns.tick()));
      ticket.send();
    }
    this.cancelTimer?.();
    const [next] = waiting;
    if (next === undefined) return;
    const due = Math.max(this.sentAt, this.answeredAt) + (next.isHeld ? TAKING_MS : this.patience);
    this.cancelTimer = engine.turns.timer(Math.max(0, due - engine.turns.tick()), () => this.endSilence());
  }

  /** A server that is frozen, or out of reach, has taken nothing. */
  private endSilence(): void {
    if ([...this.sent.keys()].every(({ sender }) => sender.isDelivered())) {
      this.sent.clear();
      this.patience = FURTHER_SILENCE_MS;
    }
    this.sentAt = this.engine.turns.tick();
    this.advance();
  }
}
