import { lookup } from "node:dns/promises";
import os from "node:os";
import type { Locator } from "../rtps/network.js";
import { TransportSetupError } from "./transport.js";

const UDP_V4 = 1;
export const LOOPBACK = "127.0.0.1";
export const DISCOVERY_GROUP = "239.255.0.1";
/** A domain has 250 ports, and a participant takes two. */
export const MOST_PARTICIPANTS_ON_A_HOST = 120;
/** How many participants' ports are tried on a peer that is named without one. */
const PORTS_TRIED = 32;

export interface Place {
  readonly address: string;
  readonly port: number;
}

export interface Interface {
  readonly address: string;
  readonly netmask: string;
}

export function multicastPort(domainId: number): number {
  return 7400 + 250 * domainId;
}

export function unicastPort(domainId: number, index: number): number {
  return multicastPort(domainId) + 10 + 2 * index;
}

export function isLoopback(address: string): boolean {
  return address.startsWith("127.");
}

export function locatorOf({ address, port }: Place): Locator {
  return {
    kind: UDP_V4,
    port,
    address: Buffer.from(address.split(".").map(Number)).toString("hex").padStart(32, "0"),
  };
}

/** The unicast places among some locators. */
export function placesOf(locators: readonly Locator[]): Place[] {
  return locators
    .filter(({ kind, port }) => kind === UDP_V4 && port > 0 && port < 65536)
    .map(({ address, port }) => ({ address: Buffer.from(address.slice(24), "hex").join("."), port }))
    .filter(({ address }) => parseInt(address) > 0 && parseInt(address) < 224);
}

export function isOnSubnet(address: string, { address: own, netmask }: Interface): boolean {
  const bits = (text: string): number => text.split(".").reduce((sum, part) => (sum << 8) | Number(part), 0);
  return ((bits(address) ^ bits(own)) & bits(netmask)) === 0;
}

/** The interfaces of these names or addresses. By default, all but loopback, or loopback on a host that has no other. */
export function chooseInterfaces(wanted: readonly string[] | undefined, localhostOnly: boolean): Interface[] {
  const loopback = { address: LOOPBACK, netmask: "255.0.0.0" };
  if (localhostOnly) return [loopback];
  const all = Object.entries(os.networkInterfaces()).flatMap(([name, addresses = []]) =>
    addresses.filter(({ family }) => family === "IPv4").map((entry) => ({ name, ...entry })),
  );
  if (wanted === undefined || wanted.length === 0) {
    const external = all.filter(({ internal }) => !internal);
    return external.length > 0 ? external : [loopback];
  }
  return wanted.flatMap((name) => {
    const found = all.filter((entry) => entry.name === name || entry.address === name);
    if (found.length > 0) return found;
    const known = all.map((entry) => `${entry.name} (${entry.address})`).join(", ");
    throw new TransportSetupError(
      `no interface with an IPv4 address is called "${name}"; there are: ${known}`,
    );
  });
}

/** Where to announce ourselves to a peer that is given as `host` or `host:port`. */
export async function resolvePeer(peer: string, domainId: number, localhostOnly: boolean): Promise<Place[]> {
  const [, host, port] = /^([^:\s]+)(?::(\d{1,5}))?$/.exec(peer) ?? [];
  if (host === undefined || Number(port) > 65535 || Number(port) === 0)
    throw new TransportSetupError(`the peer "${peer}" is not a host, or a host and a port`);
  // Even asking a name server would send a datagram elsewhere.
  if (localhostOnly && host !== "localhost" && !/^127(\.\d+){3}$/.test(host)) return [];
  const { address } = await lookup(host === "localhost" ? LOOPBACK : host, 4).catch((error: Error) => {
    throw new TransportSetupError(`cannot find the peer "${peer}": ${error.message}`);
  });
  if (port !== undefined) return [{ address, port: Number(port) }];
  return Array.from({ length: PORTS_TRIED }, (_, index) => ({ address, port: unicastPort(domainId, index) }));
}
