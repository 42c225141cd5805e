// An in-memory IP network with a virtual clock. Participants run through the public API and the real UDP transport.

import { DomainParticipant } from "idl2ts/dds";
import { onTestFinished } from "vitest";
import { UdpLink } from "../../dist/runtime/transport/udp-link.js";
import { SimulatedHost } from "./simulated-host.js";

const START = Date.UTC(2030, 0);
const PLAYED_PORT = 7000;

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
  /** Chances for each IP packet, and the range of its delay in milliseconds. A range reorders them. */
  loss = 0;
  delay = [0.1, 0.1];
  /** The chance for each datagram. */
  duplication = 0;
  /** Of each interface: Mbit/s, the bytes that may wait to leave, and the MTU of those that are made from now on. */
  mbit = Infinity;
  queue = 500_000;
  mtu = 1500;
  /** Larger packets vanish on the way, as in a tunnel whose ICMP is filtered. */
  pathMtu = Infinity;
  /** As some firewalls do. */
  dropsFragments = false;
  /** Called with each datagram and the numbers of the two hosts. False drops it, and bytes replace it. */
  intercept = () => true;
  hosts = [];
  #hostsByPrefix = new Map();
  /** The next is the last. */
  #tasks = [];
  #turns = 0;

  constructor(seed = 1) {
    this.random = randomFrom(seed);
  }

  at(time, run) {
    const task = { time, run };
    let [low, high] = [0, this.#tasks.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#tasks[middle].time > time) low = middle + 1;
      else high = middle;
    }
    this.#tasks.splice(low, 0, task);
    return () => (task.run = undefined);
  }

  #clock = {
    now: () => this.now,
    epoch: () => START,
    // Node's timers count whole milliseconds.
    after: (delay, run) => this.at(this.now + Math.ceil(delay), run),
    nextTurn: (run) => {
      this.#turns++;
      setImmediate(() => (this.#turns--, run()));
    },
  };

  /** A new host, with addresses by the names of their interfaces. Those of one /24 share a link. */
  host(addresses = { eth0: `10.0.0.${this.hosts.length + 1}` }) {
    const host = new SimulatedHost(this, this.hosts.length + 1);
    for (const [name, address] of Object.entries(addresses)) host.addAddress(name, address);
    this.hosts.push(host);
    return host;
  }

  /** Takes datagrams on a new host, for a test that plays a peer itself. */
  listen(receive) {
    const host = this.host();
    const socket = host.open("0.0.0.0", PLAYED_PORT);
    socket.listen(receive);
    const send = (datagram, participant) =>
      socket.send(datagram, 7410, this.hostOf(participant).interfaces()[1].address);
    return { address: host.interfaces()[1].address, port: PLAYED_PORT, send };
  }

  hostOf(participant) {
    return this.#hostsByPrefix.get(participant.guid.slice(0, 24));
  }

  /** Cuts a participant's host off, or with `false` connects it again. */
  isolate(participant, isIsolated = true) {
    this.hostOf(participant).isIsolated = isIsolated;
  }

  /** The options that put a participant on this network: on a host of its own, unless one is given. */
  settingsFor({ host: given, ...options } = {}) {
    const open = (participant) => {
      const host = given ?? this.host();
      this.#hostsByPrefix.set(participant.prefix, host);
      const settings = { localhostOnly: false, interfaces: [], peers: [], multicast: true, ...options };
      return UdpLink.open(settings, participant, host);
    };
    return { transports: [{ name: "simulation", open }], clock: this.#clock };
  }

  get settings() {
    return this.settingsFor();
  }

  async participant({ host, udp, ...options } = {}) {
    const participant = await DomainParticipant.create({ ...options, ...this.settingsFor({ host, ...udp }) });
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
      while (this.#tasks.length > 0 && this.#tasks.at(-1).run === undefined) this.#tasks.pop();
      if (!(this.#tasks.at(-1)?.time <= end)) break;
      const { time, run } = this.#tasks.pop();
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
    return new Promise((resolve) => this.at(this.now + duration, resolve));
  }
}
