import type {
  CaseDescriptor,
  DeclarationDescriptor,
  Literal,
  MemberDescriptor,
  PrimitiveName,
  StructDescriptor,
  TypeDescriptor,
  TypeReference,
  UnionDescriptor,
} from "../cdr/index.js";
import { declarationOf, membersOf } from "../cdr/references.js";

/** A type as the wire has it, with no typedefs and no constraints. A bitset is the integer that holds it. */
export type Shape =
  | {
      readonly kind: "scalar";
      readonly name: PrimitiveName;
      readonly isEnumerated: boolean;
      readonly zero?: Literal | undefined;
    }
  | {
      readonly kind: "bitset";
      readonly name: PrimitiveName;
      readonly fields: readonly { name: string; position: number; width: number; holder: PrimitiveName }[];
    }
  | { readonly kind: "string" | "wstring" }
  | { readonly kind: "fixed"; readonly digits: number; readonly scale: number }
  | {
      readonly kind: "list";
      readonly element: Shape;
      readonly length: number | undefined;
      readonly isInner?: boolean;
    }
  | { readonly kind: "map"; readonly key: Shape; readonly value: Shape }
  | Aggregate;

export interface Field extends Pick<
  CaseDescriptor,
  "name" | "id" | "optional" | "mustUnderstand" | "default"
> {
  readonly shape: Shape;
  readonly labels?: readonly Literal[];
  readonly isDefault?: true;
}

export interface Aggregate {
  readonly kind: "struct" | "union";
  readonly declaration: StructDescriptor | UnionDescriptor;
  readonly extensibility: StructDescriptor["extensibility"];
  /** A union's first is its discriminator. */
  readonly fields: Field[];
}

type Paths = readonly (readonly string[])[];

function holderOf(bits: number, isSigned: boolean): PrimitiveName {
  return `${isSigned ? "" : "u"}int${[8, 16, 32].find((size) => bits <= size) ?? 64}` as PrimitiveName;
}

/** The shapes of one descriptor: of its samples, and of its key in both forms. */
export class Shapes {
  private readonly root: TypeDescriptor;
  private readonly aggregates = new Map<string, Aggregate>();

  constructor(root: TypeDescriptor) {
    this.root = root;
  }

  get sample(): Aggregate {
    return this.named(this.root) as Aggregate;
  }

  /** As it is sent, or with `isFlat` as it is hashed. */
  key(isFlat: boolean): Aggregate {
    return this.project(this.sample, this.statedKey(this.root), isFlat, []);
  }

  private of(type: TypeReference): Shape {
    switch (type.kind) {
      case "named":
        return this.named(declarationOf(this.root, type.name));
      case "string":
      case "wstring":
      case "fixed":
        return type;
      case "sequence":
        return { kind: "list", element: this.of(type.element), length: undefined };
      case "array": {
        const inner = (shape: Shape): Shape =>
          shape.kind === "list" && shape.length !== undefined ? { ...shape, isInner: true } : shape;
        return type.dimensions.reduceRight(
          (element: Shape, length) => ({ kind: "list", element: inner(element), length }),
          this.of(type.element),
        );
      }
      case "map":
        return { kind: "map", key: this.of(type.key), value: this.of(type.value) };
      default:
        return { kind: "scalar", name: type.kind, isEnumerated: false };
    }
  }

  private named(declaration: DeclarationDescriptor): Shape {
    switch (declaration.kind) {
      case "typedef":
        return this.of(declaration.type);
      case "enum": {
        const { enumerators, bitBound } = declaration;
        const zero = (enumerators.find(({ isDefault }) => isDefault) ?? enumerators[0])?.value;
        return {
          kind: "scalar",
          name: holderOf(
            bitBound,
            enumerators.some(({ value }) => value < 0),
          ),
          isEnumerated: true,
          zero,
        };
      }
      case "bitmask":
        return { kind: "scalar", name: holderOf(declaration.bitBound, false), isEnumerated: true };
      case "bitset":
        return { kind: "bitset", name: holderOf(declaration.bits, false), fields: declaration.fields };
    }
    const known = this.aggregates.get(declaration.name);
    if (known !== undefined) return known;
    const aggregate: Aggregate = {
      kind: declaration.kind,
      declaration,
      extensibility: declaration.extensibility,
      fields: [],
    };
    this.aggregates.set(declaration.name, aggregate);
    aggregate.fields.push(
      ...this.sent(declaration).map((member) => ({ ...member, shape: this.of(member.type) })),
    );
    return aggregate;
  }

