import { checkSettings, checkValue, OBJECT, type Rule } from "../../engine/checks.js";
import { DdsError } from "../../engine/error.js";
import type { Transport } from "../../transport/transport.js";
import type { UdpOptions } from "../../transport/udp.js";
import type { ParticipantOptions } from "../participant-options.js";
import { DomainParticipant } from "../participant.js";
import {
  CONDITION_RULES,
  type NetworkConditions,
  OPTION_RULES,
  SPAN,
  type TestNetworkOptions,
} from "./options.js";
import type { SimulatedHost } from "./simulated-host.js";
import { Simulation } from "./simulation.js";

/** Far beyond any lease, and soon over in real time. */
const DEFAULT_TIMEOUT_MS = 600_000;

const isPromise = (value: unknown): boolean =>
  typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";

const AWAITED: Rule = [
  "a promise or a function",
  (value): boolean => isPromise(value) || typeof value === "function",
];
const PARTICIPANT: Rule = [
  "a DomainParticipant, such as node.context.participant",
  (value): boolean => value instanceof DomainParticipant,
];

/** A network in memory, with a clock that stands still until the test moves it. */
export class TestNetwork {
  /** As the only one of `transports`, it puts a participant, a ROS context or a node on this network and its clock. */
  readonly transport: Transport;
  private readonly simulation: Simulation;
  private closing: Promise<void> | undefined = undefined;

  /** @internal */
  constructor(simulation: Simulation) {
    this.simulation = simulation;
    this.transport = simulation.transport();
  }

  /** The virtual milliseconds since the network was made. */
  get now(): number {
    return this.simulation.now;
  }

  /** `DomainParticipant.create` with this network's transport. */
  async createParticipant(
    options: Omit<ParticipantOptions, "transports" | keyof UdpOptions> = {},
  ): Promise<DomainParticipant> {
    checkValue(options, OBJECT, "options");
    if ((options as ParticipantOptions).transports !== undefined)
      throw new DdsError("BAD_PARAMETER", "a participant of a test network takes no other `transports`");
    return DomainParticipant.create({ ...options, transports: [this.transport] });
  }

  /** Lets some virtual milliseconds pass, and all happen that is due in them. */
  async advance(duration: number): Promise<void> {
    checkValue(duration, SPAN, "the duration");
    await this.simulation.clock.advance(duration);
  }

  /**
   * Lets time pass until a promise settles, and settles as it did, or until a function returns true.
   * Rejects with `TIMEOUT` after `timeout` virtual milliseconds, 600,000 by default.
   */
  advanceUntil<Result>(
    promise: PromiseLike<Result>,
    options?: { readonly timeout?: number | undefined },
  ): Promise<Result>;
  advanceUntil(isDone: () => boolean, options?: { readonly timeout?: number | undefined }): Promise<void>;
  async advanceUntil(
    awaited: PromiseLike<unknown> | (() => boolean),
    options: { readonly timeout?: number | undefined } = {},
  ): Promise<unknown> {
    checkValue(awaited, AWAITED, "what is awaited");
    checkSettings(options, { timeout: SPAN }, "options");
    const { clock } = this.simulation;
    const { timeout = DEFAULT_TIMEOUT_MS } = options;
    if (typeof awaited !== "function") return clock.finish(awaited, timeout);
    const isDone = (): boolean => {
      const result = awaited();
      // It would pass for true at once.
      if (isPromise(result))
        throw new DdsError(
          "BAD_PARAMETER",
          "give advanceUntil the promise itself, not a function that returns one",
        );
      return result;
    };
    return clock.until(isDone, timeout, "a condition");
  }

  /** For the packets that are sent from now on. */
  setConditions(conditions: NetworkConditions): void {
    checkSettings(conditions, CONDITION_RULES, "conditions");
    const { simulation } = this;
    const { loss = simulation.loss, delay = simulation.delay, rate = simulation.mbit } = conditions;
    simulation.loss = loss;
    simulation.delay = typeof delay === "number" ? [delay, delay] : [...delay];
    simulation.mbit = rate;
  }

  /** Pulls a participant's cable. Nobody is told, and packets that are on their way still arrive. */
  disconnect(participant: DomainParticipant): void {
    this.hostOf(participant).isIsolated = true;
  }

  reconnect(participant: DomainParticipant): void {
    this.hostOf(participant).isIsolated = false;
  }

  /** Closes every participant on the network, whoever made it, and moves the clock as far as that takes. */
  close(): Promise<void> {
    return (this.closing ??= this.simulation.close(DEFAULT_TIMEOUT_MS));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private hostOf(participant: DomainParticipant): SimulatedHost {
    checkValue(participant, PARTICIPANT, "the participant");
    const host = this.simulation.hostOf(participant);
    if (host === undefined)
      throw new DdsError("BAD_PARAMETER", "the participant is not on this test network");
    return host;
  }
}

/** Makes a network for a test. It opens no socket, and is apart from every other. */
export function createTestNetwork(options: TestNetworkOptions = {}): TestNetwork {
  checkSettings(options, OPTION_RULES, "options");
  const { seed, ...conditions } = options;
  const network = new TestNetwork(new Simulation(seed));
  network.setConditions(conditions);
  return network;
}
