import { createHash } from "node:crypto";
import type {
  DeclarationDescriptor,
  Literal,
  MemberDescriptor,
  PrimitiveName,
  StructDescriptor,
  TryConstruct,
  TypeDescriptor,
  TypeReference,
  UnionDescriptor,
} from "../cdr/index.js";
import type { Definition } from "./generated/complete/index.js";
import {
  COMPLETE_KIND,
  type Constant,
  MINIMAL_KIND,
  type SizedTypeId,
  type StandardAnnotations,
  type TypeAndDependencies,
  type TypeId,
  TypeObject,
} from "./generated/index.js";
import {
  EITHER_EQUIVALENCE,
  EXTENSIBILITY_FLAGS,
  LOOSE_FLAG,
  MEMBER_FLAG,
  NO_TYPE,
  PRIMITIVE_KINDS,
  STRING_KINDS,
  TRY_CONSTRUCT_FLAGS,
  TYPE_FLAG,
} from "./kinds.js";
import { declarationOf, membersOf } from "../cdr/references.js";

export interface HashedType extends SizedTypeId {
  readonly object: TypeObject;
}

/** The type is recursive, or holds a fixed-point number, and is not described loosely. */
export class Indescribable extends Error {}

export function nameHashOf(name: string): Uint8Array {
  return md5(name).slice(0, 4);
}

function md5(data: Uint8Array | string): Uint8Array {
  return new Uint8Array(createHash("md5").update(data).digest());
}

const plain = (kind: number): TypeId => ({ case: undefined, discriminator: kind, value: undefined });
/** Stands for a part that has no description, and so is not compared. */
const UNDESCRIBED: TypeId = {
  case: "ring_member",
  value: { equivalence: EITHER_EQUIVALENCE, hash: new Uint8Array(14), size: 0, index: 0 },
};
const tryConstructFlags = (tryConstruct: TryConstruct | undefined): number =>
  TRY_CONSTRUCT_FLAGS[tryConstruct ?? "discard"];

function memberFlags(member: MemberDescriptor & { isDefault?: true }): number {
  const flags = Object.entries(MEMBER_FLAG).filter(([name]) => member[name as keyof typeof MEMBER_FLAG]);
  return flags.reduce((sum, [, flag]) => sum | flag, tryConstructFlags(member.tryConstruct));
}

function aggregateFlags({ extensibility, nested, autoId }: StructDescriptor | UnionDescriptor): number {
  return (
    EXTENSIBILITY_FLAGS[extensibility] | (nested ? TYPE_FLAG.nested : 0) | (autoId ? TYPE_FLAG.autoIdHash : 0)
  );
}

/** Labels are 32-bit integers, whatever the discriminator's type. */
function labelOf(label: Literal, isCharacter: boolean): number {
  return isCharacter
    ? String(label).charCodeAt(0)
    : Number(BigInt.asIntN(32, BigInt(label as string | number | boolean)));
}

/**
 * The minimal or the complete TypeObjects of a type and of all that it uses, with Cyclone DDS 11's choices where the
 * standard leaves room. The two kinds differ only in their notes, and each encoder takes the notes that it has.
 */
export class TypeObjects {
  readonly root: HashedType;
  /** In order of first use, starting with the root. */
  private readonly byName = new Map<string, HashedType | undefined>();
  private readonly descriptor: TypeDescriptor;
  private readonly equivalence: number;
  private readonly isLoose: boolean;
  /** A pragma that names a member inside a member makes it a key of the inner type too. */
  private readonly keyedByPath = new Set<MemberDescriptor>();

  constructor(descriptor: TypeDescriptor, kind: "minimal" | "complete", isLoose = false) {
    this.isLoose = isLoose;
    this.descriptor = descriptor;
    this.equivalence = kind === "minimal" ? MINIMAL_KIND : COMPLETE_KIND;
    for (const path of (descriptor.kind === "struct" && descriptor.keyPaths) || [])
      this.markKeys(descriptor.name, path.split("."));
    this.root = this.named(descriptor.name);
  }

  get all(): HashedType[] {
    return [...this.byName.values()] as HashedType[];
  }

