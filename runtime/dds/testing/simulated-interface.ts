import type { Interface } from "../../transport/udp-addresses.js";
import type { Medium } from "./medium.js";

const [ETHERNET, IP, UDP] = [14, 20, 8];

export interface Packet {
  readonly size: number;
  /** Undefined if the queue had no room for it. */
  readonly leftAt: number | undefined;
}

/** What has left, headers included. */
export interface Traffic {
  bytesSent: number;
  fragmentedDatagrams: number;
}

/** A network interface, with the queue in which packets wait for the link. */
export class SimulatedInterface implements Interface {
  readonly name: string;
  readonly address: string;
  readonly netmask: string;
  readonly mtu: number;
  /** Interfaces of one link reach each other. Null leaves it on its own, as docker0 is. */
  readonly link: string | null;
  /** The link has failed, with no word to the host. */
  isDead = false;
  bytesSent = 0;
  private freeAt = 0;

  constructor({ name, address, netmask }: Interface, mtu: number, link: string | null) {
    this.name = name;
    this.address = address;
    this.netmask = netmask;
    this.mtu = mtu;
    this.link = link;
  }

  /** Cuts a datagram into IP packets, queues them, and adds them to the host's `total`. */
  transmit(length: number, { now, mbit, queue }: Medium, total: Traffic): Packet[] {
    const bytesPerMs = mbit * 125;
    const most = (this.mtu - IP) & -8;
    const packets: Packet[] = [];
    for (let left = length + UDP; left > 0;) {
      const size = IP + (packets.length === 0 && left <= this.mtu - IP ? left : Math.min(left, most));
      left -= size - IP;
      const isFull = this.freeAt > now && (this.freeAt - now) * bytesPerMs + size > queue;
      if (!isFull) {
        this.freeAt = Math.max(now, this.freeAt) + (size + ETHERNET) / bytesPerMs;
        this.bytesSent += size + ETHERNET;
        total.bytesSent += size + ETHERNET;
      }
      packets.push({ size, leftAt: isFull ? undefined : this.freeAt });
    }
    if (packets.length > 1) total.fragmentedDatagrams++;
    return packets;
  }
}
