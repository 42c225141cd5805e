import { move, multiply, type Quaternion, rotate, type Transform } from "./geometry.js";

export const IDENTITY: Transform = {
  translation: { x: 0, y: 0, z: 0 },
  rotation: { x: 0, y: 0, z: 0, w: 1 },
};

export const dot = (a: Quaternion, b: Quaternion): number => a.x * b.x + a.y * b.y + a.z * b.z + a.w * b.w;

/** Of unit length, and with the sign that tf2 gives it, which also decides the way round of a half turn. */
export function normalize(q: Quaternion): Quaternion {
  const norm = Math.sqrt(dot(q, q));
  const larger = (a: number, b: number): number => (Math.abs(b) > Math.abs(a) ? b : a);
  const leading = Math.abs(q.w) > norm / 2 ? q.w : larger(larger(q.x, q.y), q.z);
  const length = leading < 0 ? -norm : norm;
  // Adding 0 turns -0 into 0.
  return { x: q.x / length + 0, y: q.y / length + 0, z: q.z / length + 0, w: q.w / length + 0 };
}

/** `inner`, and then `outer`. */
export function compose(outer: Transform, inner: Transform): Transform {
  return { translation: move(outer, inner.translation), rotation: multiply(outer.rotation, inner.rotation) };
}

export function invert({ translation: { x, y, z }, rotation: q }: Transform): Transform {
  const rotation = { x: -q.x, y: -q.y, z: -q.z, w: q.w };
  return { translation: rotate(rotation, { x: -x, y: -y, z: -z }), rotation };
}

/** Turns at a steady rate, the short way round. */
function slerp(from: Quaternion, to: Quaternion, ratio: number): Quaternion {
  const cosine = dot(from, to);
  const angle = Math.acos(Math.min(Math.abs(cosine), 1));
  const weight = (share: number): number => (angle === 0 ? share : Math.sin(share * angle) / Math.sin(angle));
  const [a, b] = [weight(1 - ratio), cosine < 0 ? -weight(ratio) : weight(ratio)];
  return {
    x: a * from.x + b * to.x,
    y: a * from.y + b * to.y,
    z: a * from.z + b * to.z,
    w: a * from.w + b * to.w,
  };
}

export function interpolate(from: Transform, to: Transform, ratio: number): Transform {
  const [a, b] = [from.translation, to.translation];
  return {
    translation: { x: a.x + ratio * (b.x - a.x), y: a.y + ratio * (b.y - a.y), z: a.z + ratio * (b.z - a.z) },
    rotation: slerp(from.rotation, to.rotation, ratio),
  };
}
