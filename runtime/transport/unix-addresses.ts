import fs from "node:fs";
import path from "node:path";
import { wallTime } from "./real-time.js";
import { TransportSetupError } from "./transport.js";

export const AF_UNIX = 1;
/** `sun_path` has 108 bytes, and a path needs its terminator. */
const LONGEST_PATH = 107;

/** Where sockets are named by their 32 hex digits: a directory, or Linux's abstract namespace. */
export interface Namespace {
  /** For messages. */
  nameOf(address: string): string;
  /** A `sockaddr_un` of exactly the right length, since an abstract name counts every byte. */
  socketAddressOf(address: string): Uint8Array;
  list(): string[];
  /** Readies a socket that was just bound. */
  share(address: string): void;
  /** Removes a socket's name, if it is at least so many milliseconds old. */
  remove(address: string, age: number): void;
}

function socketAddress(name: string): Uint8Array {
  return Buffer.concat([new Uint8Array(Uint16Array.of(AF_UNIX).buffer), Buffer.from(name)]);
}

/** Its names go with their sockets, and any process of the network namespace can use them. The prefix is ZeroDDS's. */
export const ABSTRACT_NAMESPACE: Namespace = {
  nameOf: (address) => `@zd-${address}`,
  socketAddressOf: (address) => socketAddress(`\0zd-${address}`),
  list: () => fs.readFileSync("/proc/self/net/unix", "latin1").match(/(?<= @zd-)[\da-f]{32}$/gm) ?? [],
  share: () => {},
  remove: () => {},
};

/** Makes the directory if need be. Whoever can write there can pose as any participant, so that must be asked for. */
export function directoryNamespace(given: string, allowShared: boolean): Namespace {
  const directory = path.resolve(given);
  const nameOf = (address: string): string => path.join(directory, `${address}.sock`);
  const length = Buffer.byteLength(nameOf("0".repeat(32)));
  if (length > LONGEST_PATH) {
    throw new TransportSetupError(
      `the path ${directory} is too long: a socket in it would have ${length} bytes, and may have ${LONGEST_PATH}`,
    );
  }
  try {
    fs.mkdirSync(directory, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new TransportSetupError(`cannot make the directory for sockets: ${(error as Error).message}`);
  }
  const danger = allowShared ? undefined : dangerOf(fs.lstatSync(directory));
  if (danger !== undefined)
    throw new TransportSetupError(`${directory} ${danger}; mend that, or pass allowSharedDirectory`);
  return {
    nameOf,
    socketAddressOf: (address) => socketAddress(`${nameOf(address)}\0`),
    list: () => fs.readdirSync(directory).flatMap((name) => /^([\da-f]{32})\.sock$/.exec(name)?.[1] ?? []),
    // The directory's own mode then decides who gets in.
    share: (address) => void (allowShared && fs.chmodSync(nameOf(address), 0o666)),
    remove(address, age): void {
      try {
        const stats = fs.lstatSync(nameOf(address));
        if (stats.isSocket() && (age === 0 || wallTime() - stats.mtimeMs >= age))
          fs.unlinkSync(nameOf(address));
      } catch {
        // It has gone already, or is another user's.
      }
    },
  };
}

function dangerOf(stats: fs.Stats): string | undefined {
  if (stats.isSymbolicLink()) return "is a symbolic link";
  if ((stats.mode & 0o022) !== 0) return "can be written to by other users";
  return stats.uid === process.getuid?.() || stats.uid === 0 ? undefined : "belongs to another user";
}
