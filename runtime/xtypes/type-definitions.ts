import { createHash } from "node:crypto";
import type {
  DeclarationDescriptor,
  Literal,
  MemberDescriptor,
  PrimitiveName,
  StructDescriptor,
  TryConstruct,
  TypeReference,
  UnionDescriptor,
} from "../cdr/index.js";
import type { Definition } from "./generated/complete/index.js";
import type { Constant, StandardAnnotations, TypeId } from "./generated/index.js";
import {
  EITHER_EQUIVALENCE,
  EXTENSIBILITY_FLAGS,
  MEMBER_FLAG,
  NO_TYPE,
  PRIMITIVE_KINDS,
  STRING_KINDS,
  TRY_CONSTRUCT_FLAGS,
  TYPE_FLAG,
} from "./kinds.js";

export function nameHashOf(name: string): Uint8Array {
  return md5(name).slice(0, 4);
}

export function md5(data: Uint8Array | string): Uint8Array {
  return new Uint8Array(createHash("md5").update(data).digest());
}

const plain = (kind: number): TypeId => ({ case: undefined, discriminator: kind, value: undefined });
/** Stands for a part that has no description, and so is not compared. */
export const UNDESCRIBED: TypeId = {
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

/** What a definition needs to know of the types around it. */
export interface DefinitionContext {
  readonly equivalence: number;
  readonly keyedByPath?: ReadonlySet<MemberDescriptor>;
  declarationOf(name: string): DeclarationDescriptor;
  idOf(name: string): TypeId;
  undescribed(reason: string): TypeId;
}

/** Gives the body of a declaration's TypeObject, with Cyclone DDS 11's choices where the standard leaves room. */
export class TypeDefiner {
  private readonly context: DefinitionContext;

  constructor(context: DefinitionContext) {
    this.context = context;
  }

  define(declaration: DeclarationDescriptor): Definition {
    const notes = { name: declaration.name };
    const header = { notes };
    switch (declaration.kind) {
      case "typedef":
        return {
          case: "as_alias",
          value: { flags: 0, header, body: { flags: 0, type: this.identify(declaration.type), notes: {} } },
        };
      case "struct": {
        const base = declaration.base === undefined ? plain(NO_TYPE) : this.context.idOf(declaration.base);
        const members = declaration.members
          .filter(({ nonSerialized }) => !nonSerialized)
          .map((member) =>
            this.member(this.context.keyedByPath?.has(member) ? { ...member, key: true } : member),
          );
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

  resolve(type: TypeReference): TypeReference {
    const declaration = type.kind === "named" ? this.context.declarationOf(type.name) : undefined;
    return declaration?.kind === "typedef" ? this.resolve(declaration.type) : type;
  }

  /** The elements of an array take the `@try_construct` of its member. */
  private identify(type: TypeReference, ofMember?: TryConstruct): TypeId {
    const size = (...bounds: readonly number[]): "small" | "large" =>
      Math.max(...bounds) < 256 ? "small" : "large";
    const headerOf = (
      tryConstruct: TryConstruct | undefined,
    ): { equivalence: number; element_flags: number } => ({
      equivalence: namesADeclaration(type) ? this.context.equivalence : EITHER_EQUIVALENCE,
      element_flags: tryConstructFlags(tryConstruct),
    });
    const bound = "bound" in type ? (type.bound ?? 0) : 0;
    switch (type.kind) {
      case "named":
        return this.context.idOf(type.name);
      case "fixed":
        return this.context.undescribed("XTypes has no fixed-point type");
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
