import type { TypeSupport } from "../../cdr/index.js";
import { DdsError } from "../../dds/index.js";
import { checkValue, FUNCTION, messageOf, Notifier } from "../../dds/internal.js";
import { fullNameOf } from "../names.js";
import { type Home, NodePart } from "../node-part.js";
import type { Publisher, TopicOptions } from "../publisher.js";
import type { Timer, TimerOptions } from "../time/timer.js";
import {
  CALLBACK_NAMES,
  checkCallbacks,
  type LifecycleCallbacks,
  type Verdict,
  verdictOf,
} from "./callbacks.js";
import { LifecyclePublisher } from "./publisher.js";
import { LifecycleServices } from "./services.js";
import { type LifecycleState, type PrimaryState, type Transition, transitionsFrom } from "./state-machine.js";

/** The node's ways to make things, with their checks. */
export interface Maker {
  publisher<T>(
    type: TypeSupport<T>,
    topic: string,
    options: TopicOptions,
    construct: (fullName: string) => Publisher<T>,
  ): Publisher<T>;
  timer(period: number, callback: () => unknown, options: TimerOptions): Timer;
}

/** The depth of a ROS server's queue. */
const MOST_WAITING = 10;
/** A callback may itself be waiting for the node to close. */
const LONGEST_CLOSE_MS = 1000;

/** Makes a node a managed one, which others can configure, activate and shut down. */
export class Lifecycle extends NodePart {
  private readonly nodeHome: Home;
  private readonly maker: Maker;
  private readonly callbacks: LifecycleCallbacks;
  private readonly services: LifecycleServices;
  private readonly timers = new Set<Timer>();
  private readonly idle = new Notifier();
  private current: LifecycleState = "unconfigured";
  /** Stops waiting for the callback under way. */
  private abandonCallback: (() => void) | undefined = undefined;

  /** @internal */
  constructor(home: Home, maker: Maker, callbacks: LifecycleCallbacks) {
    checkCallbacks(callbacks);
    if ([...home.parts].some((part) => part instanceof Lifecycle))
      throw new DdsError(
        "PRECONDITION_NOT_MET",
        `the node ${fullNameOf(home.record)} already has a lifecycle`,
      );
    super(home, fullNameOf(home.record));
    this.nodeHome = home;
    this.maker = maker;
    this.callbacks = callbacks;
    try {
      this.services = new LifecycleServices(home, {
        state: (): LifecycleState => this.current,
        change: (wanted): Promise<boolean> => this.changeForPeer(wanted),
      });
    } catch (error) {
      this.abandon();
      throw error;
    }
  }

  get state(): LifecycleState {
    return this.current;
  }

  /** Like the other four, it rejects unless the transition succeeds. */
  configure(): Promise<void> {
    return this.change("configure");
  }

  cleanup(): Promise<void> {
    return this.change("cleanup");
  }

  activate(): Promise<void> {
    return this.change("activate");
  }

  deactivate(): Promise<void> {
    return this.change("deactivate");
  }

  /** Leads to `finalized`, and leaves the node open. */
  shutdown(): Promise<void> {
    return this.change("shutdown");
  }

  /** A publisher that drops its messages unless the state is `active`. */
  createPublisher<T>(type: TypeSupport<T>, topic: string, options: TopicOptions = {}): Publisher<T> {
    this.checkOpen();
    const isActive = (): boolean => this.current === "active";
    return this.maker.publisher(
      type,
      topic,
      options,
      (name) => new LifecyclePublisher(this.nodeHome, type, name, options, isActive),
    );
  }

  /** A timer that calls back only while the state is `active`, and starts its period at each activation. */
  createTimer(period: number, callback: () => unknown, options: TimerOptions = {}): Timer {
    this.checkOpen();
    checkValue(callback, FUNCTION, "the callback");
    const timer = this.maker.timer(
      period,
      () => (this.current === "active" ? callback() : undefined),
      options,
    );
    for (const earlier of this.timers) if (earlier.isClosed) this.timers.delete(earlier);
    this.timers.add(timer);
    return timer;
  }

