import { type Locator, type Route, uniformSizes } from "../rtps/network.js";
import { type Libc, libc, type Poll } from "./native/libc.js";
import { sleep, wallTime } from "./real-time.js";
import { type Link, type Transport, type TransportHost, TransportSetupError } from "./transport.js";
import { ABSTRACT_NAMESPACE, directoryNamespace, type Namespace } from "./unix-addresses.js";
import { openSocket, UnixConnection } from "./unix-connection.js";

export interface UnixOptions {
  /** Where the sockets go. Participants that share it find each other. */
  readonly directory?: string | undefined;
  /** Use Linux's abstract names in place of a directory. They reach the whole network namespace, whatever the user. */
  readonly abstract?: boolean | undefined;
  /** Accept a directory that is a symbolic link or that other users can write to, and let them use our socket. */
  readonly allowSharedDirectory?: boolean | undefined;
  /** 32 lower-case hex digits that name the socket. By default they are unique to the participant. */
  readonly address?: string | undefined;
}

const KIND = 0x81000001;
/** ZeroDDS has used both. */
const KINDS = [KIND, 0x01f00002];
/** Datagrams do not tell which socket they came from. */
const SENDER = "unix";
const LARGEST_SENT = 65_000;
const LARGEST_RECEIVED = 65_536;
const MSG_TRUNC = 0x20;
/** Then timers and other sockets get their turn. */
const MOST_AT_ONCE = 32;
/** A socket that is being bound refuses for a moment too. */
const STALE_AFTER_MS = 1000;
const IDLE_MS = 60_000;
const LONGEST_DRAIN_MS = 200;

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "the peer's socket is missing",
  ECONNREFUSED: "the peer refuses: nothing listens on its socket",
  EACCES: "there is no permission to use the socket",
  EPERM: "there is no permission to use the socket",
  EMSGSIZE: "a datagram is too large",
  EAGAIN: "the peer's queue is full, so datagrams are dropped",
  EADDRINUSE: "a live participant has that address, or something else has its name",
};

/** RTPS over Unix datagram sockets, for processes and containers of one Linux host. It needs the optional package koffi. */
export function unixTransport(options: UnixOptions): Transport {
  return { name: "unix", options, open: async (host) => openLink(options, host) };
}

function openLink(options: UnixOptions, host: TransportHost): Link {
  // koffi waits for a socket through libuv. Bun would crash, and Deno would never call back.
  const runtime = ["Bun", "Deno"].find((name) => name.toLowerCase() in process.versions);
  if (runtime !== undefined)
    throw new TransportSetupError(
      `the Unix transport needs Node.js, since ${runtime} lacks libuv's polling: use udpTransport()`,
    );
  return new UnixLink(options, host);
}

function namespaceFor({
  directory,
  abstract = false,
  allowSharedDirectory = false,
  address = "",
}: UnixOptions): Namespace {
  if (!/^([\da-f]{32})?$/.test(address))
    throw new TransportSetupError("the address of a Unix transport must be 32 lower-case hex digits");
  if (abstract === (typeof directory === "string" && directory !== ""))
    throw new TransportSetupError("a Unix transport needs either a `directory` or `abstract: true`");
  return directory === undefined ? ABSTRACT_NAMESPACE : directoryNamespace(directory, allowSharedDirectory);
}

class UnixLink implements Link {
  readonly unicastLocators: readonly Locator[];
  readonly multicastLocators = [];
  private readonly libc: Libc = libc("the Unix transport");
  private readonly host: TransportHost;
  private readonly names: Namespace;
  private readonly address: string;
  private readonly fd: number;
  private readonly poll: Poll;
  private readonly connections = new Map<string, UnixConnection>();
  private readonly scratch = Buffer.alloc(LARGEST_RECEIVED);
  private now = wallTime();
  private isOpen = true;

