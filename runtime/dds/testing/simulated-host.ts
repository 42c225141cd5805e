import type { IpStack, Socket } from "../../transport/ip-stack.js";
import { nextTick } from "../../transport/real-time.js";
import { type Interface, isLoopback, LOOPBACK } from "../../transport/udp-addresses.js";
import type { Medium } from "./medium.js";
import { Reassembly } from "./reassembly.js";
import { SimulatedInterface, type Traffic } from "./simulated-interface.js";

const LOOPBACK_DELAY_MS = 0.02;
const FIRST_FREE_PORT = 40_000;
const POLL_MS = 1000;

interface SimulatedSocket extends Socket {
  readonly address: string;
  /** The interfaces on which it has joined the multicast group. */
  readonly groups: Set<SimulatedInterface>;
  multicastInterface?: SimulatedInterface;
  receive?: (datagram: Uint8Array, sender: string) => boolean;
}

const subnetOf = (address: string): string => address.split(".", 3).join(".");
const failure = (code: string): Error => Object.assign(new Error(`send ${code}`), { code });

/** One host of a simulation: interfaces, routing and sockets, as far as the UDP transport uses them. */
export class SimulatedHost implements IpStack, Traffic {
  readonly number: number;
  isIsolated = false;
  bytesSent = 0;
  fragmentedDatagrams = 0;
  /** Called with the size of each datagram, and the port of each `bind`. A code makes the call fail. */
  sendError: (size: number) => string | undefined = () => undefined;
  bindError: (port: number) => string | undefined = () => undefined;
  /** The addresses that its name server knows. */
  readonly names: Record<string, string> = {};
  private readonly medium: Medium;
  private readonly hosts: readonly SimulatedHost[];
  private readonly reassembly: Reassembly;
  private readonly loopback = new SimulatedInterface(
    { name: "lo", address: LOOPBACK, netmask: "255.0.0.0" },
    65_536,
    null,
  );
  private devices = [this.loopback];
  private readonly sockets = new Set<SimulatedSocket>();

  /** `hosts` are all those of the simulation, as they come. */
  constructor(medium: Medium, hosts: readonly SimulatedHost[], number: number) {
    this.medium = medium;
    this.hosts = hosts;
    this.number = number;
    this.reassembly = new Reassembly(medium);
  }

  get debris(): number {
    return this.reassembly.debris;
  }

  /** By default the addresses of one /24 share a link. */
  addAddress(name: string, address: string, link: string | null = subnetOf(address)): SimulatedInterface {
    const added = new SimulatedInterface({ name, address, netmask: "255.255.255.0" }, this.medium.mtu, link);
    this.devices.push(added);
    return added;
  }

  removeAddress(name: string): void {
    this.devices = this.devices.filter((one) => one.name !== name);
  }

  interface(name: string): SimulatedInterface | undefined {
    return this.devices.find((one) => one.name === name);
  }

  interfaces(): Interface[] {
    return this.devices.map(({ name, address, netmask }) => ({ name, address, netmask }));
  }

  mtuOf(name: string): number | undefined {
    return this.interface(name)?.mtu;
  }

  sourceFor(address: string): string | undefined {
    return this.routeTo(address)?.address;
  }

  async resolve(name: string): Promise<string> {
    const address = /^[\d.]+$/.test(name) ? name : this.names[name];
    if (address === undefined) throw new Error(`getaddrinfo ENOTFOUND ${name}`);
    return address;
  }

  watch(look: () => void): () => void {
    const { clock } = this.medium;
    const poll = (): void => {
      cancel = clock.after(POLL_MS, poll);
      look();
    };
    let cancel = clock.after(POLL_MS, poll);
    return () => cancel();
  }

  async bind(address: string, port: number, isShared: boolean): Promise<Socket> {
    const isTaken = !isShared && [...this.sockets].some((socket) => socket.port === port);
    const code = this.bindError(port) ?? (isTaken ? "EADDRINUSE" : undefined);
    if (code !== undefined) throw failure(code);
    return this.open(address, port);
  }

  open(address: string, port: number): Socket {
    const own = (wanted: string | undefined): SimulatedInterface => {
      const found = this.devices.find((one) => one.address === wanted);
      if (found === undefined) throw failure("ENODEV");
      return found;
    };
    const socket: SimulatedSocket = {
      address,
      port: port || FIRST_FREE_PORT + this.sockets.size,
      groups: new Set(),
      addMembership: (_group, at) => void socket.groups.add(own(at)),
      dropMembership: (_group, at) => void socket.groups.delete(own(at)),
      setMulticastInterface: (at) => void (socket.multicastInterface = own(at)),
      getSendQueueCount: () => 0,
      getSendQueueSize: () => 0,
      listen: (receive) => void (socket.receive = receive),
      close: async () => void this.sockets.delete(socket),
      send: (datagram, toPort, to, done) => {
        const code = this.sendError(datagram.length) ?? this.send(socket, datagram, toPort, to);
        if (done !== undefined) nextTick(done, code === undefined ? null : failure(code));
      },
    };
    this.sockets.add(socket);
    return socket;
  }

  /** The first interface has the default route. */
  private routeTo(address: string): SimulatedInterface | undefined {
    if (isLoopback(address) || this.devices.some((one) => one.address === address)) return this.loopback;
    return this.devices.find((one) => subnetOf(one.address) === subnetOf(address)) ?? this.devices[1];
  }

  /** Returns the code of an error. */
  private send(socket: SimulatedSocket, datagram: Uint8Array, port: number, to: string): string | undefined {
    const isGroup = parseInt(to) >= 224;
    const out = isGroup ? socket.multicastInterface : this.routeTo(to);
    if (out === undefined) return "ENETUNREACH";
    const isLocal = out === this.loopback;
    const source = isLocal && !isGroup ? to : out.address;
    const listeners = (host: SimulatedHost, at: SimulatedInterface): SimulatedSocket[] =>
      [...host.sockets].filter(
        (one) => one.port === port && (isGroup ? one.groups.has(at) : ["0.0.0.0", to].includes(one.address)),
      );
    if (isLocal || isGroup)
      this.deliver(this, listeners(this, out), datagram, source, () => this.medium.now + LOOPBACK_DELAY_MS);
    if (isLocal) return undefined;
    const packets = out.transmit(datagram.length, this.medium, this);
    for (const host of this.hosts) {
      const at = host.devices.find(
        ({ link, address }) => link !== null && link === out.link && (isGroup || address === to),
      );
      if (host === this || at === undefined || at.isDead || out.isDead) continue;
      if (this.isIsolated || host.isIsolated) continue;
      this.deliver(host, listeners(host, at), datagram, source, () =>
        host.reassembly.arrivalOf(packets, at.mtu),
      );
    }
    return undefined;
  }

  /** Each copy of the datagram takes its own chance with `arrival`. */
  private deliver(
    host: SimulatedHost,
    sockets: readonly SimulatedSocket[],
    datagram: Uint8Array,
    source: string,
    arrival: () => number | undefined,
  ): void {
    const { medium } = this;
    const verdict = sockets.length > 0 && medium.intercept(datagram, this.number, host.number);
    if (verdict === false) return;
    for (let copies = medium.random() < medium.duplication ? 2 : 1; copies > 0; copies--) {
      const time = arrival();
      if (time === undefined) continue;
      for (const socket of sockets) {
        const bytes = new Uint8Array(verdict instanceof Uint8Array ? verdict : datagram);
        medium.clock.at(time, () => host.sockets.has(socket) && socket.receive?.(bytes, source));
      }
    }
  }
}