  /** @internal */
  protected override async shutDown(): Promise<void> {
    const { turns } = this.engine;
    await this.idle
      .until(() => !this.isBusy || undefined, { timeout: LONGEST_CLOSE_MS }, turns.timer)
      .catch(() => this.abandonCallback?.());
    // The last replies are written in this turn.
    await new Promise<void>((resolve) => turns.clock.nextTurn(resolve));
    await this.services.close();
    await super.shutDown();
  }

  private get isBusy(): boolean {
    return this.current in CALLBACK_NAMES;
  }

  private checkOpen(): void {
    if (this.isClosed) throw new DdsError("ALREADY_DELETED", `the lifecycle of ${this.name} is closed`);
  }

  /** It does not wait its turn, since a callback that awaited it would then never end. */
  private async change(label: string): Promise<void> {
    this.checkOpen();
    const transition = transitionsFrom(this.current).find((available) => available.label === label);
    if (transition === undefined)
      throw new DdsError("PRECONDITION_NOT_MET", `${this.name} cannot ${label} while it is ${this.current}`);
    const { outcome, error, end } = await this.run(transition);
    if (outcome === "success") return;
    const reason =
      outcome === "error" ? messageOf(error) : `${CALLBACK_NAMES[transition.goal]} returned "failure"`;
    throw new DdsError(
      "ERROR",
      `${this.name} failed to ${label}, and is now ${end}: ${reason}`,
      outcome === "error" ? { cause: error } : {},
    );
  }

  /** Requests take turns, as in ROS's executor, and a label beats an id. */
  private async changeForPeer({ id, label }: { id: number; label: string }): Promise<boolean> {
    if (this.isBusy && this.idle.watchers.size >= MOST_WAITING) return false;
    while (this.isBusy) await this.idle.next();
    const transition = transitionsFrom(this.current).find((available) =>
      label === "" ? available.id === id : available.label === label,
    );
    if (transition === undefined || this.isClosed) return false;
    const verdict = await this.run(transition);
    this.report(transition.goal, verdict);
    return verdict.outcome === "success";
  }

  private async run(transition: Transition): Promise<Verdict & { end: LifecycleState }> {
    const previous = transition.start as PrimaryState;
    this.take(transition);
    const verdict = await this.callBack(previous);
    this.leave(verdict);
    if (verdict.outcome === "error") {
      const recovery = await this.callBack(previous, verdict.error);
      this.report("errorprocessing", recovery);
      this.leave(recovery);
    }
    return { ...verdict, end: this.current };
  }

  /** Runs the present state's callback. */
  private callBack(...args: [previous: PrimaryState, error?: unknown]): Promise<Verdict> {
    const name = CALLBACK_NAMES[this.current] as keyof LifecycleCallbacks;
    return new Promise((resolve) => {
      // A node that has closed has shut down, whatever its callback is still doing.
      this.abandonCallback = (): void => resolve({ outcome: name === "onShutdown" ? "success" : "failure" });
      void verdictOf(name, () => this.callbacks[name]?.(...(args as [PrimaryState, unknown]))).then(resolve);
    });
  }

  private leave({ outcome }: Verdict): void {
    const ways = transitionsFrom(this.current);
    this.take(ways.find(({ label }) => label === `transition_${outcome}`) as Transition);
  }

  private take(transition: Transition): void {
    this.current = transition.goal;
    this.services.announce(transition);
    if (this.current === "active") for (const timer of this.timers) timer.reset();
    if (!this.isBusy) this.idle.notify();
  }

  /** For an error that no caller in this process will see. */
  private report(state: LifecycleState, { outcome, error }: Verdict): void {
    if (outcome === "error") this.guard(CALLBACK_NAMES[state] as string, () => Promise.reject(error));
  }
}
