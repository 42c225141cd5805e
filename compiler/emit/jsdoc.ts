import type { Constraints, Member, Type } from "../model/model.js";
import { innerTypes, spellType } from "../model/queries.js";
import { literal } from "./literals.js";

/** Tags that only document. Others, such as `@ts-ignore` or the mark of a pure call, would steer a tool. */
const HARMLESS_TAG =
  /^@(brief|deprecated|example|note|param|remarks|returns?|see|since|throws|todo|warning)\b/;

/** Text from IDL, made so that it stays text inside a doc comment. */
function inert(text: string): string {
  return text
    .replace(/\r\n?|[\u0085\u2028\u2029]/g, "\n")
    .replace(/(?!\n)[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu, " ")
    .replace(/\*(?=\/)|^(?=\/)/gm, (star) => `${star}\\`)
    .replace(/[@#](?=__|internal)/g, (sign) => `&#${sign.charCodeAt(0)};`)
    .replace(/(?<!\w)@[\w-]{1,20}/g, (word) => (HARMLESS_TAG.test(word) ? word : `\\${word}`));
}

/** The `docs` of a ts-morph structure: the IDL's comment, then one line for each tag. */
export function docsOf(comment: string, ...tags: (string | false | undefined)[]): string[] {
  const text = [inert(comment), ...tags].filter(Boolean).join("\n");
  return text === "" ? [] : [text];
}

export function tag(name: string, text?: string): string {
  return text === undefined ? `@${name}` : `@${name} ${inert(text).replaceAll("\n", " ")}`;
}

/** What a member's or a typedef's TypeScript type does not show. */
export function valueTags(value: Constraints & { type: Type } & Partial<Member>, isKey = false): string[] {
  const { unit, min, max, type } = value;
  return [
    isKey && tag("key"),
    hasLimits(type) && tag("idl", spellType(type)),
    unit !== undefined && tag("unit", unit),
    min !== undefined && tag("minimum", String(min)),
    max !== undefined && tag("maximum", String(max)),
    value.default !== undefined && tag("default", literal(value.default)),
    value.nonSerialized === true && tag("nonSerialized"),
  ].filter((line) => line !== false);
}

function hasLimits(type: Type): boolean {
  const isLimited =
    type.kind === "array" || type.kind === "fixed" || ("bound" in type && type.bound !== undefined);
  return isLimited || innerTypes(type).some(hasLimits);
}
