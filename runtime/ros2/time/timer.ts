import { checkSettings, checkValue, type Engine, FUNCTION, oneOf } from "../../dds/internal.js";
import type { Home } from "../node-part.js";
import type { NodeClock } from "./node-clock.js";
import { nanosecondsIn } from "./time.js";

export interface TimerOptions {
  /** `"ros"`, the default, follows `/clock` under `use_sim_time`. `"steady"` never does. */
  readonly clock?: "ros" | "steady" | undefined;
}

const isPeriod = (value: unknown): boolean => typeof value === "number" && value >= 1e-6 && value < Infinity;

/** Calls back at a fixed rate. A tick is left out if it is missed, or if the last one's promise is still pending. */
export class Timer {
  /** In milliseconds. */
  readonly period: number;
  private readonly home: Home;
  private readonly engine: Engine;
  private readonly clock: NodeClock | undefined;
  private readonly callback: () => unknown;
  private readonly stopWatching: (() => void) | undefined;
  private cancelAlarm: (() => void) | undefined = undefined;
  private due = 0n;
  private era: number | undefined;
  private isBusy = false;

  /** @internal */
  constructor(home: Home, period: number, callback: () => unknown, options: TimerOptions) {
    checkValue(period, ["a number of milliseconds above 0", isPeriod], "the period");
    checkValue(callback, FUNCTION, "the callback");
    checkSettings(options, { clock: oneOf(["ros", "steady"]) }, "options");
    this.period = period;
    this.home = home;
    this.engine = home.context.participant.local.engine;
    this.clock = options.clock === "steady" ? undefined : home.clock;
    this.callback = callback;
    this.stopWatching = this.clock?.changes.watch(() => this.advance());
    home.timers.add(this);
    this.reset();
  }

  get isClosed(): boolean {
    return !this.home.timers.has(this);
  }

  /** Starts the period again. */
  reset(): void {
    this.era = this.clock?.era;
    this.due = this.now() + nanosecondsIn(this.period);
    this.setAlarm();
  }

  close(): void {
    this.home.timers.delete(this);
    this.stopWatching?.();
    this.cancelAlarm?.();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /** Outside a simulation, setting the system's time moves no timer. */
  private now(): bigint {
    return this.clock?.isSimulated ? this.clock.now() : nanosecondsIn(this.engine.turns.clock.now());
  }

  private setAlarm(): void {
    this.cancelAlarm?.();
    if (this.isClosed || this.clock?.isSimulated) return;
    const { turns } = this.engine;
    const delay = Math.max(Number(this.due - this.now()) / 1e6, 1e-3);
    this.cancelAlarm = turns.timer(delay, () => turns.later(() => this.advance()));
  }

  private advance(): void {
    if (this.era !== this.clock?.era) return this.reset();
    const [late, period] = [this.now() - this.due, nanosecondsIn(this.period)];
    if (late >= 0n) this.due += (late / period + 1n) * period;
    this.setAlarm();
    if (late < 0n || this.isBusy || this.isClosed) return;
    this.engine.guard("a timer", "the callback", () => {
      const result = this.callback();
      if (!(result instanceof Promise)) return undefined;
      this.isBusy = true;
      return result.finally(() => (this.isBusy = false));
    });
  }
}
