import { compile } from "idl2ts";
import { Node } from "idl2ts/ros2";
import { onTestFinished } from "vitest";
import { loadGenerated } from "./load.js";

export async function rosTypesOf(files) {
  const { ok, files: generated, diagnostics } = await compile({ files, format: false });
  if (!ok) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  return loadGenerated(generated);
}

export const TYPES = await rosTypesOf({
  "builtin_interfaces/msg/Time.msg": "int32 sec\nuint32 nanosec",
  "std_msgs/msg/String.msg": "string data",
  "std_msgs/msg/Empty.msg": "",
  "std_msgs/msg/Header.msg": "builtin_interfaces/Time stamp\nstring frame_id",
  "geometry_msgs/msg/Vector3.msg": "float64 x\nfloat64 y\nfloat64 z",
  "geometry_msgs/msg/Quaternion.msg": "float64 x\nfloat64 y\nfloat64 z\nfloat64 w 1",
  "geometry_msgs/msg/Twist.msg": "Vector3 linear\nVector3 angular",
  "sensor_msgs/msg/Imu.msg": [
    "std_msgs/Header header",
    ...Object.entries({
      orientation: "Quaternion",
      angular_velocity: "Vector3",
      linear_acceleration: "Vector3",
    }).map(([name, type]) => `geometry_msgs/${type} ${name}\nfloat64[9] ${name}_covariance`),
  ].join("\n"),
  "sensor_msgs/msg/Image.msg":
    "std_msgs/Header header\nuint32 height\nuint32 width\nstring encoding\nuint8 is_bigendian\nuint32 step\nuint8[] data",
  "example_interfaces/msg/WString.msg": "wstring data",
  "example_interfaces/srv/AddTwoInts.srv": "int64 a\nint64 b\n---\nint64 sum",
  "example_interfaces/action/Fibonacci.action": "int32 order\n---\nint32[] sequence\n---\nint32[] sequence",
  "test_msgs/action/Weigh.action": "---\nfloat64 mass\n---\n",
});

export const { String: Text } = TYPES.std_msgs.msg;
export const { AddTwoInts } = TYPES.example_interfaces.srv;
export const { Fibonacci } = TYPES.example_interfaces.action;

/** A node on a simulated network. */
export async function nodeOn(net, name, options) {
  const node = await Node.create(name, {
    args: [],
    ...options,
    ...(options?.context ? { args: undefined } : net.settings),
  });
  onTestFinished(() => net.finish(node.close()));
  return node;
}
