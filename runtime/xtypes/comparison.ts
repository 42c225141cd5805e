import type { Encoding } from "../cdr/index.js";
import type { Shape, ShapeMember } from "./shapes.js";

export type Aggregate = Extract<Shape, { kind: "struct" | "union" }>;

/** The reader's member, and the writer's. */
export type MemberPair = readonly [ShapeMember, ShapeMember];

/**
 * `assignable` is XTypes 1.3, section 7.2.4, but leaves bounds and new enumerators to decoding.
 * `layout` asks only that each value is read as what it was written as.
 * `strict` adds what Cyclone DDS refuses, for when it judges the pair too.
 */
export type Rigour = "layout" | "assignable" | "strict";

export interface Terms {
  /** What to call the outermost type in a message. */
  readonly name: string;
  readonly encoding: Encoding;
  readonly rigour: Rigour;
  /** One side's appendable structs and unions that are put in final form if the other side's are final. */
  readonly adaptable?:
    { readonly side: "reader" | "writer"; readonly names: ReadonlySet<string> } | undefined;
}

/** Where two types part, and how. */
export class Conflict extends Error {}

export function conflict(path: string, inReader: string, inWriter: string): never {
  throw new Conflict(`${path} is ${inReader} in the reader's type, but ${inWriter} in the writer's`);
}

/** Throws unless both sides are described alike. */
export function requireSame<Part>(
  path: string,
  [inReader, inWriter]: readonly [Part, Part],
  describe: (part: Part) => string,
): void {
  if (describe(inReader) !== describe(inWriter)) conflict(path, describe(inReader), describe(inWriter));
}
