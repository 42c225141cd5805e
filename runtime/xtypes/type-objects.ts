import type { DeclarationDescriptor, MemberDescriptor, TypeDescriptor } from "../cdr/index.js";
import { declarationOf, membersOf } from "../cdr/references.js";
import {
  COMPLETE_KIND,
  MINIMAL_KIND,
  type SizedTypeId,
  type TypeAndDependencies,
  type TypeId,
  TypeObject,
} from "./generated/index.js";
import { LOOSE_FLAG } from "./kinds.js";
import { md5, TypeDefiner, UNDESCRIBED } from "./type-definitions.js";

export interface HashedType extends SizedTypeId {
  readonly object: TypeObject;
}

/** The type is recursive, or holds a fixed-point number, and is not described loosely. */
export class Indescribable extends Error {}

/**
 * The minimal or the complete TypeObjects of a type and of all that it uses. The two kinds differ only in their
 * notes, and each encoder takes the notes that it has.
 */
export class TypeObjects {
  readonly root: HashedType;
  /** In order of first use, starting with the root. */
  private readonly byName = new Map<string, HashedType | undefined>();
  private readonly descriptor: TypeDescriptor;
  private readonly equivalence: number;
  private readonly isLoose: boolean;
  private readonly definer: TypeDefiner;
  /** A pragma that names a member inside a member makes it a key of the inner type too. */
  private readonly keyedByPath = new Set<MemberDescriptor>();

  constructor(descriptor: TypeDescriptor, kind: "minimal" | "complete", isLoose = false) {
    this.isLoose = isLoose;
    this.descriptor = descriptor;
    this.equivalence = kind === "minimal" ? MINIMAL_KIND : COMPLETE_KIND;
    this.definer = new TypeDefiner({
      equivalence: this.equivalence,
      keyedByPath: this.keyedByPath,
      declarationOf: (name): DeclarationDescriptor => declarationOf(descriptor, name),
      idOf: (name): TypeId => this.idOf(name),
      undescribed: (reason): TypeId => this.undescribed(reason),
    });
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
    const type = this.definer.resolve(member.type);
    if (type.kind === "named") this.markKeys(type.name, rest);
  }

  private named(name: string): HashedType {
    const known = this.byName.get(name);
    if (known !== undefined) return known;
    this.byName.set(name, undefined);
    const value = this.definer.define(declarationOf(this.descriptor, name));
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
}
