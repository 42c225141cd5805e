import type { Value } from "../model/model.js";

/** A string literal that is safe anywhere in a file: nothing in it is invisible or ends a line. */
export function quote(text: string): string {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/(?! )[\p{C}\p{Z}]/gu, (character) =>
    character.split("").map(escape).join(""),
  );
}

export function literal(value: Value): string {
  if (typeof value === "object") return `[${value.map(literal).join(", ")}]`;
  if (typeof value === "string") return quote(value);
  if (typeof value === "bigint") return `${value}n`;
  return Object.is(value, -0) ? "-0" : String(value);
}

/** `base + offset`, or the base alone. */
export function plus(base: string, offset: number): string {
  return offset === 0 ? base : `${base} + ${offset}`;
}
