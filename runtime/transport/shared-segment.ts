import fs from "node:fs";
import { detach } from "./native/detach.js";
import { type Libc, libc } from "./native/libc.js";
import { wallTime } from "./real-time.js";
import { TransportSetupError } from "./transport.js";

/** Where Linux keeps POSIX shared memory. */
const FOLDER = "/dev/shm";
const NAME = /^idl2ts-[\da-f]{32}$/;
const FEATURE = "shared memory";
const [READ_AND_WRITE, MAP_SHARED] = [0x3, 0x1];
const [LOCK_SHARED, LOCK_EXCLUSIVE, WITHOUT_WAITING] = [1, 2, 4];
const MAP_FAILED = BigInt.asUintN(64, -1n);
/** A segment is locked before it is given a size, so an empty one may be in the making. */
const ABANDONED_AFTER_MS = 60_000;
const { O_RDWR, O_CREAT, O_EXCL, O_NOFOLLOW, O_NONBLOCK } = fs.constants;

const pathOf = (guid: string): string => `${FOLDER}/idl2ts-${guid}`;

/** Runs `use` on a segment of this user's, if there is one. */
function withSegment<Result>(file: string, use: (fd: number, stats: fs.Stats) => Result): Result | undefined {
  let fd: number;
  try {
    fd = fs.openSync(file, O_RDWR | O_NOFOLLOW | O_NONBLOCK);
  } catch {
    return undefined;
  }
  try {
    const stats = fs.fstatSync(fd);
    return stats.isFile() && stats.uid === process.geteuid?.() ? use(fd, stats) : undefined;
  } finally {
    fs.closeSync(fd);
  }
}

/** Its maker holds a lock on it, which the kernel lets go however the process ends. That works across containers, where ids do not. */
function isHeld(fd: number): boolean {
  return libc(FEATURE).flock(fd, LOCK_SHARED | WITHOUT_WAITING) < 0;
}

/** Whether an endpoint shares this host's memory and this user, and is alive. */
export function hasLiveSegment(guid: string): boolean {
  return withSegment(pathOf(guid), isHeld) === true;
}

/** Removes what killed processes have left. Those who still have it mapped keep it. */
export function sweepSegments(): void {
  for (const file of fs
    .readdirSync(FOLDER)
    .filter((name) => NAME.test(name))
    .map((name) => `${FOLDER}/${name}`)) {
    withSegment(file, (fd, { size, mtimeMs }) => {
      if ((size > 0 || wallTime() - mtimeMs > ABANDONED_AFTER_MS) && !isHeld(fd))
        fs.rmSync(file, { force: true });
    });
  }
}

/** Shared memory that is named after an endpoint. It stays mapped until it is closed and its last window is. */
export class Segment {
  readonly size: number;
  private readonly libc: Libc;
  private readonly address: bigint;
  private readonly windows = new Set<ArrayBuffer>();
  private disown: (() => void) | undefined = undefined;
  private isClosed = false;

  static create(guid: string, size: number): Segment {
    const system = libc(FEATURE);
    const file = pathOf(guid);
    let fd = -1;
    const disown = (): void => {
      fs.rmSync(file, { force: true });
      fs.closeSync(fd);
    };
    try {
      sweepSegments();
      fd = fs.openSync(file, O_RDWR | O_CREAT | O_EXCL, 0o600);
      system.flock(fd, LOCK_EXCLUSIVE);
      // A page that is first touched when there is no room left would kill the process.
      const failure = system.posix_fallocate(fd, 0, size);
      if (failure !== 0) throw new Error(system.error(failure));
      return Object.assign(new Segment(fd, size), { disown });
    } catch (error) {
      if (fd >= 0) disown();
      throw new TransportSetupError(
        `cannot make ${size} bytes of shared memory in ${FOLDER}: ${(error as Error).message}`,
      );
    }
  }

  static open(guid: string): Segment | undefined {
    try {
      return withSegment(pathOf(guid), (fd, { size }) => new Segment(fd, size));
    } catch {
      return undefined;
    }
  }

  private constructor(fd: number, size: number) {
    this.libc = libc(FEATURE);
    this.size = size;
    this.address = this.libc.mmap(null, size, READ_AND_WRITE, MAP_SHARED, fd, 0);
    if (this.address === MAP_FAILED) throw new Error(this.libc.error());
  }

  openWindow(offset: number, length: number): ArrayBuffer {
    if (offset + length > this.size || (this.isClosed && this.windows.size === 0))
      throw new RangeError("the window is outside the segment");
    const window = this.libc.view(this.address + BigInt(offset), length);
    this.windows.add(window);
    return window;
  }

  /** Afterwards the window and all views on it are empty. */
  closeWindow(window: ArrayBuffer): void {
    if (!this.windows.delete(window)) return;
    detach(window);
    this.unmapIfUnused();
  }

  /** Its maker also gives up the name. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.disown?.();
    this.unmapIfUnused();
  }

  private unmapIfUnused(): void {
    if (this.isClosed && this.windows.size === 0) this.libc.munmap(this.address, this.size);
  }
}
