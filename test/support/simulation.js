// An in-memory network with a virtual clock, for participants that run through the public API.

import { DomainParticipant } from "idl2ts/dds";
import { onTestFinished } from "vitest";

const KIND = 0x7fff0001;
const START = Date.UTC(2030, 0);

/** Numbers from 0 up to 1 that depend only on the seed. */
export function randomFrom(seed) {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}

export class Simulation {
  now = 0;
  /** Chances for each datagram, and the range of its delay in milliseconds. */
  loss = 0;
  duplication = 0;
  delay = [0.1, 0.1];
  /** Called with each datagram and the ports of its sender and receiver. False drops it, and bytes replace it. */
  intercept = () => true;
  #hosts = new Map();
  #isolated = new Set();
  #ports = new Map();
  #tasks = [];
  #turns = 0;

  constructor(seed = 1) {
    this.random = randomFrom(seed);
  }

  #at(time, run) {
    const task = { time, run };
    this.#tasks.splice(this.#tasks.findLastIndex((other) => other.time <= time) + 1, 0, task);
    return () => (task.run = () => {});
  }

  #clock = {
    now: () => this.now,
    epoch: () => START,
    after: (delay, run) => this.#at(this.now + delay, run),
    nextTurn: (run) => {
      this.#turns++;
      setImmediate(() => (this.#turns--, run()));
    },
  };

  /** Sends bytes as if from a port. */
  send(datagram, from, to) {
    const verdict =
      this.#isolated.has(from) || this.#isolated.has(to) ? false : this.intercept(datagram, from, to);
    if (verdict === false || this.random() < this.loss) return;
    const [least, most] = this.delay;
    for (let copies = this.random() < this.duplication ? 2 : 1; copies > 0; copies--) {
      const bytes = Uint8Array.from(verdict instanceof Uint8Array ? verdict : datagram);
      this.#at(this.now + least + this.random() * (most - least), () =>
        this.#hosts.get(to)?.receive(bytes, `port ${from}`),
      );
    }
  }

  /** Takes datagrams at a new port, for a test that plays a peer itself. */
  listen(host) {
    const port = this.#hosts.size + 1;
    this.#hosts.set(port, host);
    return { kind: KIND, port, address: "0".repeat(32) };
  }

  #open(host) {
    const locator = this.listen(host);
    const from = locator.port;
    this.#ports.set(host.prefix, from);
    return {
      unicastLocators: [locator],
      multicastLocators: [],
      announce: (datagram) => [...this.#hosts.keys()].forEach((to) => this.send(datagram, from, to)),
      route: (locators) => {
        const to = locators.find(({ kind }) => kind === KIND)?.port || undefined;
        return (
          to && {
            name: `port ${to}`,
            largestDatagram: 14_720,
            send: (datagram) => Boolean(this.send(datagram, from, to)),
          }
        );
      },
      close: async () => void this.#hosts.set(from, undefined),
    };
  }

  portOf(participant) {
    return this.#ports.get(participant.guid.slice(0, 24));
  }

  /** Cuts a participant off, or with `false` connects it again. */
  isolate(participant, isIsolated = true) {
    this.#isolated[isIsolated ? "add" : "delete"](this.portOf(participant));
  }

  /** The options that put a participant on this network. */
  get settings() {
    return {
      transports: [{ name: "simulation", open: async (host) => this.#open(host) }],
      clock: this.#clock,
    };
  }

  async participant(options) {
    const participant = await DomainParticipant.create({ ...options, ...this.settings });
    onTestFinished(() => this.finish(participant.close()));
    return participant;
  }

  /** Lets virtual time pass, or stops early once `isDone` says so. */
  async run(duration, isDone = () => false) {
    const end = this.now + duration;
    for (;;) {
      // Promises and ticks go first, as they do in a real event loop.
      do await new Promise(setImmediate);
      while (this.#turns > 0);
      if (isDone()) return;
      if (!(this.#tasks[0]?.time <= end)) break;
      const { time, run } = this.#tasks.shift();
      this.now = Math.max(this.now, time);
      run();
    }
    this.now = end;
  }

  /** Lets time pass until a promise settles, and returns its result. */
  async finish(promise, limit = 600_000) {
    let isSettled = false;
    const settle = () => (isSettled = true);
    promise.then(settle, settle);
    await this.run(limit, () => isSettled);
    if (!isSettled) throw new Error(`still waiting after ${limit} virtual milliseconds`);
    return promise;
  }

  sleep(duration) {
    return new Promise((resolve) => this.#at(this.now + duration, resolve));
  }
}
