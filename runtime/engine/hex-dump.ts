import { debuglog } from "node:util";
import type { Locator, Network, Route } from "../rtps/network.js";

export const debug = debuglog("idl2ts");

const BYTES_A_LINE = 16;

export function dump(heading: string, datagram: Uint8Array): void {
  const lines = [`${heading}, ${datagram.length} bytes`];
  for (let at = 0; at < datagram.length; at += BYTES_A_LINE) {
    const bytes = Buffer.from(datagram.subarray(at, at + BYTES_A_LINE));
    const digits = bytes
      .toString("hex")
      .replace(/../g, "$& ")
      .padEnd(3 * BYTES_A_LINE);
    lines.push(
      `${at.toString(16).padStart(6, "0")}  ${digits} ${bytes.toString("latin1").replace(/[^ -~]/g, ".")}`,
    );
  }
  debug("%s", lines.join("\n"));
}

/** With `NODE_DEBUG=idl2ts`, a network that prints what it sends. */
export function dumping(network: Network): Network {
  if (!debug.enabled) return network;
  return {
    get unicastLocators(): readonly Locator[] {
      return network.unicastLocators;
    },
    get multicastLocators(): readonly Locator[] {
      return network.multicastLocators;
    },
    announce(datagramWith): void {
      network.announce((locators) => {
        const datagram = datagramWith(locators);
        dump("announced", datagram);
        return datagram;
      });
    },
    routes: (...query): Route[] =>
      network.routes(...query).map((route) => ({
        ...route,
        send(datagram): boolean {
          dump(`sent to ${route.name}`, datagram);
          return route.send(datagram);
        },
      })),
  };
}
