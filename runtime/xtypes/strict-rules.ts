// What Cyclone DDS refuses although the samples could be read.

import { type MemberPair, requireSame } from "./comparison.js";
import type { Shape } from "./shapes.js";

/** How far the bounds of strings and sequences may differ. */
export type Bounds = "any" | "no-smaller" | "equal";

const boundOf = (shape: Shape): number => ("bound" in shape && shape.bound) || Infinity;

export function checkShapes(reader: Shape, writer: Shape, path: string, bounds: Bounds): void {
  if (bounds === "equal" || (bounds === "no-smaller" && boundOf(reader) < boundOf(writer))) {
    requireSame(path, [boundOf(reader), boundOf(writer)], (bound) =>
      bound === Infinity ? "unbounded" : `bounded by ${bound}`,
    );
  }
  if ("extensibility" in reader && "extensibility" in writer)
    requireSame(path, [reader.extensibility, writer.extensibility], String);
  if (reader.kind === "enum" && writer.kind === "enum" && reader.extensibility === "final") {
    const sides = [reader, writer].map(({ enumerators }) => new Set(enumerators.map(({ value }) => value)));
    for (const { name, value } of [...reader.enumerators, ...writer.enumerators]) {
      const [inReader, inWriter] = sides.map((values) => (values.has(value) ? "present" : "missing"));
      requireSame(`${path} (enumerator ${name} of a final enum)`, [inReader, inWriter], String);
    }
  }
}

export function checkIds(pairs: readonly MemberPair[], path: string): void {
  for (const pair of pairs) requireSame(`${path}.${pair[0].name}`, pair, ({ id }) => `member ${id}`);
}
