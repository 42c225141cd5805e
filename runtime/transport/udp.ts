import dgram from "node:dgram";
import type { Locator, Route } from "../rtps/network.js";
import { type Link, type Transport, type TransportHost, TransportSetupError } from "./transport.js";
import {
  chooseInterfaces,
  DISCOVERY_GROUP,
  type Interface,
  isLoopback,
  isOnSubnet,
  locatorOf,
  LOOPBACK,
  MOST_PARTICIPANTS_ON_A_HOST,
  multicastPort,
  type Place,
  placesOf,
  resolvePeer,
  unicastPort,
} from "./udp-addresses.js";

export interface UdpOptions {
  /** No datagram leaves the loopback interface. `IDL2TS_LOCALHOST_ONLY=1` turns this on whatever the options say. */
  readonly localhostOnly?: boolean | undefined;
  /** Names or IPv4 addresses of the interfaces to announce. Defaults to all but loopback, if there are any. */
  readonly interfaces?: readonly string[] | undefined;
  /** Hosts, as `name` or `name:port`, to look for participants on where multicast does not reach. */
  readonly peers?: readonly string[] | undefined;
  /** `false` leaves discovery to `peers` alone. */
  readonly multicast?: boolean | undefined;
}

/** Fast DDS takes no more than 65,500. */
const LARGEST_ON_THIS_HOST = 65_000;
/** Ten Ethernet frames, all of which must arrive. */
const LARGEST_ELSEWHERE = 14_720;
/** Asked for; the system may give less. */
const BUFFER_SIZES = [8, 4, 1].map((megabytes) => megabytes * 1024 * 1024);
/** Past this many bytes in Node's own queue, datagrams are dropped as the network would drop them. */
const MOST_QUEUED = 16 * 1024 * 1024;
const LONGEST_DRAIN_MS = 200;

/** RTPS over UDP and IPv4, on the standard's ports. A participant uses it unless it is given other transports. */
export function udpTransport(options: UdpOptions = {}): Transport {
  return { name: "udp", options, open: (host) => UdpLink.open(options, host) };
}

type Lookup = NonNullable<dgram.SocketOptions["lookup"]>;

/** All addresses are numeric. Node's own lookup would put each send off until the next tick. */
const atOnce: Lookup = (address, _options, callback) => callback(null, address, 4);

function bind(address: string, port: number, reuseAddr: boolean): Promise<dgram.Socket> {
  const socket = dgram.createSocket({ type: "udp4", reuseAddr, lookup: atOnce });
  return new Promise((resolve, reject) => {
    socket.once("error", (error) => socket.close(() => reject(error)));
    socket.bind({ address, port, exclusive: true }, () => resolve(socket.removeAllListeners("error")));
  });
}

/** Takes the first free port of the domain, or any port once those are used up. */
async function bindUnicast(address: string, domainId: number): Promise<dgram.Socket> {
  for (let index = 0; ; index++) {
    const port =
      index < MOST_PARTICIPANTS_ON_A_HOST && unicastPort(domainId, index) < 65536
        ? unicastPort(domainId, index)
        : 0;
    try {
      return await bind(address, port, false);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== "EADDRINUSE" || port === 0)
        throw new TransportSetupError(`cannot open a UDP socket: ${message}`);
    }
  }
}