  /** Types that differ only in name have one minimal hash, which is listed once. */
  get information(): TypeAndDependencies {
    const distinct = new Map(this.all.slice(1).map(({ id, size }) => [String(id.value), { id, size }]));
    return { type: this.root, dependency_count: distinct.size, dependencies: [...distinct.values()] };
  }

  private markKeys(typeName: string, [name, ...rest]: readonly string[]): void {
    const owner = declarationOf(this.descriptor, typeName);
    const member =
      owner.kind === "struct"
        ? membersOf(this.descriptor, owner).find((one) => one.name === name)
        : undefined;
    if (member === undefined) return;
    this.keyedByPath.add(member);
    const type = this.resolve(member.type);
    if (type.kind === "named") this.markKeys(type.name, rest);
  }

  private named(name: string): HashedType {
    const known = this.byName.get(name);
    if (known !== undefined) return known;
    this.byName.set(name, undefined);
    const value = this.define(declarationOf(this.descriptor, name));
    if (this.isLoose && name === this.descriptor.name && value.value !== undefined)
      value.value.flags |= LOOSE_FLAG;
    const object = {
      case: this.equivalence === MINIMAL_KIND ? "as_minimal" : "as_complete",
      value,
    } as TypeObject;
    const bytes = TypeObject.encode(object);
    const body = bytes.subarray(4, bytes.length - (bytes[3] as number));
    const id: TypeId = { case: "hash", discriminator: this.equivalence, value: md5(body).slice(0, 14) };
    const hashed = { id, size: body.length, object: TypeObject.decode(bytes, { copy: true }) };
    this.byName.set(name, hashed);
    return hashed;
  }

  private idOf(name: string): TypeId {
    const isUnfinished = this.byName.has(name) && this.byName.get(name) === undefined;
    return isUnfinished ? this.undescribed(`${name} is recursive`) : this.named(name).id;
  }

  private undescribed(reason: string): TypeId {
    if (!this.isLoose) throw new Indescribable(reason);
    return UNDESCRIBED;
  }

  private define(declaration: DeclarationDescriptor): Definition {
    const notes = { name: declaration.name };
    const header = { notes };
    switch (declaration.kind) {
      case "typedef":
        return {
          case: "as_alias",
          value: { flags: 0, header, body: { flags: 0, type: this.identify(declaration.type), notes: {} } },
        };
      case "struct": {
        const base = declaration.base === undefined ? plain(NO_TYPE) : this.idOf(declaration.base);
        const members = declaration.members
          .filter(({ nonSerialized }) => !nonSerialized)
          .map((member) => this.member(this.keyedByPath.has(member) ? { ...member, key: true } : member));
        return {
          case: "as_struct",
          value: { flags: aggregateFlags(declaration), header: { base, notes }, members },
        };
      }
      case "union": {
        const { discriminator } = declaration;
        const selector = {
          flags: memberFlags({ ...discriminator, mustUnderstand: true }),
          type: this.identify(discriminator.type),
          notes: {},
        };
        const isCharacter = /char$/.test(this.resolve(discriminator.type).kind);
        const members = declaration.members.map((member) => ({
          ...this.member(member),
          labels: Int32Array.from(member.labels, (label) => labelOf(label, isCharacter)),
        }));
        return { case: "as_union", value: { flags: aggregateFlags(declaration), header, selector, members } };
      }
      case "enum": {
        const chosen =
          declaration.enumerators.find(({ isDefault }) => isDefault) ?? declaration.enumerators[0];
        const members = declaration.enumerators
          .toSorted((one, other) => one.value - other.value)
          .map((one) => ({
            common: { value: one.value, flags: one === chosen ? MEMBER_FLAG.isDefault : 0 },
            notes: memberNotes(one.name),
          }));
        return {
          case: "as_enum",
          value: {
            flags: EXTENSIBILITY_FLAGS[declaration.extensibility ?? "final"],
            header: { bits: declaration.bitBound, notes },
            members,
          },
        };
      }
      case "bitmask": {
        const members = declaration.flags.map(({ name, position }) => ({
          position,
          flags: 0,
          notes: memberNotes(name),
        }));
        return {
          case: "as_bitmask",
          value: {
            flags: EXTENSIBILITY_FLAGS[declaration.extensibility ?? "final"],
            header: { bits: declaration.bitBound, notes },
            members,
          },
        };
      }
      case "bitset": {
        const members = declaration.fields.map(({ name, position, width, holder }) => ({
          position,
          flags: 0,
          width,
          holder: PRIMITIVE_KINDS[holder],
          notes: memberNotes(name),
        }));
        return { case: "as_bitset", value: { flags: 0, header, members } };
      }
    }
  }