  constructor(options: UnixOptions, host: TransportHost) {
    this.host = host;
    this.names = namespaceFor(options ?? {});
    this.address = options.address || `${host.prefix}000001c1`;
    this.unicastLocators = [{ kind: KIND, port: 0, address: this.address }];
    this.fd = this.bind();
    this.names.share(this.address);
    this.poll = this.libc.poll(this.fd, "readable", () => this.receive());
  }

  announce(datagramWith: (returnLocators: readonly Locator[]) => Uint8Array): void {
    const datagram = datagramWith(this.unicastLocators);
    this.now = wallTime();
    for (const [address, connection] of this.connections) {
      if (this.now - connection.lastUsed > IDLE_MS && this.connections.delete(address)) connection.close();
    }
    for (const address of this.listPeers()) {
      const connection = this.connectionTo(address);
      if (connection.connect() === "ECONNREFUSED") this.names.remove(address, STALE_AFTER_MS);
      else if (this.isOpen) connection.send(datagram);
    }
  }

  /** A peer on another host, or with another directory, may announce such a locator too. */
  routes(locators: readonly Locator[]): Route[] {
    const address = locators.find(
      ({ kind, address: offered }) =>
        KINDS.includes(kind) && this.connectionTo(offered).connect() === undefined,
    )?.address;
    if (address === undefined) return [];
    const send = (datagram: Uint8Array): boolean => {
      if (this.isOpen) this.connectionTo(address).send(datagram);
      return false;
    };
    return [
      {
        name: this.names.nameOf(address),
        host: SENDER,
        isSameHost: true,
        isAnnounced: true,
        sizes: uniformSizes(LARGEST_SENT),
        returnLocators: this.unicastLocators,
        send,
      },
    ];
  }

  async close(): Promise<void> {
    this.isOpen = false;
    this.poll.close();
    this.names.remove(this.address, 0);
    this.libc.close(this.fd);
    const connections = [...this.connections.values()];
    for (
      let waited = 0;
      waited < LONGEST_DRAIN_MS && connections.some(({ isDrained }) => !isDrained);
      waited += 5
    )
      await sleep(5);
    for (const connection of connections) connection.close();
  }

  drain(): boolean {
    return [...this.connections.values()].map((connection) => connection.drain()).every(Boolean);
  }

  abandon(): void {
    if (this.isOpen) this.names.remove(this.address, 0);
  }

  private bind(): number {
    const { libc, names, address } = this;
    const socketAddress = names.socketAddressOf(address);
    const probe = new UnixConnection(libc, socketAddress, () => {});
    if (probe.connect() === "ECONNREFUSED") names.remove(address, 0);
    probe.close();
    const fd = openSocket(libc);
    if (fd >= 0 && libc.bind(fd, socketAddress, socketAddress.length) === 0) return fd;
    const code = libc.error();
    if (fd >= 0) libc.close(fd);
    throw new TransportSetupError(`cannot bind ${names.nameOf(address)}: ${REASONS[code] ?? code}`);
  }

  private listPeers(): string[] {
    try {
      return this.names.list().filter((address) => address !== this.address);
    } catch (error) {
      const { code = "ERROR", message } = error as NodeJS.ErrnoException;
      this.host.report({ place: "unix", code, reason: message });
      return [];
    }
  }

  private connectionTo(address: string): UnixConnection {
    let connection = this.connections.get(address);
    if (connection === undefined) {
      connection = new UnixConnection(this.libc, this.names.socketAddressOf(address), (code) =>
        this.report(address, code),
      );
      this.connections.set(address, connection);
    }
    connection.lastUsed = this.now;
    return connection;
  }

  private report(address: string, code: string): void {
    this.host.report({ place: this.names.nameOf(address), code, reason: REASONS[code] ?? code });
  }

  private receive(): void {
    const { scratch } = this;
    for (let count = 0; count < MOST_AT_ONCE && this.isOpen; count++) {
      const length = this.libc.recv(this.fd, scratch, scratch.length, MSG_TRUNC);
      if (length < 0) return;
      if (length > scratch.length) this.report(this.address, "EMSGSIZE");
      else this.host.receive(Buffer.from(scratch.subarray(0, length)), SENDER);
    }
  }
}
