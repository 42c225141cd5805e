// Holds a transform buffer to what tf2 answered.
//
// Each line of tf2-answers.jsonl is a random scene that was given to Humble's tf2 through `tf2_py.BufferCore`. Times
// are milliseconds after `startSeconds`, and null is static or the latest. A transform is [parent, child, time,
// translation, rotation]. An answer, `tf2`, is [time, x, y, z, qx, qy, qz, qw] or the kind of error. `atLatest` is the
// error for the same frames at the latest time, where tf2 blames the time for frames that no time connects.

import { toNanoseconds, toTime, TransformError } from "idl2ts/ros2";

/** The lookups of a scene whose answers differ from tf2's. */
export async function differencesIn(node, { startSeconds, cacheTime, transforms, lookups }) {
  const timeOf = (ms) => (ms === null ? 0n : BigInt(startSeconds * 1000 + ms) * 1_000_000n);
  const buffer = node.createTransformBuffer({ cacheTime });
  for (const [frame_id, child_frame_id, ms, [x, y, z], q] of transforms) {
    const transform = { translation: { x, y, z }, rotation: { x: q[0], y: q[1], z: q[2], w: q[3] } };
    const header = { frame_id, stamp: toTime(timeOf(ms)) };
    await buffer
      .setTransform({ header, child_frame_id, transform }, { isStatic: ms === null })
      .catch((error) => {
        if (!error.message.includes("older than")) throw error;
      });
  }
  const agrees = (lookup) => {
    const { target, source, time, fixedFrame, targetTime, tf2, atLatest } = lookup;
    const travel = fixedFrame && { fixedFrame, targetTime: timeOf(targetTime) };
    try {
      const { header, transform } = buffer.lookupSync(target, source, { time: timeOf(time), ...travel });
      lookup.ours = [...Object.values(transform.translation), ...Object.values(transform.rotation)];
      if (typeof tf2 === "string" || toNanoseconds(header.stamp) !== timeOf(tf2[0])) return false;
      // A quaternion and its negation are one rotation, and where tf2 changes from one to the other, rounding decides.
      return [1, -1].some((sign) =>
        lookup.ours.every((value, n) => Math.abs(value * (n < 3 ? 1 : sign) - tf2[n + 1]) < 1e-7),
      );
    } catch (error) {
      if (!(error instanceof TransformError)) throw error;
      lookup.ours = error.message;
      return [tf2, atLatest].includes(error.reason.replace(/past|future/, "extrapolation"));
    }
  };
  const differences = lookups.filter((lookup) => !agrees(lookup));
  void buffer.close();
  return differences;
}
