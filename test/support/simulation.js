// The simulator of idl2ts/dds/testing with all its controls, and shorthands for the project's own tests.

import { DomainParticipant } from "idl2ts/dds";
import { onTestFinished } from "vitest";
import { Simulation as BareSimulation } from "../../dist/runtime/dds/testing/simulation.js";

export { randomFrom } from "../../dist/runtime/dds/testing/random.js";

const PLAYED_PORT = 7000;

export class Simulation extends BareSimulation {
  /** Takes datagrams on a new host, for a test that plays a peer itself. */
  listen(receive) {
    const host = this.host();
    const socket = host.open("0.0.0.0", PLAYED_PORT);
    socket.listen(receive);
    const send = (datagram, participant) =>
      socket.send(datagram, 7410, this.hostOf(participant).interfaces()[1].address);
    return { address: host.interfaces()[1].address, port: PLAYED_PORT, send };
  }

  /** Cuts a participant's host off, or with `false` connects it again. */
  isolate(participant, isIsolated = true) {
    this.hostOf(participant).isIsolated = isIsolated;
  }

  /** The options that put a participant on this network: on a host of its own, unless one is given. */
  settingsFor({ host, ...udp } = {}) {
    return { transports: [this.transport(host, udp)] };
  }

  get settings() {
    return this.settingsFor();
  }

  async participant({ host, udp, ...options } = {}) {
    const participant = await DomainParticipant.create({ ...options, ...this.settingsFor({ host, ...udp }) });
    onTestFinished(() => this.finish(participant.close()));
    return participant;
  }

  get now() {
    return super.now;
  }

  set now(time) {
    this.clock.skipTo(time);
  }

  at(time, run) {
    return this.clock.at(time, run);
  }

  /** Lets virtual time pass, or stops early once `isDone` says so. */
  async run(duration, isDone) {
    await this.clock.advance(duration, isDone);
  }

  /** Lets time pass until a promise settles, and returns its result. */
  finish(promise, limit = 600_000) {
    // Tests expect the engine's own timeouts, and this one must not pass for one of them.
    const outcome = this.clock.finish(Promise.allSettled([promise]), limit);
    return outcome.then(
      () => promise,
      ({ message }) => Promise.reject(new Error(`still waiting: ${message}`)),
    );
  }

  sleep(duration) {
    return new Promise((resolve) => this.at(this.now + duration, resolve));
  }
}
