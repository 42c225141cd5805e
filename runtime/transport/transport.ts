import type { Network } from "../rtps/network.js";

/** What a participant gives a transport that it opens. */
export interface TransportHost {
  readonly domainId: number;
  /** 24 hex digits that no other participant has. */
  readonly prefix: string;
  /** The bytes must not change afterwards. */
  receive(datagram: Uint8Array, sender: string): void;
  /** Something could not be sent or received, and the transport carries on. */
  report(fault: TransportFault): void;
}

export interface TransportFault {
  /** Where it was sending to, or the name of the transport. */
  readonly place: string;
  readonly code: string;
  readonly reason: string;
}

/** A transport as one participant has opened it. */
export interface Link extends Network {
  /** Resolves once what was sent has gone. */
  close(): Promise<void>;
}

/** A way to carry RTPS. One can be given to any number of participants. */
export interface Transport {
  readonly name: string;
  /** @internal With the name, all that it takes to make the same in another thread. */
  readonly options?: object;
  /** @internal */
  open(host: TransportHost): Promise<Link>;
}

/** A transport cannot be opened as it is set up. */
export class TransportSetupError extends Error {}

/** Several links as one. Where a peer can be reached through more than one, the first wins. */
export function joinLinks(links: readonly Link[]): Link {
  return {
    unicastLocators: links.flatMap((link) => link.unicastLocators),
    multicastLocators: links.flatMap((link) => link.multicastLocators),
    announce(datagram): void {
      for (const link of links) link.announce(datagram);
    },
    route: (locators, sender) =>
      links.map((link) => link.route(locators, sender)).find((route) => route !== undefined),
    async close(): Promise<void> {
      await Promise.all(links.map((link) => link.close()));
    },
  };
}
