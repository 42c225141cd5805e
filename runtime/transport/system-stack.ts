import dgram from "node:dgram";
import { lookup } from "node:dns/promises";
import fs from "node:fs";
import os from "node:os";
import { adaptToDeno } from "./deno-socket.js";
import { freeMemory } from "./free-memory.js";
import { type IpStack, type Socket, succeeds } from "./ip-stack.js";
import { clearInterval, nextTick, setInterval } from "./real-time.js";
import type { Interface } from "./udp-addresses.js";

/** Asked for; the system may give less. */
const BUFFER_SIZES = [8, 4, 1].map((megabytes) => megabytes * 1024 * 1024);
/** Node cannot be told of changes to the interfaces. */
const POLL_MS = 1000;
const DISCARD_PORT = 9;

type Lookup = NonNullable<dgram.SocketOptions["lookup"]>;

/** All addresses are numeric. Node's own lookup would put each send off until the next tick. */
const atOnce: Lookup = (address, _options, callback) => callback(null, address, 4);

const nothing = (): void => {};

/** The port is free when Node's `close` returns. Its callback only waits for `process.nextTick`, which a test may have faked. */
function close(socket: dgram.Socket, done: () => void): void {
  socket.close();
  nextTick(done);
}

function wrap(socket: dgram.Socket): Socket {
  const isDeno = "deno" in process.versions;
  // Deno would leave the system's buffer as it is, and allocate this much for every datagram.
  if (!isDeno) BUFFER_SIZES.some((size) => succeeds(() => socket.setRecvBufferSize(size)));
  BUFFER_SIZES.some((size) => succeeds(() => socket.setSendBufferSize(size)));
  const wrapped: Socket = {
    port: socket.address().port,
    send: (datagram, port, address, done) => socket.send(datagram, port, address, done),
    addMembership: (group, address) => socket.addMembership(group, address),
    dropMembership: (group, address) => socket.dropMembership(group, address),
    setMulticastInterface: (address) => socket.setMulticastInterface(address),
    getSendQueueCount: () => socket.getSendQueueCount(),
    getSendQueueSize: () => socket.getSendQueueSize(),
    listen(receive, fail): void {
      socket.on("error", fail).on("message", (datagram, { address }) => {
        if (!receive(datagram, address)) freeMemory(datagram);
      });
    },
    close: () => new Promise((resolve) => close(socket, resolve)),
  };
  return isDeno ? adaptToDeno(wrapped) : wrapped;
}

function readText(file: string): string | undefined {
  try {
    return fs.readFileSync(file, "latin1").trim();
  } catch {
    return undefined;
  }
}

export const SYSTEM_STACK: IpStack = {
  interfaces: (): Interface[] =>
    Object.entries(os.networkInterfaces()).flatMap(([name, entries = []]) =>
      entries
        .filter(({ family }) => family === "IPv4")
        .map(({ address, netmask }) => ({ name, address, netmask })),
    ),

  mtuOf(label): number | undefined {
    if (process.platform !== "linux") return undefined;
    const [name] = label.split(":");
    // /sys may show another network namespace, so it comes second, and only for the same device.
    const isSame = (): boolean =>
      readText(`/sys/class/net/${name}/address`) === os.networkInterfaces()[label]?.[0]?.mac;
    const text =
      readText(`/proc/sys/net/ipv6/conf/${name}/mtu`) ??
      (isSame() ? readText(`/sys/class/net/${name}/mtu`) : "");
    return Number(text) || undefined;
  },

  /** Connecting a datagram socket sends nothing, and with our lookup it is done when the call returns. */
  sourceFor(address): string | undefined {
    const socket = dgram.createSocket({ type: "udp4", lookup: atOnce }).on("error", nothing);
    let source: string | undefined;
    succeeds(() => {
      socket.bind({ port: 0, exclusive: true }).connect(DISCARD_PORT, address, nothing);
      source = socket.address().address;
    });
    succeeds(() => socket.close());
    return source === "0.0.0.0" ? undefined : source;
  },

  bind(address, port, isShared): Promise<Socket> {
    const socket = dgram.createSocket({ type: "udp4", reuseAddr: isShared, lookup: atOnce });
    // Windows cannot bind to a group.
    const own = isShared && process.platform === "win32" ? "0.0.0.0" : address;
    return new Promise((resolve, reject) => {
      socket.once("error", (error) => close(socket, () => reject(error)));
      socket.bind({ address: own, port, exclusive: true }, () =>
        resolve(wrap(socket.removeAllListeners("error"))),
      );
    });
  },

  resolve: async (host) => (await lookup(host, 4)).address,

  watch(look): () => void {
    const timer = setInterval(look, POLL_MS).unref();
    return () => clearInterval(timer);
  },
};
