import { toTime } from "../time/time.js";
import { compose, IDENTITY, invert, normalize } from "./algebra.js";
import type { Failure } from "./error.js";
import type { FrameTree } from "./frame-tree.js";
import type { Transform, TransformStamped } from "./geometry.js";
import type { History, Link } from "./history.js";
import { listed, quoted, seconds } from "./wording.js";

/** Times are in nanoseconds, and 0 asks for the latest. */
export interface Query {
  readonly target: string;
  readonly source: string;
  readonly time: bigint;
  readonly travel: { readonly fixedFrame: string; readonly targetTime: bigint } | undefined;
}

/** Frames from one upwards, each with its link to the next. */
type Climb = Map<string, Link>;

/** From the source and from the target up to where they meet. */
interface Path {
  readonly source: Climb;
  readonly target: Climb;
}

interface Found {
  readonly transform: Transform;
  readonly time: bigint;
}

export function lookUp(tree: FrameTree, { target, source, time, travel }: Query): TransformStamped | Failure {
  const frames = new Set([target, source, travel?.fixedFrame ?? target]);
  // Any frame is known in itself.
  if (frames.size > 1) for (const frame of frames) if (!tree.has(frame)) return unknown(tree, frame);
  let found = find(tree, travel?.fixedFrame ?? target, source, time);
  if ("reason" in found) return found;
  if (travel !== undefined) {
    const onward = find(tree, target, travel.fixedFrame, travel.targetTime);
    if ("reason" in onward) return onward;
    found = { transform: compose(onward.transform, found.transform), time: onward.time };
  }
  const { translation, rotation } = found.transform;
  return {
    header: { stamp: toTime(found.time), frame_id: target },
    child_frame_id: source,
    transform: { translation: { ...translation }, rotation: normalize(rotation) },
  };
}

function find(tree: FrameTree, target: string, source: string, asked: bigint): Found | Failure {
  if (target === source)
    return { transform: IDENTITY, time: asked || (tree.histories.get(source)?.latest.stamp ?? 0n) };
  let time = asked;
  if (time === 0n) {
    const latest = pathAt(tree, target, source, 0n);
    if ("reason" in latest) return latest;
    time = latestCommonTime(latest);
  }
  const path = pathAt(tree, target, source, time);
  if (!("reason" in path))
    return { transform: compose(invert(along(path.target)), along(path.source)), time };
  return path.reason === "unconnected" && time !== 0n
    ? blame(tree, { target, source, time }, asked, path)
    : path;
}

function along(climb: Climb): Transform {
  let transform = IDENTITY;
  for (const link of climb.values()) transform = compose(link, transform);
  return transform;
}

function latestCommonTime({ source, target }: Path): bigint {
  let common = 0n;
  for (const { stamp } of [...source.values(), ...target.values()])
    if (stamp !== 0n && (common === 0n || stamp < common)) common = stamp;
  return common;
}

/** Climbs until `isGoal`, or until a frame has no link at that time. */
function climbFrom(
  tree: FrameTree,
  start: string,
  time: bigint,
  isGoal: (frame: string) => boolean,
): { climb: Climb; top: string } | Failure {
  const climb: Climb = new Map();
  for (let frame = start; ;) {
    if (climb.has(frame)) return loop([...climb.keys()], frame);
    const link = isGoal(frame) ? undefined : tree.histories.get(frame)?.at(time);
    if (link === undefined) return { climb, top: frame };
    climb.set(frame, link);
    frame = link.parent;
  }
}

function pathAt(tree: FrameTree, target: string, source: string, time: bigint): Path | Failure {
  const up = climbFrom(tree, source, time, (frame) => frame === target);
  if ("reason" in up) return up;
  const isMet = (frame: string): boolean => frame === up.top || up.climb.has(frame);
  const down = climbFrom(tree, target, time, isMet);
  if ("reason" in down) return down;
  if (!isMet(down.top)) return unconnected(source, up.top, target, down.top);
  let isAbove = false;
  for (const frame of up.climb.keys()) if ((isAbove ||= frame === down.top)) up.climb.delete(frame);
  return { source: up.climb, target: down.climb };
}

/** Two frames do not meet at some time. Their latest links tell whether the time is at fault, and for which frame. */
function blame(
  tree: FrameTree,
  { target, source, time }: Omit<Query, "travel">,
  asked: bigint,
  gap: Failure,
): Failure {
  const latest = pathAt(tree, target, source, 0n);
  if ("reason" in latest) return latest;
  // A frame that has changed its parent since may be cut off by one that is no longer on the path.
  const tops = [source, target].map((frame) => climbFrom(tree, frame, time, () => false));
  const suspects = [...latest.source.keys(), ...latest.target.keys()];
  for (const frame of [...suspects, ...tops.flatMap((end) => ("top" in end ? [end.top] : []))]) {
    const history = tree.histories.get(frame);
    if (history === undefined || history.at(time) !== undefined) continue;
    const isExpired =
      asked !== 0n && suspects.includes(frame) && time < history.latest.stamp - tree.cacheTime;
    return outOfRange(frame, history, time, asked === 0n ? "the latest common time" : "the time", isExpired);
  }
  return gap;
}

function outOfRange(frame: string, history: History, time: bigint, what: string, isFinal: boolean): Failure {
  const isFuture = time > history.latest.stamp;
  const { stamp, parent } = isFuture ? history.latest : history.earliest;
  const side = isFuture ? "after the latest" : "before the earliest";
  return {
    reason: isFuture ? "future" : "past",
    frame,
    isFinal,
    explain: () =>
      `${what}, ${seconds(time)}, is ${seconds(isFuture ? time - stamp : stamp - time)} ${side} transform of ${quoted(frame)} in ${quoted(parent)}`,
  };
}

function unknown(tree: FrameTree, frame: string): Failure {
  const explain = (): string => {
    const { frames } = tree;
    const others = frames.length === 0 ? "the buffer is empty" : `there are: ${listed(frames)}`;
    return `the frame ${quoted(frame)} is unknown; ${others}`;
  };
  return { reason: "unknown-frame", frame, isFinal: false, explain };
}

function unconnected(source: string, sourceRoot: string, target: string, targetRoot: string): Failure {
  const explain = (): string =>
    `they are not connected: the tree of ${quoted(source)} has the root ${quoted(sourceRoot)}, and that of ${quoted(target)} the root ${quoted(targetRoot)}`;
  return { reason: "unconnected", frame: sourceRoot, isFinal: false, explain };
}

function loop(climbed: readonly string[], frame: string): Failure {
  const explain = (): string =>
    `the frames form a loop: ${listed([...climbed.slice(climbed.indexOf(frame)), frame], " in ")}`;
  return { reason: "loop", frame, isFinal: false, explain };
}