  private sent(declaration: StructDescriptor | UnionDescriptor): MemberDescriptor[] {
    const members = membersOf(this.root, declaration).filter(({ nonSerialized }) => !nonSerialized);
    return declaration.kind === "union" ? [declaration.discriminator, ...members] : members;
  }

  private statedKey(declaration: StructDescriptor | UnionDescriptor): Paths {
    if (declaration.kind === "union") return declaration.discriminator.key ? [["discriminator"]] : [];
    const inherited =
      declaration.base === undefined
        ? []
        : this.statedKey(declarationOf(this.root, declaration.base) as StructDescriptor);
    return (
      declaration.keyPaths?.map((path) => path.split(".")) ?? [
        ...inherited,
        ...declaration.members.filter(({ key }) => key).map(({ name }) => [name]),
      ]
    );
  }

  private project(
    aggregate: Aggregate,
    paths: Paths,
    isFlat: boolean,
    open: readonly Aggregate[],
  ): Aggregate {
    const candidates = aggregate.kind === "union" ? aggregate.fields.slice(0, 1) : aggregate.fields;
    const fields = candidates.flatMap((field) => {
      const tails = paths.filter(([head]) => head === field.name).map((path) => path.slice(1));
      return tails.length === 0
        ? []
        : [
            {
              ...field,
              shape: this.projectShape(
                field.shape,
                tails.some(({ length }) => length === 0) ? undefined : tails,
                isFlat,
                open,
              ),
            },
          ];
    });
    if (isFlat) fields.sort((one, other) => one.id - other.id);
    return {
      ...aggregate,
      kind: "struct",
      extensibility: isFlat ? "final" : aggregate.extensibility,
      fields,
    };
  }

  /** The elements of an array that a key names, as a final struct whose members are named by their indices. */
  private elementsOf(shape: Shape, paths: Paths): Aggregate {
    const indices = [...new Set(paths.map(([index]) => Number(index)))].sort((one, other) => one - other);
    const fields = indices.map((id) => ({ name: String(id), id, shape }));
    return { kind: "struct", declaration: this.root, extensibility: "final", fields };
  }

  /** Inside a key, a struct without a key of its own counts whole, and a union by its discriminator. */
  private projectShape(
    shape: Shape,
    paths: Paths | undefined,
    isFlat: boolean,
    open: readonly Aggregate[],
  ): Shape {
    if (shape.kind === "list" && paths !== undefined)
      return this.project(this.elementsOf(shape.element, paths), paths, isFlat, open);
    if (shape.kind === "list")
      return { ...shape, element: this.projectShape(shape.element, undefined, isFlat, open) };
    if (!("declaration" in shape) || (paths === undefined && open.includes(shape))) return shape;
    const stated = this.statedKey(shape.declaration);
    const whole = this.sent(shape.declaration)
      .filter(({ key }) => key !== false)
      .map(({ name }) => [name]);
    return this.project(shape, paths ?? (stated.length > 0 ? stated : whole), isFlat, [...open, shape]);
  }
}

/** Whether XCDR2 puts a length in front of a collection. Fast-CDR goes by a map's values alone, and takes enums for primitives. */
export function isDelimited(shape: Shape & { kind: "list" | "map" }, isFastCdr: boolean): boolean {
  const needs = (part: Shape): boolean => part.kind !== "scalar" || (part.isEnumerated && !isFastCdr);
  if (shape.kind === "map") return needs(shape.value) || (!isFastCdr && needs(shape.key));
  const innermost = (part: Shape): Shape =>
    part.kind === "list" && part.isInner ? innermost(part.element) : part;
  return !shape.isInner && needs(innermost(shape.element));
}

/** The member that a discriminator selects. */
export function selectedBy({ fields }: Aggregate, discriminator: unknown): Field | undefined {
  return (
    fields.find(({ labels }) => labels?.some((label) => String(label) === String(discriminator))) ??
    fields.find(({ isDefault }) => isDefault)
  );
}