  private member(member: MemberDescriptor): {
    id: number;
    flags: number;
    type: TypeId;
    notes: ReturnType<typeof memberNotes>;
  } {
    const { unit, hashId: hash_id } = member;
    const { kind } = this.resolve(member.type);
    const standard = {
      unit,
      least: constantOf(member.min, kind),
      most: constantOf(member.max, kind),
      hash_id,
    };
    const notes = memberNotes(
      member.name,
      Object.values(standard).some((value) => value !== undefined) ? standard : undefined,
    );
    return {
      id: member.id,
      flags: memberFlags(member),
      type: this.identify(member.type, member.tryConstruct),
      notes,
    };
  }

  private resolve(type: TypeReference): TypeReference {
    const declaration = type.kind === "named" ? declarationOf(this.descriptor, type.name) : undefined;
    return declaration?.kind === "typedef" ? this.resolve(declaration.type) : type;
  }

  /** The elements of an array take the `@try_construct` of its member. */
  private identify(type: TypeReference, ofMember?: TryConstruct): TypeId {
    const size = (...bounds: readonly number[]): "small" | "large" =>
      Math.max(...bounds) < 256 ? "small" : "large";
    const headerOf = (
      tryConstruct: TryConstruct | undefined,
    ): { equivalence: number; element_flags: number } => ({
      equivalence: namesADeclaration(type) ? this.equivalence : EITHER_EQUIVALENCE,
      element_flags: tryConstructFlags(tryConstruct),
    });
    const bound = "bound" in type ? (type.bound ?? 0) : 0;
    switch (type.kind) {
      case "named":
        return this.idOf(type.name);
      case "fixed":
        return this.undescribed("XTypes has no fixed-point type");
      case "string":
      case "wstring":
        return {
          case: `${size(bound)}_string`,
          discriminator: STRING_KINDS[type.kind] + Number(size(bound) === "large"),
          value: bound,
        };
      case "sequence":
        return {
          case: `${size(bound)}_sequence`,
          value: { header: headerOf(type.tryConstruct), bound, element: this.identify(type.element) },
        };
      case "array": {
        const value = { header: headerOf(ofMember), element: this.identify(type.element) };
        return size(...type.dimensions) === "small"
          ? { case: "small_array", value: { ...value, dimensions: Uint8Array.from(type.dimensions) } }
          : { case: "large_array", value: { ...value, dimensions: Uint32Array.from(type.dimensions) } };
      }
      case "map": {
        const [element, key] = [this.identify(type.value), this.identify(type.key)];
        return {
          case: `${size(bound)}_map`,
          value: {
            header: headerOf(type.tryConstruct),
            bound,
            element,
            key_flags: tryConstructFlags(type.keyTryConstruct),
            key,
          },
        };
      }
      default:
        return plain(PRIMITIVE_KINDS[type.kind]);
    }
  }
}

function memberNotes(
  name: string,
  standard?: StandardAnnotations,
): { name: string; name_hash: Uint8Array; standard: StandardAnnotations | undefined } {
  return { name, name_hash: nameHashOf(name), standard };
}

function namesADeclaration(type: TypeReference): boolean {
  if (type.kind === "map") return namesADeclaration(type.key) || namesADeclaration(type.value);
  return "element" in type ? namesADeclaration(type.element) : type.kind === "named";
}

function constantOf(literal: Literal | undefined, kind: TypeReference["kind"]): Constant | undefined {
  if (literal === undefined || !(kind in PRIMITIVE_KINDS)) return undefined;
  const value = kind.endsWith("64")
    ? BigInt(literal as string)
    : /char|boolean/.test(kind)
      ? literal
      : Number(literal);
  return {
    case: `of_${kind === "octet" ? "uint8" : kind.replace(" ", "_")}`,
    discriminator: PRIMITIVE_KINDS[kind as PrimitiveName],
    value,
  } as Constant;
}
