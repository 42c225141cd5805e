// The messages that the codec benchmark uses. Each is a function of n, so that no two samples in a run are alike.

const number = (n, i) => Math.sin(n * 131 + i) * 100;
const numbers = (type, length, n) => type.from({ length }, (_, i) => number(n, i));
const list = (length, item) => Array.from({ length }, (_, i) => item(i));
const header = (n, frame_id) => ({
  stamp: { sec: 1_790_000_000 + n, nanosec: (n * 7_919_111) % 1e9 },
  frame_id,
});
const vector = (n) => ({ x: number(n, 1), y: number(n, 2), z: number(n, 3) });
const quaternion = (n) => ({ x: number(n, 4), y: number(n, 5), z: number(n, 6), w: number(n, 7) });

const JOINTS = ["shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3"];
const READINGS = [
  "Temperature (C)",
  "Voltage",
  "Current",
  "Fan speed (rpm)",
  "Errors since start",
  "Firmware",
];

export const SHAPES = [
  { name: "vector", type: "geometry::Vector3", sample: vector },
  {
    name: "IMU",
    type: "sensors::Imu",
    sample: (n) => ({
      header: header(n, "imu_link"),
      orientation: quaternion(n),
      orientation_covariance: numbers(Float64Array, 9, n),
      angular_velocity: vector(n + 1),
      angular_velocity_covariance: numbers(Float64Array, 9, n + 1),
      linear_acceleration: vector(n + 2),
      linear_acceleration_covariance: numbers(Float64Array, 9, n + 2),
    }),
  },
  {
    name: "path, 200 poses",
    type: "geometry::Path",
    sample: (n) => ({
      header: header(n, "map"),
      poses: list(200, (i) => ({
        header: header(n + i, "map"),
        pose: { position: vector(n + i), orientation: quaternion(n + i) },
      })),
    }),
  },
  {
    name: "20 transforms",
    type: "geometry::TransformList",
    sample: (n) => ({
      transforms: list(20, (i) => ({
        header: header(n, i === 0 ? "base_link" : `arm_link_${i - 1}`),
        child_frame_id: `arm_link_${i}`,
        transform: { translation: vector(n + i), rotation: quaternion(n + i) },
      })),
    }),
  },
  {
    name: "12 joint states",
    type: "sensors::JointState",
    sample: (n) => ({
      header: header(n, "base_link"),
      name: list(12, (i) => `${i < 6 ? "left" : "right"}_${JOINTS[i % 6]}_joint`),
      position: numbers(Float64Array, 12, n),
      velocity: numbers(Float64Array, 12, n + 1),
      effort: numbers(Float64Array, 12, n + 2),
    }),
  },
  {
    name: "diagnostics, 121 strings",
    type: "sensors::Diagnostics",
    sample: (n) => ({
      header: header(n, ""),
      status: list(8, (i) => ({
        level: i % 3,
        name: `/drivers/motor_controller_${i}`,
        message: i % 3 ? `Running above its rated load for ${n * 8 + i} seconds` : "OK",
        hardware_id: `SN-${48_213_700 + i}`,
        values: READINGS.map((key, k) => ({ key, value: number(n, i * 8 + k).toFixed(3) })),
      })),
    }),
  },
  {
    name: "laser scan, 720 rays",
    type: "sensors::LaserScan",
    sample: (n) => ({
      header: header(n, "laser"),
      angle_min: -3.125,
      angle_max: 3.125,
      angle_increment: 0.0078125,
      time_increment: 0.0001220703125,
      scan_time: 0.125,
      range_min: 0.25,
      range_max: 30.5,
      ranges: numbers(Float32Array, 720, n),
      intensities: numbers(Float32Array, 720, n + 1),
    }),
  },
  {
    name: "image, 1 MB",
    type: "sensors::Image",
    sample: (n) => ({
      header: header(n, "camera"),
      height: 1024,
      width: 1024,
      encoding: "mono8",
      is_bigendian: 0,
      step: 1024,
      data: new Uint8Array(1 << 20).fill(n + 1),
    }),
  },
  {
    name: "settings, mutable",
    type: "fleet::Settings",
    sample: (n) => ({
      vehicle: n,
      top_speed: number(n, 0),
      braking: number(n, 1),
      clearance: 0.25 + n,
      beeps: n % 2 === 0,
      firmware: `4.${n}.1`,
      gains: numbers(Float32Array, 6, n),
      retries: 3,
    }),
  },
];
