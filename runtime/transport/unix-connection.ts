import type { Libc, Poll } from "./native/libc.js";
import { AF_UNIX } from "./unix-addresses.js";

const DATAGRAMS_WITHOUT_BLOCKING = 0x2 | 0x800 | 0x80000;
const [SOL_SOCKET, SO_SNDBUF] = [1, 7];
const MSG_NOSIGNAL = 0x4000;
const SEND_BUFFER = Int32Array.of(1024 * 1024);
/** More than a send window, so that only best-effort data and a peer that has stopped get here. */
const MOST_QUEUED = 8 * 1024 * 1024;
const QUEUE_ENTRY = 256;

/** Returns -1 if it fails. */
export function openSocket(libc: Libc): number {
  return libc.socket(AF_UNIX, DATAGRAMS_WITHOUT_BLOCKING, 0);
}

/**
 * The way to one peer. The kernel queues only about ten datagrams for a receiver, so the rest wait here. It also
 * charges them to the sending socket, so each peer has its own, and one that stalls holds up no other.
 */
export class UnixConnection {
  lastUsed = 0;
  private readonly libc: Libc;
  private readonly address: Uint8Array;
  private readonly fail: (code: string) => void;
  private fd = -1;
  private queue: Uint8Array[] = [];
  private queued = 0;
  private poll: Poll | undefined = undefined;
  private lastFault = "";

  /** `fail` hears of each cause once, until something gets through. */
  constructor(libc: Libc, address: Uint8Array, fail: (code: string) => void) {
    this.libc = libc;
    this.address = address;
    this.fail = fail;
  }

  get isDrained(): boolean {
    return this.queue.length === 0;
  }

  /** Returns the cause if the peer cannot be reached. */
  connect(): string | undefined {
    const { libc, address } = this;
    if (this.fd >= 0) return undefined;
    this.fd = openSocket(libc);
    if (this.fd < 0 || libc.connect(this.fd, address, address.length) < 0) return this.drop(libc.error());
    libc.setsockopt(this.fd, SOL_SOCKET, SO_SNDBUF, SEND_BUFFER, 4);
    return undefined;
  }

  send(datagram: Uint8Array): void {
    if (this.connect() !== undefined || (this.isDrained && this.attempt(datagram))) return;
    if (this.queued + datagram.length > MOST_QUEUED) return this.report("EAGAIN");
    this.queue.push(new Uint8Array(datagram));
    this.queued += datagram.length + QUEUE_ENTRY;
    this.poll ??= this.libc.poll(this.fd, "writable", () => this.drain());
  }

  /** Sends what the peer has room for. Returns true if that was all. */
  drain(): boolean {
    for (let [first] = this.queue; first !== undefined; [first] = this.queue) {
      if (!this.attempt(first)) return false;
      if (this.queue.shift() !== undefined) this.queued -= first.length + QUEUE_ENTRY;
    }
    this.stopWaiting();
    return true;
  }

  close(): void {
    this.stopWaiting();
    if (this.fd >= 0) this.libc.close(this.fd);
    this.fd = -1;
  }

  /** Returns false if the peer's queue is full. */
  private attempt(datagram: Uint8Array): boolean {
    if (this.libc.send(this.fd, datagram, datagram.length, MSG_NOSIGNAL) >= 0) {
      this.lastFault = "";
      return true;
    }
    const code = this.libc.error();
    if (code === "EAGAIN") return false;
    if (code === "EMSGSIZE") this.report(code);
    else this.drop(code);
    return true;
  }

  private stopWaiting(): void {
    this.poll?.close();
    this.poll = undefined;
    this.queue = [];
    this.queued = 0;
  }

  private drop(code: string): string {
    this.close();
    this.report(code);
    return code;
  }

  private report(code: string): void {
    const isNew = code !== this.lastFault;
    this.lastFault = code;
    if (isNew) this.fail(code);
  }
}
