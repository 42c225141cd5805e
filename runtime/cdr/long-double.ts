import { CdrError } from "./error.js";

// IEEE 754 binary128: a sign, 15 bits of exponent and 112 of fraction.
const FRACTION_BITS = 112;
const BIAS = 16383;
const SPECIAL_EXPONENT = 0x7fff;

const double = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** Writes a number as binary128, which holds every double exactly. */
export function setLongDouble(view: DataView, at: number, value: number, little: boolean): void {
  const negative = value < 0 || Object.is(value, -0);
  const bits = (negative ? 1n << 127n : 0n) | magnitudeBits(Math.abs(value));
  view.setBigUint64(at + (little ? 8 : 0), bits >> 64n, little);
  view.setBigUint64(at + (little ? 0 : 8), BigInt.asUintN(64, bits), little);
}

function magnitudeBits(value: number): bigint {
  if (value === 0) return 0n;
  const special = BigInt(SPECIAL_EXPONENT) << 112n;
  if (!Number.isFinite(value)) return value === Infinity ? special : special | (1n << 111n);
  // A subnormal double is normal in binary128; scaling it first lets its bits be moved as they are.
  const scale = value < 2 ** -1022 ? 64 : 0;
  double.setFloat64(0, value * 2 ** scale);
  return (double.getBigUint64(0) << 60n) + (BigInt(BIAS - 1023 - scale) << 112n);
}

/** Reads binary128, rounded to the nearest double. Throws if it is too large for one. */
export function getLongDouble(view: DataView, at: number, little: boolean): number {
  const high = view.getBigUint64(at + (little ? 8 : 0), little);
  const low = view.getBigUint64(at + (little ? 0 : 8), little);
  const sign = high >> 63n ? -1 : 1;
  const exponent = Number(high >> 48n) & SPECIAL_EXPONENT;
  const fraction = (BigInt.asUintN(48, high) << 64n) | low;
  if (exponent === SPECIAL_EXPONENT) return fraction === 0n ? sign * Infinity : NaN;
  const power = exponent - BIAS;
  if (power < -1075) return sign * 0;
  const unitPower = Math.max(power - 52, -1074);
  const units = shiftRounding(fraction | (1n << 112n), BigInt(unitPower - power + FRACTION_BITS));
  const magnitude = Number(units) * 2 ** unitPower;
  if (magnitude === Infinity) throw new CdrError("the long double is too large for a number");
  return sign * magnitude;
}

/** Divides by a power of two; ties go to the even result. */
function shiftRounding(value: bigint, shift: bigint): bigint {
  const isOdd = (value >> shift) & 1n;
  return (value + (1n << (shift - 1n)) - 1n + isOdd) >> shift;
}
