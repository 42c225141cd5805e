import { checkValue } from "../../dds/internal.js";
import type { Time } from "../time/time.js";

// These have the shapes of `geometry_msgs`, so values pass to and from the types that a program has generated.

export interface Vector3 {
  x: number;
  y: number;
  z: number;
}

export interface Quaternion extends Vector3 {
  w: number;
}

export interface Pose {
  position: Vector3;
  orientation: Quaternion;
}

export interface Transform {
  translation: Vector3;
  rotation: Quaternion;
}

export interface Header {
  stamp: Time;
  frame_id: string;
}

/** Takes coordinates in `child_frame_id` to coordinates in `header.frame_id`. */
export interface TransformStamped {
  header: Header;
  child_frame_id: string;
  transform: Transform;
}

export function multiply(a: Quaternion, b: Quaternion): Quaternion {
  return {
    x: a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
    y: a.w * b.y + a.y * b.w + a.z * b.x - a.x * b.z,
    z: a.w * b.z + a.z * b.w + a.x * b.y - a.y * b.x,
    w: a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
  };
}

export function rotate({ x, y, z, w }: Quaternion, v: Vector3): Vector3 {
  // Dividing by the squared length keeps a rounded quaternion from scaling the vector.
  const scale = 2 / (x * x + y * y + z * z + w * w);
  const tx = scale * (y * v.z - z * v.y);
  const ty = scale * (z * v.x - x * v.z);
  const tz = scale * (x * v.y - y * v.x);
  return {
    x: v.x + w * tx + y * tz - z * ty,
    y: v.y + w * ty + z * tx - x * tz,
    z: v.z + w * tz + x * ty - y * tx,
  };
}

export function move({ translation, rotation }: Transform, point: Vector3): Vector3 {
  const { x, y, z } = rotate(rotation, point);
  return { x: x + translation.x, y: y + translation.y, z: z + translation.z };
}

const isVector = (value: unknown): boolean => {
  const { x, y, z } = (value ?? {}) as Partial<Vector3>;
  return typeof x === "number" && typeof y === "number" && typeof z === "number";
};
const isQuaternion = (value: unknown): boolean =>
  isVector(value) && typeof (value as Partial<Quaternion>).w === "number";

const VECTOR = ["{ x, y, z }", isVector] as const;
const QUATERNION = ["{ x, y, z, w }", isQuaternion] as const;

function bare(given: Transform | TransformStamped): Transform {
  const transform = (given as Partial<TransformStamped> | undefined)?.transform ?? (given as Transform);
  checkValue(transform?.translation, VECTOR, "the transform's translation");
  checkValue(transform.rotation, QUATERNION, "the transform's rotation");
  return transform;
}

/** Rotates and translates a position. */
export function transformPoint(transform: Transform | TransformStamped, point: Vector3): Vector3 {
  checkValue(point, VECTOR, "the point");
  return move(bare(transform), point);
}

/** Only rotates, as suits a direction, a velocity or a force. */
export function transformVector(transform: Transform | TransformStamped, vector: Vector3): Vector3 {
  checkValue(vector, VECTOR, "the vector");
  return rotate(bare(transform).rotation, vector);
}

export function transformPose(transform: Transform | TransformStamped, pose: Pose): Pose {
  checkValue(pose?.position, VECTOR, "the pose's position");
  checkValue(pose.orientation, QUATERNION, "the pose's orientation");
  const by = bare(transform);
  return { position: move(by, pose.position), orientation: multiply(by.rotation, pose.orientation) };
}
