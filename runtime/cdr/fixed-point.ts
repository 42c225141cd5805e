import { CdrError, misfit } from "./error.js";

// fixed<digits, scale> is packed decimal: a half-byte per digit, most significant first, then one for the sign.
const POSITIVE = 0xc;
const NEGATIVE = 0xd;

/** Writes a decimal string. Digits that the type cannot hold are an error, never rounded away. */
export function setFixed(view: DataView, at: number, text: string, digits: number, scale: number): void {
  const parts = typeof text === "string" ? /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text) : null;
  const [, sign = "", written = "", decimals = ""] = parts ?? [];
  const whole = written.replace(/^0+/, "");
  if (parts === null || whole.length > digits - scale || /[1-9]/.test(decimals.slice(scale))) {
    throw misfit(text, `a decimal string that fits fixed<${digits}, ${scale}>`);
  }
  const size = (digits >> 1) + 1;
  const all = (whole + decimals.slice(0, scale).padEnd(scale, "0")).padStart(size * 2 - 1, "0");
  const halves = all + (sign === "-" && /[1-9]/.test(all) ? NEGATIVE : POSITIVE).toString(16);
  for (let index = 0; index < size; index++) {
    view.setUint8(at + index, parseInt(halves.slice(index * 2, index * 2 + 2), 16));
  }
}

/** Reads a decimal string with exactly `scale` decimals. */
export function getFixed(view: DataView, at: number, digits: number, scale: number): string {
  let halves = "";
  for (let index = 0; index <= digits >> 1; index++) {
    halves += view
      .getUint8(at + index)
      .toString(16)
      .padStart(2, "0");
  }
  if (!/^\d+[cd]$/.test(halves) || (digits % 2 === 0 && !halves.startsWith("0"))) {
    throw new CdrError(`0x${halves} is no packed decimal of ${digits} digits`);
  }
  const point = halves.length - 1 - scale;
  const sign = halves.endsWith("d") && /[1-9]/.test(halves) ? "-" : "";
  const whole = halves.slice(0, point).replace(/^0+/, "") || "0";
  return sign + whole + (scale > 0 ? `.${halves.slice(point, -1)}` : "");
}
