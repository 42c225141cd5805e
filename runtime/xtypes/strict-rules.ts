// What Cyclone DDS refuses although the samples could be read.

import { conflict, type MemberPair, type Report, requireSame } from "./comparison.js";
import type { Shape } from "./shapes.js";

/** How far the bounds of strings and sequences may differ. */
export type Bounds = "any" | "no-smaller" | "equal";

const boundOf = (shape: Shape): number => ("bound" in shape && shape.bound) || Infinity;

const spellBound = (bound: number): string => (bound === Infinity ? "unbounded" : `bounded by ${bound}`);

export function checkShapes(
  reader: Shape,
  writer: Shape,
  path: string,
  bounds: Bounds,
  report: Report,
): void {
  const [own, other] = [boundOf(reader), boundOf(writer)];
  if ((bounds === "equal" && own !== other) || (bounds === "no-smaller" && own < other))
    report(conflict("bound", [], path, spellBound(own), spellBound(other)));
  if ("extensibility" in reader && "extensibility" in writer && reader.extensibility !== writer.extensibility)
    report(conflict("extensibility", [], path, reader.extensibility, writer.extensibility));
  if (reader.kind === "enum" && writer.kind === "enum" && reader.extensibility === "final") {
    const sides = [reader, writer].map(({ enumerators }) => new Set(enumerators.map(({ value }) => value)));
    for (const one of [...reader.enumerators, ...writer.enumerators]) {
      const at = `${path} (enumerator ${one.name} of a final enum)`;
      if (!sides[0]?.has(one.value))
        report(conflict("enumerator", [undefined, one], at, "missing", "present"));
      if (!sides[1]?.has(one.value)) report(conflict("enumerator", [one], at, "present", "missing"));
    }
  }
}

export function checkIds(pairs: readonly MemberPair[], path: string, report: Report): void {
  for (const pair of pairs)
    requireSame("id", pair, `${path}.${pair[0].name}`, ({ id }) => `member ${id}`, report);
}
