/** Where an entity can be reached. */
export interface Locator {
  /** 1 is UDP over IPv4. */
  readonly kind: number;
  readonly port: number;
  /** 16 bytes, as 32 hex digits. */
  readonly address: string;
}

/** The way to one locator. */
export interface Route {
  /** The same for routes to the same place, and fit to show to a person. */
  readonly name: string;
  /** At least 8 KiB. */
  readonly largestDatagram: number;
  /** Returns true if it still needs the bytes, which must then never be changed. */
  send(datagram: Uint8Array): boolean;
}

/** All that the protocol knows of the transports. */
export interface Network {
  readonly unicastLocators: readonly Locator[];
  readonly multicastLocators: readonly Locator[];
  /** Sends to wherever participants that we do not know yet may listen. The bytes never change afterwards. */
  announce(datagram: Uint8Array): void;
  /** The best way to one of some locators, if any can be reached. `sender` is the address that they came from. */
  route(locators: readonly Locator[], sender: string): Route | undefined;
}

/** The bytes of RTPS that a datagram may hold, from the smallest bound to the largest. */
export interface DatagramSizes {
  /** Gets through as one packet, whatever lies on the way. */
  readonly base: number;
  /** Leaves this host as one packet. */
  readonly packet: number;
  /** Can be sent at all. At least 8 KiB. */
  readonly largest: number;
}
