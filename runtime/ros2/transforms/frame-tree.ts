import { toNanoseconds } from "../time/time.js";
import { normalize } from "./algebra.js";
import type { TransformStamped } from "./geometry.js";
import { Census, History } from "./history.js";
import { frameOf } from "./validity.js";
import { seconds } from "./wording.js";

export interface TreeLimits {
  readonly frames: number;
  readonly links: number;
}

/** The cache time alone does not bound a peer that makes up frames, or whose stamps hardly advance. */
const LIMITS: TreeLimits = { frames: 10_000, links: 1_000_000 };

/** The recent transforms of every frame. */
export class FrameTree {
  /** In nanoseconds. */
  readonly cacheTime: bigint;
  /** By child frame. None is empty. */
  readonly histories = new Map<string, History>();
  private readonly census = new Census();
  private readonly onFull: (message: string) => void;
  private readonly limits: TreeLimits;
  private insertions = 0;

  constructor(cacheTime: bigint, onFull: (message: string) => void, limits = LIMITS) {
    this.cacheTime = cacheTime;
    this.onFull = onFull;
    this.limits = limits;
  }

  has(frame: string): boolean {
    return this.histories.has(frame) || this.census.parents.has(frame);
  }

  get frames(): string[] {
    return [...new Set([...this.histories.keys(), ...this.census.parents.keys()])].sort();
  }

  /** Takes a valid transform, or says why it is too old. `now` is the node's time, or 0 if that is no guide. */
  insert(given: TransformStamped, isStatic: boolean, now = 0n): string | undefined {
    const child = frameOf(given.child_frame_id);
    const stamp = isStatic ? 0n : toNanoseconds(given.header.stamp);
    const known = this.histories.get(child);
    if (known?.isStatic === isStatic) {
      const latest = known.latest.stamp;
      // Before inserting, as in tf2, so that a frame that is sent seldom still has two links to interpolate.
      known.dropBefore(latest - this.cacheTime);
      if (stamp < latest - this.cacheTime) {
        // One stamp from the future, as from just before a jump back, must not shut out all that follow it.
        const isLatestAstray = now !== 0n && latest - now > now - stamp;
        if (!isLatestAstray)
          return `it is ${seconds(latest - stamp)} older than the frame's latest, and the cache time is ${seconds(this.cacheTime)}`;
        this.forget(child);
      }
    } else this.forget(child);

    const history = this.histories.get(child) ?? this.add(child, isStatic);
    const { translation, rotation } = given.transform;
    const parent = frameOf(given.header.frame_id);
    history.insert({ translation, rotation: normalize(rotation), parent, stamp });
    history.lastHeard = ++this.insertions;
    if (this.census.total > this.limits.links) this.shortenHistories();
    return undefined;
  }

  /** Static transforms stay, since nobody would send them again. */
  clear(): void {
    for (const [frame, { isStatic }] of this.histories) if (!isStatic) this.forget(frame);
  }

  private add(frame: string, isStatic: boolean): History {
    if (this.histories.size >= this.limits.frames) this.forgetStalest();
    const history = new History(isStatic, this.census);
    this.histories.set(frame, history);
    return history;
  }

  private forget(frame: string): void {
    this.histories.get(frame)?.keepLatest(0);
    this.histories.delete(frame);
  }

  private forgetStalest(): void {
    let [stalest, lowest] = ["", Infinity];
    this.histories.forEach(({ isStatic, lastHeard }, frame) => {
      // Static frames go last.
      const rank = isStatic ? lastHeard + this.insertions : lastHeard;
      if (rank < lowest) [stalest, lowest] = [frame, rank];
    });
    this.forget(stalest);
    this.onFull(`there are over ${this.limits.frames} frames, so those not heard of for longest are dropped`);
  }

  private shortenHistories(): void {
    const share = Math.ceil((0.75 * this.limits.links) / this.histories.size);
    for (const history of this.histories.values()) history.keepLatest(share);
    this.onFull(`the cache time holds over ${this.limits.links} transforms, so the oldest are dropped early`);
  }
}
