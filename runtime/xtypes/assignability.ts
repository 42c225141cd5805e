import type { Extensibility } from "../cdr/index.js";
import {
  type Aggregate,
  type Conflict,
  conflict,
  type MemberPair,
  type Report,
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

export interface Place {
  readonly path: string;
  readonly depth: number;
  /** `known` if the reader knows where the value ends, `unneeded` if it reads nothing after it. */
  readonly end: "known" | "unneeded" | "unknown";
  readonly bounds: Bounds;
}

/** How an inner type is reached. A number is a collection's part: a map has its key, then its value. */
export type Step = MemberPair | "discriminator" | number;

export interface Visitor {
  readonly visit: (reader: TypeId, writer: TypeId, place: Place, step: Step) => void;
  readonly report: Report;
}

type Enum = Extract<Shape, { kind: "enum" }>;

/** Cyclone DDS 0.10 describes `int8` as `char` and `uint8` as `octet`, and the bytes are the same. */
const ALIKE: Readonly<Record<string, string>> = { int8: "char", uint8: "octet" };
const DEEPEST = 200;

/** Ends a comparison at its first conflict. */
class Refusal extends Error {}

/** Compares a reader's type with a writer's. What is unknown of either passes. */
export function compareTypes(reader: DescribedType, writer: DescribedType, terms: Terms): Outcome {
  const seen = new Set<string>();
  const visit = (readerId: TypeId, writerId: TypeId, place: Place): void => {
    const hashes = [hashOf(readerId), hashOf(writerId)];
    const identity = [...hashes, place.end, place.bounds].join();
    if (place.depth > DEEPEST || seen.has(identity)) return;
    if (!hashes.includes(undefined)) seen.add(identity);
    comparison.compare(readerId, writerId, place);
  };
  const report = ({ message }: Conflict): never => {
    throw new Refusal(message);
  };
  const comparison = new Comparison(reader.library, writer.library, terms, { visit, report });
  const { counterparts } = comparison;
  try {
    visit(reader.id, writer.id, outermost(terms.name));
    return { conflict: undefined, counterparts };
  } catch (error) {
    if (error instanceof Refusal) return { conflict: error.message, counterparts };
    throw error;
  }
}

export function outermost(path: string): Place {
  return { path, depth: 0, end: "known", bounds: "any" };
}

/** Compares two types one level deep, and leaves it to a visitor to go on with what they hold. */
export class Comparison {
  readonly counterparts = new Map<string, Extensibility>();
  private readonly readerTypes: TypeLibrary;
  private readonly writerTypes: TypeLibrary;
  private readonly terms: Terms;
  private readonly visit: Visitor["visit"];
  private readonly report: Report;

  constructor(readerTypes: TypeLibrary, writerTypes: TypeLibrary, terms: Terms, visitor: Visitor) {
    this.readerTypes = readerTypes;
    this.writerTypes = writerTypes;
    this.terms = terms;
    this.visit = visitor.visit;
    this.report = visitor.report;
  }

  compare(readerId: TypeId, writerId: TypeId, place: Place): void {
    const { path, depth, bounds } = place;
    const [reader, writer] = [shapeOf(readerId, this.readerTypes), shapeOf(writerId, this.writerTypes)];
    if (reader.kind === "unknown" || writer.kind === "unknown") return;
    const { rigour } = this.terms;
    if (!areAlike(reader, writer) && !(rigour === "layout" && holdSameNumbers(reader, writer)))
      return this.report(conflict("type", [], path, nameOf(reader), nameOf(writer)));
    if (rigour === "strict") checkShapes(reader, writer, path, bounds, this.report);
    if (reader.kind === "collection" && writer.kind === "collection") {
      const inner: Place = {
        path: `${path}[]`,
        depth: depth + 1,
        end: "unknown",
        bounds: bounds === "equal" ? bounds : "any",
      };
      for (const [index, part] of reader.parts.entries())
        this.visit(part, writer.parts[index] as TypeId, inner, index);
    } else if (reader.kind === "enum" && writer.kind === "enum") {
      compareEnums(reader, writer, path, this.report);
    } else if ("members" in reader && "members" in writer) {
      this.compareAggregates(...this.adapted(reader, writer, path), place);
    }
  }

  private adapted(reader: Aggregate, writer: Aggregate, path: string): [Aggregate, Aggregate] {
    const { adaptable } = this.terms;
    const [own, { extensibility }] = adaptable?.side === "reader" ? [reader, writer] : [writer, reader];
    if (own.declared === undefined || !adaptable?.names.has(own.declared)) return [reader, writer];
    if ((this.counterparts.get(own.declared) ?? extensibility) !== extensibility) {
      const message = `${path} is ${extensibility} on one side, unlike another use of ${own.declared}`;
      this.report({ aspect: "extensibility", parts: [], message });
    }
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
    if (layoutOf(reader) !== layoutOf(writer))
      this.report(conflict("extensibility", [], path, reader.extensibility, writer.extensibility));
    const isDelimited = layoutOf(reader) !== "final";
    const pairs = this.pair(reader, writer, place, isDelimited);
    if (rigour === "strict") checkIds(pairs, path, this.report);
    // Inside another type, Cyclone wants a final one to be the very same.
    const isFixed = place.bounds === "equal" || (writer.extensibility === "final" && end !== "known");
    const inner = { depth: depth + 1, end: "unknown", bounds: isFixed ? "equal" : "any" } as const;
    if (reader.selector !== undefined && writer.selector !== undefined)
      this.visit(
        reader.selector,
        writer.selector,
        { ...inner, path: `${path} (discriminator)` },
        "discriminator",
      );
    // The keys of an inner type seldom count, and vendors mark those of a pragma differently.
    const comparesKeys = rigour !== "layout" || depth === 0;
    for (const pair of pairs) {
      const [own, other] = pair;
      const at = `${path}.${own.name}`;
      if (comparesKeys)
        requireSame("key", pair, at, ({ isKey }) => (isKey ? "a key" : "no key"), this.report);
      const hasHeader = reader.extensibility === "mutable" || (own.isOptional && encoding === "xcdr1");
      const isLast = reader.kind === "union" || own === reader.members.at(-1);
      const within: Place = {
        ...inner,
        path: at,
        end: hasHeader ? "known" : isLast && (isDelimited || end !== "unknown") ? "unneeded" : "unknown",
        bounds: own.isKey && !isFixed ? "no-smaller" : inner.bounds,
      };
      this.visit(own.type, other.type, within, pair);
    }
    if (comparesKeys || reader.extensibility === "mutable")
      checkUnpaired(reader, writer, pairs, path, this.report);
    if (pairs.length === 0 && reader.members.length > 0 && writer.members.length > 0) {
      const message = `the two types of ${path} have no member in common`;
      this.report({ aspect: "common-members", parts: [], message });
    }
  }

  private pair(reader: Aggregate, writer: Aggregate, place: Place, isDelimited: boolean): MemberPair[] {
    const { path, depth, end } = place;
    const isLoose = this.terms.rigour === "layout";
    if (reader.kind === "union")
      return pairByLabel(reader, writer, path, isDelimited || end !== "unknown", this.report);
    if (reader.extensibility === "mutable") return pairById(reader, writer, path, isLoose, this.report);
    const pairs = pairByPlace(reader, writer, path, isLoose, this.report);
    const mayLack =
      isDelimited || (reader.extensibility !== "final" && (isLoose ? end === "known" : depth === 0));
    const maySkip = mayLack || (isLoose && end !== "unknown");
    for (const lacked of mayLack ? [] : reader.members.slice(pairs.length))
      this.report(conflict("presence", [lacked], `${path}.${lacked.name}`, "present", "missing"));
    for (const skipped of maySkip ? [] : writer.members.slice(pairs.length))
      this.report(
        conflict("presence", [undefined, skipped], `${path}.${skipped.name}`, "missing", "present"),
      );
    return pairs;
  }
}

function checkUnpaired(
  reader: Aggregate,
  writer: Aggregate,
  pairs: readonly MemberPair[],
  path: string,
  report: Report,
): void {
  const [read, written] = [new Set(pairs.map(([own]) => own)), new Set(pairs.map(([, other]) => other))];
  for (const own of reader.members)
    if (own.isKey && !read.has(own))
      report(conflict("key", [own], `${path}.${own.name}`, "a key", "missing"));
  for (const other of writer.members) {
    if (written.has(other)) continue;
    const at = `${path}.${other.name}`;
    if (other.isKey) report(conflict("key", [undefined, other], at, "missing", "a key"));
    else if (other.mustUnderstand && !other.isOptional)
      report(conflict("must-understand", [undefined, other], at, "missing", "marked @must_understand"));
  }
}

/** A name must keep its value, and a value its name. */
function compareEnums(reader: Enum, writer: Enum, path: string, report: Report): void {
  const byName = new Map(writer.enumerators.map((one) => [one.nameHash, one]));
  const byValue = new Map(writer.enumerators.map((one) => [one.value, one]));
  for (const own of reader.enumerators) {
    const [sameName, sameValue] = [byName.get(own.nameHash), byValue.get(own.value)];
    if (sameName !== undefined)
      requireSame(
        "enumerator",
        [own, sameName],
        `${path} (enumerator ${own.name})`,
        ({ value }) => String(value),
        report,
      );
    else if (sameValue !== undefined)
      report(
        conflict("enumerator", [own, sameValue], `${path} (value ${own.value})`, own.name, sameValue.name),
      );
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
