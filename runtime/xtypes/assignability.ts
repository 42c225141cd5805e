import type { Extensibility } from "../cdr/index.js";
import {
  type Aggregate,
  Conflict,
  conflict,
  type MemberPair,
  requireSame,
  type Terms,
} from "./comparison.js";
import type { TypeId } from "./generated/index.js";
import { pairById, pairByLabel, pairByPlace } from "./member-pairs.js";
import { hashOf, type Shape, shapeOf, type TypeLibrary } from "./shapes.js";
import { type Bounds, checkIds, checkShapes } from "./strict-rules.js";

export interface DescribedType {
  readonly id: TypeId;
  readonly library: TypeLibrary;
}

export interface Outcome {
  /** Why samples of the writer's type cannot be read as the reader's, if they cannot. */
  readonly conflict: string | undefined;
  /** What the other side has for each adaptable type that was met. */
  readonly counterparts: ReadonlyMap<string, Extensibility>;
}

interface Place {
  readonly path: string;
  readonly depth: number;
  /** `known` if the reader knows where the value ends, `unneeded` if it reads nothing after it. */
  readonly end: "known" | "unneeded" | "unknown";
  readonly bounds: Bounds;
}

type Enum = Extract<Shape, { kind: "enum" }>;

/** Cyclone DDS 0.10 describes `int8` as `char` and `uint8` as `octet`, and the bytes are the same. */
const ALIKE: Readonly<Record<string, string>> = { int8: "char", uint8: "octet" };
const DEEPEST = 200;

/** Compares a reader's type with a writer's. What is unknown of either passes. */
export function compareTypes(reader: DescribedType, writer: DescribedType, terms: Terms): Outcome {
  const comparison = new Comparison(reader.library, writer.library, terms);
  const { counterparts } = comparison;
  try {
    comparison.compare(reader.id, writer.id, { path: terms.name, depth: 0, end: "known", bounds: "any" });
    return { conflict: undefined, counterparts };
  } catch (error) {
    if (error instanceof Conflict) return { conflict: error.message, counterparts };
    throw error;
  }
}

class Comparison {
  readonly counterparts = new Map<string, Extensibility>();
  private readonly seen = new Set<string>();
  private readonly readerTypes: TypeLibrary;
  private readonly writerTypes: TypeLibrary;
  private readonly terms: Terms;

  constructor(readerTypes: TypeLibrary, writerTypes: TypeLibrary, terms: Terms) {
    this.readerTypes = readerTypes;
    this.writerTypes = writerTypes;
    this.terms = terms;
  }

  compare(readerId: TypeId, writerId: TypeId, place: Place): void {
    const { path, depth, end, bounds } = place;
    const hashes = [hashOf(readerId), hashOf(writerId)];
    const visit = [...hashes, end, bounds].join();
    if (depth > DEEPEST || this.seen.has(visit)) return;
    if (!hashes.includes(undefined)) this.seen.add(visit);
    const [reader, writer] = [shapeOf(readerId, this.readerTypes), shapeOf(writerId, this.writerTypes)];
    if (reader.kind === "unknown" || writer.kind === "unknown") return;
    const { rigour } = this.terms;
    if (!areAlike(reader, writer) && !(rigour === "layout" && holdSameNumbers(reader, writer)))
      conflict(path, nameOf(reader), nameOf(writer));
    if (rigour === "strict") checkShapes(reader, writer, path, bounds);
    if (reader.kind === "collection" && writer.kind === "collection") {
      for (const [index, part] of reader.parts.entries()) {
        this.compare(part, writer.parts[index] as TypeId, {
          path: `${path}[]`,
          depth: depth + 1,
          end: "unknown",
          bounds: bounds === "equal" ? bounds : "any",
        });
      }
    } else if (reader.kind === "enum" && writer.kind === "enum") {
      compareEnums(reader, writer, path);
    } else if ("members" in reader && "members" in writer) {
      this.compareAggregates(...this.adapted(reader, writer, path), place);
    }
  }

  private adapted(reader: Aggregate, writer: Aggregate, path: string): [Aggregate, Aggregate] {
    const { adaptable } = this.terms;
    const [own, { extensibility }] = adaptable?.side === "reader" ? [reader, writer] : [writer, reader];
    if (own.declared === undefined || !adaptable?.names.has(own.declared)) return [reader, writer];
    if ((this.counterparts.get(own.declared) ?? extensibility) !== extensibility)
      throw new Conflict(`${path} is ${extensibility} on one side, unlike another use of ${own.declared}`);
    this.counterparts.set(own.declared, extensibility);
    return extensibility === "final"
      ? [
          { ...reader, extensibility },
          { ...writer, extensibility },
        ]
      : [reader, writer];
  }

