import { type Locator, type Route, uniformSizes } from "../rtps/network.js";
import { clearInterval, setImmediate, setInterval } from "./real-time.js";
import type { Link, Transport, TransportHost } from "./transport.js";

/** Among the kinds that are left to vendors. It is never seen outside the process. */
const KIND = 0x81000002;
const NAME = "this process";
const LARGEST_DATAGRAM = 65_000;
const HOUR_MS = 3_600_000;

/** By the address of their locators. */
const hosts = new Map<string, TransportHost>();

/** Joins the participants of one thread to each other, and to nothing else. It opens no socket. */
export const IN_PROCESS_TRANSPORT: Transport = { name: "in-process", open: async (host) => openLink(host) };

/** Returns false, since it keeps none of the bytes. */
function deliver(address: string, datagram: Uint8Array): boolean {
  const copy = new Uint8Array(datagram);
  setImmediate(() => hosts.get(address)?.receive(copy, NAME));
  return false;
}

function openLink(host: TransportHost): Link {
  const own = host.prefix.padEnd(32, "0");
  const unicastLocators: Locator[] = [{ kind: KIND, port: 0, address: own }];
  // As a socket would.
  const keepAlive = setInterval(() => {}, HOUR_MS);
  const routeTo = ({ address }: Locator): Route => ({
    name: NAME,
    host: NAME,
    isSameHost: true,
    isAnnounced: true,
    sizes: uniformSizes(LARGEST_DATAGRAM),
    returnLocators: unicastLocators,
    send: (datagram) => deliver(address, datagram),
  });
  hosts.set(own, host);
  return {
    unicastLocators,
    multicastLocators: [],
    announce(datagramWith): void {
      const datagram = datagramWith(unicastLocators);
      for (const [address, { domainId }] of hosts)
        if (address !== own && domainId === host.domainId) deliver(address, datagram);
    },
    routes: (locators) => locators.filter(({ kind }) => kind === KIND).map(routeTo),
    async close(): Promise<void> {
      hosts.delete(own);
      clearInterval(keepAlive);
    },
  };
}