function succeeds(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

class UdpLink implements Link {
  readonly unicastLocators: readonly Locator[];
  readonly multicastLocators: Locator[] = [];
  private readonly host: TransportHost;
  /** One socket serves discovery and data alike. */
  private readonly socket: dgram.Socket;
  private readonly sockets: dgram.Socket[] = [];
  private readonly interfaces: readonly Interface[];
  private readonly isLocal: boolean;
  private readonly peers: readonly Place[];
  private multicastInterfaces: readonly Interface[] = [];
  private isOpen = true;
  private isQueueing = false;

  static async open(options: UdpOptions, host: TransportHost): Promise<Link> {
    const localhostOnly =
      options.localhostOnly === true || /^(1|true)$/i.test(process.env.IDL2TS_LOCALHOST_ONLY ?? "");
    const interfaces = chooseInterfaces(options.interfaces, localhostOnly);
    const isLocal = interfaces.every(({ address }) => isLoopback(address));
    // Peers often do without multicast on loopback.
    const names = new Set([...(options.peers ?? []), ...(isLocal ? [LOOPBACK] : [])]);
    const peers = await Promise.all([...names].map((peer) => resolvePeer(peer, host.domainId, isLocal)));
    const socket = await bindUnicast(isLocal ? LOOPBACK : "0.0.0.0", host.domainId);
    const link = new UdpLink(host, socket, interfaces, peers.flat());
    if (options.multicast !== false) await link.joinGroup();
    return link;
  }

  private constructor(
    host: TransportHost,
    socket: dgram.Socket,
    interfaces: readonly Interface[],
    peers: readonly Place[],
  ) {
    this.host = host;
    this.socket = socket;
    this.interfaces = interfaces;
    this.peers = peers;
    this.isLocal = interfaces.every(({ address }) => isLoopback(address));
    this.unicastLocators = interfaces.map(({ address }) =>
      locatorOf({ address, port: socket.address().port }),
    );
    BUFFER_SIZES.some((size) => succeeds(() => socket.setRecvBufferSize(size)));
    BUFFER_SIZES.some((size) => succeeds(() => socket.setSendBufferSize(size)));
    this.listen(socket);
  }

  announce(datagram: Uint8Array): void {
    const group = { address: DISCOVERY_GROUP, port: multicastPort(this.host.domainId) };
    for (const { address } of this.multicastInterfaces) {
      // The interface may have gone since we opened.
      if (succeeds(() => this.socket.setMulticastInterface(address))) this.sendAndCheck(datagram, group);
    }
    for (const peer of this.peers) this.sendAndCheck(datagram, peer);
  }

  /** Prefers the address that the peer sent from, then one on a subnet of ours. */
  route(locators: readonly Locator[], sender: string): Route | undefined {
    const isThisHost = (address: string): boolean =>
      isLoopback(address) || this.interfaces.some((own) => own.address === address);
    const offered = placesOf(locators);
    // Another host's loopback address would be our own.
    const places = offered.filter(({ address }) =>
      isLoopback(address) ? isThisHost(sender) : !this.isLocal,
    );
    const place =
      places.find(({ address }) => address === sender) ??
      places.find(({ address }) => this.interfaces.some((own) => isOnSubnet(address, own))) ??
      places[0] ??
      (isLoopback(sender) && offered[0] ? { address: LOOPBACK, port: offered[0].port } : undefined);
    if (place === undefined) return undefined;
    return {
      name: `${place.address}:${place.port}`,
      largestDatagram: isThisHost(place.address) ? LARGEST_ON_THIS_HOST : LARGEST_ELSEWHERE,
      send: (datagram) => this.send(datagram, place),
    };
  }

  async close(): Promise<void> {
    this.isOpen = false;
    for (let waited = 0; this.socket.getSendQueueCount() > 0 && waited < LONGEST_DRAIN_MS; waited += 5) {
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    await Promise.all(this.sockets.map((socket) => new Promise<void>((resolve) => socket.close(resolve))));
  }

  private send(datagram: Uint8Array, { address, port }: Place): boolean {
    const { socket } = this;
    if (!this.isOpen || (this.isQueueing && socket.getSendQueueSize() > MOST_QUEUED)) return false;
    socket.send(datagram, port, address);
    return (this.isQueueing = socket.getSendQueueCount() > 0);
  }

  /** A callback costs a tick, so only announcements have one. They show a network that is down just as well. */
  private sendAndCheck(datagram: Uint8Array, { address, port }: Place): void {
    if (this.isOpen) this.socket.send(datagram, port, address, (error) => error && this.fail(address, error));
  }

  private listen(socket: dgram.Socket): void {
    this.sockets.push(socket);
    socket.on("error", (error) => this.fail("udp", error));
    socket.on("message", (datagram, { address }) => {
      if (this.isOpen && (!this.isLocal || isLoopback(address))) this.host.receive(datagram, address);
    });
  }

  /** Without multicast there are still the peers, so failing to join is no more than reported. */
  private async joinGroup(): Promise<void> {
    const port = multicastPort(this.host.domainId);
    try {
      // Windows cannot bind to a group.
      this.listen(await bind(process.platform === "win32" ? "0.0.0.0" : DISCOVERY_GROUP, port, true));
    } catch (error) {
      return this.fail(`${DISCOVERY_GROUP}:${port}`, error);
    }
    this.multicastInterfaces = this.interfaces.filter(({ address }) =>
      succeeds(() => this.sockets[1]?.addMembership(DISCOVERY_GROUP, address)),
    );
    if (this.multicastInterfaces.length > 0)
      this.multicastLocators.push(locatorOf({ address: DISCOVERY_GROUP, port }));
    else this.fail(`${DISCOVERY_GROUP}:${port}`, new Error("no interface can join the multicast group"));
  }

  private fail(place: string, error: unknown): void {
    const { code = "ERROR", message } = error as NodeJS.ErrnoException;
    this.host.report({ place, code, reason: message });
  }
}