  private compareAggregates(reader: Aggregate, writer: Aggregate, place: Place): void {
    const { path, depth, end } = place;
    const { encoding, rigour } = this.terms;
    // XCDR1 writes an appendable type as a final one.
    const layoutOf = ({ extensibility }: Aggregate): Extensibility =>
      encoding === "xcdr1" && extensibility === "appendable" ? "final" : extensibility;
    if (layoutOf(reader) !== layoutOf(writer)) conflict(path, reader.extensibility, writer.extensibility);
    const isDelimited = layoutOf(reader) !== "final";
    const pairs = this.pair(reader, writer, place, isDelimited);
    if (rigour === "strict") checkIds(pairs, path);
    // Inside another type, Cyclone wants a final one to be the very same.
    const isFixed = place.bounds === "equal" || (writer.extensibility === "final" && end !== "known");
    const inner = { depth: depth + 1, end: "unknown", bounds: isFixed ? "equal" : "any" } as const;
    if (reader.selector !== undefined && writer.selector !== undefined)
      this.compare(reader.selector, writer.selector, { ...inner, path: `${path} (discriminator)` });
    // The keys of an inner type seldom count, and vendors mark those of a pragma differently.
    const comparesKeys = rigour !== "layout" || depth === 0;
    for (const pair of pairs) {
      const [own, other] = pair;
      const at = `${path}.${own.name}`;
      if (comparesKeys) requireSame(at, pair, ({ isKey }) => (isKey ? "a key" : "no key"));
      const hasHeader = reader.extensibility === "mutable" || (own.isOptional && encoding === "xcdr1");
      const isLast = reader.kind === "union" || own === reader.members.at(-1);
      this.compare(own.type, other.type, {
        ...inner,
        path: at,
        end: hasHeader ? "known" : isLast && (isDelimited || end !== "unknown") ? "unneeded" : "unknown",
        bounds: own.isKey && !isFixed ? "no-smaller" : inner.bounds,
      });
    }
    if (comparesKeys || reader.extensibility === "mutable") checkUnpaired(reader, writer, pairs, path);
    if (pairs.length === 0 && reader.members.length > 0 && writer.members.length > 0)
      throw new Conflict(`the two types of ${path} have no member in common`);
  }

  private pair(reader: Aggregate, writer: Aggregate, place: Place, isDelimited: boolean): MemberPair[] {
    const { path, depth, end } = place;
    const isLoose = this.terms.rigour === "layout";
    if (reader.kind === "union") return pairByLabel(reader, writer, path, isDelimited || end !== "unknown");
    if (reader.extensibility === "mutable") return pairById(reader, writer, path, isLoose);
    const pairs = pairByPlace(reader, writer, path, isLoose);
    const mayLack =
      isDelimited || (reader.extensibility !== "final" && (isLoose ? end === "known" : depth === 0));
    const maySkip = mayLack || (isLoose && end !== "unknown");
    const [lacked, skipped] = [reader.members[pairs.length], writer.members[pairs.length]];
    if (!mayLack && lacked !== undefined) conflict(`${path}.${lacked.name}`, "present", "missing");
    if (!maySkip && skipped !== undefined) conflict(`${path}.${skipped.name}`, "missing", "present");
    return pairs;
  }
}

function checkUnpaired(
  reader: Aggregate,
  writer: Aggregate,
  pairs: readonly MemberPair[],
  path: string,
): void {
  const [read, written] = [new Set(pairs.map(([own]) => own)), new Set(pairs.map(([, other]) => other))];
  const lacked = reader.members.find((own) => own.isKey && !read.has(own));
  if (lacked !== undefined) conflict(`${path}.${lacked.name}`, "a key", "missing");
  const needed = writer.members.find(
    (other) => (other.isKey || (other.mustUnderstand && !other.isOptional)) && !written.has(other),
  );
  if (needed !== undefined)
    conflict(`${path}.${needed.name}`, "missing", needed.isKey ? "a key" : "marked @must_understand");
}

/** A name must keep its value, and a value its name. */
function compareEnums(reader: Enum, writer: Enum, path: string): void {
  const byName = new Map(writer.enumerators.map((one) => [one.nameHash, one]));
  const byValue = new Map(writer.enumerators.map((one) => [one.value, one]));
  for (const own of reader.enumerators) {
    const [sameName, sameValue] = [byName.get(own.nameHash), byValue.get(own.value)];
    if (sameName !== undefined)
      requireSame(`${path} (enumerator ${own.name})`, [own.value, sameName.value], String);
    else if (sameValue !== undefined) conflict(`${path} (value ${own.value})`, own.name, sameValue.name);
  }
}

function areAlike(reader: Shape, writer: Shape): boolean {
  const [own, other] = [nameOf(reader), nameOf(writer)];
  return (ALIKE[own] ?? own) === (ALIKE[other] ?? other);
}

/** An enum and an integer of its size, or a character and a byte. */
function holdSameNumbers(reader: Shape, writer: Shape): boolean {
  const standsFor = (one: Shape, other: Shape): boolean => {
    const integer = nameOf(other).replace("octet", "uint8").replace(/^u/, "");
    return one.kind === "enum"
      ? integer === `int${8 * one.bytes}`
      : nameOf(one) === "char" && integer === "int8";
  };
  return standsFor(reader, writer) || standsFor(writer, reader);
}

function nameOf(shape: Shape): string {
  if (shape.kind === "enum") return `a ${8 * shape.bytes}-bit enum`;
  return "name" in shape ? shape.name : `a ${shape.kind}`;
}
