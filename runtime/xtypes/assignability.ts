import type { Encoding } from "../cdr/index.js";
import type { TypeId } from "./generated/index.js";
import { hashOf, type Shape, type ShapeMember, shapeOf, type TypeLibrary } from "./shapes.js";

interface DescribedType {
  readonly id: TypeId;
  readonly library: TypeLibrary;
}

type Aggregate = Extract<Shape, { kind: "struct" | "union" }>;

/** Where two types part, and how. */
class Conflict extends Error {}

/** Cyclone DDS 0.10 describes `int8` as `char` and `uint8` as `octet`, and the bytes are the same. */
const ALIKE: Readonly<Record<string, string>> = { int8: "char", uint8: "octet" };
const DEEPEST = 200;

/**
 * Why samples of the writer's type cannot be read as the reader's, or undefined if they can (XTypes 1.3, section 7.2.4).
 * Bounds and new enumerators are left to decoding, as the standard's defaults say, and what is unknown passes.
 */
export function findConflict(
  reader: DescribedType,
  writer: DescribedType,
  encoding: Encoding,
  name: string,
): string | undefined {
  const seen = new Set<string>();

  function conflict(path: string, inReader: string, inWriter: string): never {
    throw new Conflict(`${path} is ${inReader} in the reader's type, but ${inWriter} in the writer's`);
  }

  function compare(own: TypeId, other: TypeId, path: string, depth: number): void {
    const [ownHash, otherHash] = [hashOf(own), hashOf(other)];
    if (depth > DEEPEST || seen.has(`${ownHash} ${otherHash}`)) return;
    if (ownHash !== undefined && otherHash !== undefined) seen.add(`${ownHash} ${otherHash}`);
    const [ours, theirs] = [shapeOf(own, reader.library), shapeOf(other, writer.library)];
    if (ours.kind === "unknown" || theirs.kind === "unknown") return;
    const [ourName, theirName] = [nameOf(ours), nameOf(theirs)];
    if ((ALIKE[ourName] ?? ourName) !== (ALIKE[theirName] ?? theirName)) conflict(path, ourName, theirName);
    if (ours.kind === "collection" && theirs.kind === "collection") {
      for (const [index, part] of ours.parts.entries())
        compare(part, theirs.parts[index] as TypeId, `${path}[]`, depth + 1);
    } else if (ours.kind === "enum" && theirs.kind === "enum") {
      const values = new Map(theirs.enumerators.map(({ nameHash, value }) => [nameHash, value]));
      const moved = ours.enumerators.find(({ nameHash, value }) => (values.get(nameHash) ?? value) !== value);
      if (moved !== undefined)
        conflict(
          `${path} (enumerator ${moved.name})`,
          String(moved.value),
          String(values.get(moved.nameHash)),
        );
    } else if ("members" in ours && "members" in theirs) {
      compareAggregates(ours, theirs, path, depth);
    }
  }

  function compareAggregates(ours: Aggregate, theirs: Aggregate, path: string, depth: number): void {
    // XCDR1 writes an appendable type as a final one.
    const layoutOf = ({ extensibility }: Aggregate): string =>
      encoding === "xcdr1" && extensibility === "appendable" ? "final" : extensibility;
    if (layoutOf(ours) !== layoutOf(theirs)) conflict(path, ours.extensibility, theirs.extensibility);
    const mayGrow = ours.extensibility !== "final" && (encoding === "xcdr2" || depth === 0);
    if (ours.selector !== undefined && theirs.selector !== undefined)
      compare(ours.selector, theirs.selector, `${path} (discriminator)`, depth + 1);
    const pairs =
      ours.kind === "union"
        ? pairByLabel(ours, theirs)
        : ours.extensibility === "mutable"
          ? pairById(ours, theirs, path)
          : pairByPlace(ours, theirs, path, mayGrow);
    for (const [own, other] of pairs) {
      if (own.isKey !== other.isKey)
        conflict(`${path}.${own.name}`, own.isKey ? "a key" : "no key", other.isKey ? "a key" : "no key");
      compare(own.type, other.type, `${path}.${own.name}`, depth + 1);
    }
    const [inOurs, inTheirs] = [new Set(pairs.map(([own]) => own)), new Set(pairs.map(([, other]) => other))];
    const lacked = ours.members.find((own) => own.isKey && !inOurs.has(own));
    if (lacked !== undefined) conflict(`${path}.${lacked.name}`, "a key", "missing");
    const needed = theirs.members.find(
      (other) => (other.isKey || (other.mustUnderstand && !other.isOptional)) && !inTheirs.has(other),
    );
    if (needed !== undefined)
      conflict(`${path}.${needed.name}`, "missing", needed.isKey ? "a key" : "marked @must_understand");
    if (pairs.length === 0 && ours.members.length > 0 && theirs.members.length > 0)
      throw new Conflict(`the two types of ${path} have no member in common`);
  }

  function pairByPlace(
    ours: Aggregate,
    theirs: Aggregate,
    path: string,
    mayGrow: boolean,
  ): [ShapeMember, ShapeMember][] {
    const pairs = ours.members
      .slice(0, theirs.members.length)
      .map((own, index): [ShapeMember, ShapeMember] => [own, theirs.members[index] as ShapeMember]);
    for (const [index, [own, other]] of pairs.entries()) {
      if (own.nameHash !== other.nameHash) conflict(`member ${index + 1} of ${path}`, own.name, other.name);
      if (own.isOptional !== other.isOptional)
        conflict(
          `${path}.${own.name}`,
          own.isOptional ? "optional" : "required",
          other.isOptional ? "optional" : "required",
        );
    }
    const [ourExtra, theirExtra] = [ours.members[pairs.length], theirs.members[pairs.length]];
    if (!mayGrow && ourExtra !== undefined) conflict(`${path}.${ourExtra.name}`, "present", "missing");
    if (!mayGrow && theirExtra !== undefined) conflict(`${path}.${theirExtra.name}`, "missing", "present");
    return pairs;
  }

  function pairById(ours: Aggregate, theirs: Aggregate, path: string): [ShapeMember, ShapeMember][] {
    const byId = new Map(theirs.members.map((other) => [other.id, other]));
    const byName = new Map(theirs.members.map((other) => [other.nameHash, other]));
    return ours.members.flatMap((own): [ShapeMember, ShapeMember][] => {
      const [sameId, sameName] = [byId.get(own.id), byName.get(own.nameHash)];
      if (sameName !== undefined && sameName.id !== own.id)
        conflict(`${path}.${own.name}`, `member ${own.id}`, `member ${sameName.id}`);
      if (sameId !== undefined && sameId.nameHash !== own.nameHash)
        conflict(`the member of ${path} with id ${own.id}`, own.name, sameId.name);
      return sameId === undefined ? [] : [[own, sameId]];
    });
  }

  try {
    compare(reader.id, writer.id, name, 0);
    return undefined;
  } catch (error) {
    if (error instanceof Conflict) return error.message;
    throw error;
  }
}

/** By label and not by id, since Cyclone's versions number a union's members differently. */
function pairByLabel(ours: Aggregate, theirs: Aggregate): [ShapeMember, ShapeMember][] {
  const index = ({ members }: Aggregate): Map<number | "default", ShapeMember> =>
    new Map(members.flatMap((member) => member.labels.map((label) => [label, member] as const)));
  const [own, other] = [index(ours), index(theirs)];
  return [...new Set([...own.keys(), ...other.keys()])].flatMap((label): [ShapeMember, ShapeMember][] => {
    const [first, second] = [own.get(label) ?? own.get("default"), other.get(label) ?? other.get("default")];
    return first === undefined || second === undefined ? [] : [[first, second]];
  });
}

function nameOf(shape: Shape): string {
  if (shape.kind === "enum") return `a ${8 * shape.bytes}-bit enum`;
  return "name" in shape ? shape.name : `a ${shape.kind}`;
}
