import type dgram from "node:dgram";
import type { Interface } from "./udp-addresses.js";

export type Socket = Pick<
  dgram.Socket,
  "addMembership" | "dropMembership" | "setMulticastInterface" | "getSendQueueCount" | "getSendQueueSize"
> & {
  readonly port: number;
  send(
    datagram: Uint8Array,
    port: number,
    address: string,
    done: ((error: Error | null) => void) | undefined,
  ): void;
  /** `receive` returns true if it still needs the bytes. */
  listen(receive: (datagram: Uint8Array, sender: string) => boolean, fail: (error: Error) => void): void;
  close(): Promise<void>;
};

/** All that the UDP transport asks of the operating system. Tests put a simulated host in its place. */
export interface IpStack {
  /** The IPv4 addresses of the interfaces that are up, loopback included. */
  interfaces(): Interface[];
  /** Undefined where the system does not tell. */
  mtuOf(name: string): number | undefined;
  /** The address that datagrams to another would leave from, if there is a route. */
  sourceFor(address: string): string | undefined;
  bind(address: string, port: number, isShared: boolean): Promise<Socket>;
  resolve(host: string): Promise<string>;
  /** Calls back whenever the interfaces may have changed. Returns the way to stop. */
  watch(look: () => void): () => void;
}

export function succeeds(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}
