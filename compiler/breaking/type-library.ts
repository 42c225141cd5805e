import type { DeclarationDescriptor } from "../../runtime/cdr/descriptor.js";
import { COMPLETE_KIND, type TypeId, type TypeObject } from "../../runtime/xtypes/generated/index.js";
import type { TypeLibrary } from "../../runtime/xtypes/shapes.js";
import { TypeDefiner, UNDESCRIBED } from "../../runtime/xtypes/type-definitions.js";
import { type Describable, descriptorOf } from "../emit/descriptor-data.js";
import type { Version } from "./version.js";

/** A type's name stands in for its hash. So types may be recursive, and each is defined only when it is compared. */
export function idOf(scopedName: string): TypeId {
  return { case: "hash", discriminator: COMPLETE_KIND, value: Buffer.from(scopedName) };
}

/** A version's types, as the engine would describe them to a peer. */
export function libraryOf({ declarations }: Version): TypeLibrary {
  const declarationOf = memoized((name): DeclarationDescriptor =>
    descriptorOf(declarations.get(name) as Describable),
  );
  const definer = new TypeDefiner({
    equivalence: COMPLETE_KIND,
    declarationOf,
    idOf,
    undescribed: (): TypeId => UNDESCRIBED,
  });
  return {
    get: memoized((hash): TypeObject => {
      const name = Buffer.from(hash, "hex").toString();
      return { case: "as_complete", value: definer.define(declarationOf(name)) };
    }),
  };
}

function memoized<Value>(make: (key: string) => Value): (key: string) => Value {
  const known = new Map<string, Value>();
  return (key) => known.get(key) ?? (known.set(key, make(key)).get(key) as Value);
}
