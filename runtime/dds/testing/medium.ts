import { randomFrom } from "./random.js";
import { VirtualClock } from "./virtual-clock.js";

/** What the hosts of a simulation share: the time, the dice, and how packets fare on their way. */
export class Medium {
  readonly clock = new VirtualClock();
  readonly random: () => number;
  /** The chance for each IP packet. */
  loss = 0;
  /** The range for each IP packet, in milliseconds. A wide one reorders them. */
  delay: readonly [least: number, most: number] = [0.1, 0.1];
  /** The chance for each datagram. */
  duplication = 0;
  /** Of each interface: Mbit/s, the bytes that may wait to leave, and the MTU of those that are made from now on. */
  mbit = Infinity;
  queue = 500_000;
  mtu = 1500;
  /** Larger packets vanish on the way, as in a tunnel whose ICMP is filtered. */
  pathMtu = Infinity;
  /** As some firewalls do. */
  dropsFragments = false;
  /** Called with each datagram and the numbers of the two hosts. False drops it, and bytes replace it. */
  intercept: (datagram: Uint8Array, from: number, to: number) => boolean | Uint8Array = () => true;

  constructor(seed = 1) {
    this.random = randomFrom(seed);
  }

  get now(): number {
    return this.clock.now();
  }
}
