import { types } from "node:util";
import { DdsError } from "../../dds/index.js";
import { checkValue } from "../../dds/internal.js";

/** A `builtin_interfaces/msg/Time`, or a `Duration`. */
export interface Time {
  sec: number;
  nanosec: number;
}

/** A bigint counts nanoseconds since 1970. A number is not taken, as it could be of any unit. */
export type TimeLike = Time | Date | bigint;

const SECOND = 1_000_000_000n;
const MILLISECOND = 1_000_000n;

function isTimeLike(value: unknown): boolean {
  if (types.isDate(value)) return !Number.isNaN(value.getTime());
  const { sec, nanosec } = (value ?? {}) as Partial<Time>;
  return typeof value === "bigint" || (Number.isInteger(sec) && Number.isInteger(nanosec));
}

export function toNanoseconds(time: TimeLike): bigint {
  checkValue(time, ["{ sec, nanosec }, a Date or a bigint of nanoseconds", isTimeLike], "a time");
  if (typeof time === "bigint") return time;
  if (types.isDate(time)) return BigInt(time.getTime()) * MILLISECOND;
  return BigInt(time.sec) * SECOND + BigInt(time.nanosec);
}

const modulo = (value: bigint, unit: bigint): bigint => ((value % unit) + unit) % unit;

/** Before 1970, and for a negative duration, `sec` is rounded down and `nanosec` stays positive, as in ROS. */
export function toTime(time: TimeLike): Time {
  const nanoseconds = toNanoseconds(time);
  const rest = modulo(nanoseconds, SECOND);
  const sec = Number((nanoseconds - rest) / SECOND);
  if (sec !== (sec | 0))
    throw new DdsError("BAD_PARAMETER", `${sec} seconds do not fit the 32 bits of a ROS time`);
  return { sec, nanosec: Number(rest) };
}

/** Rounds down to a millisecond. */
export function toDate(time: TimeLike): Date {
  const nanoseconds = toNanoseconds(time);
  return new Date(Number((nanoseconds - modulo(nanoseconds, MILLISECOND)) / MILLISECOND));
}

/** Keeps the fraction, which a product in floating point would round off at today's times. */
export function nanosecondsIn(milliseconds: number): bigint {
  const whole = Math.floor(milliseconds);
  return BigInt(whole) * MILLISECOND + BigInt(Math.round((milliseconds - whole) * 1e6));
}
