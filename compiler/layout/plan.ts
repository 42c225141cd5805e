import type { Extensibility, PrimitiveName, TryConstruct } from "../../runtime/cdr/descriptor.js";
import type { Encoding } from "../../runtime/cdr/type-support.js";
import type { Bitmask, Bitset, Enum, Module, Struct, Union, Value } from "../model/model.js";

/** Whether XCDR2 puts a DHEADER before a collection. Fast-CDR leaves out the `standard` ones. */
export type Delimiter = "never" | "always" | "standard";

/** A value of a fixed size, with nothing inside it that has a place of its own. */
export type Scalar =
  | { readonly kind: "primitive"; readonly name: PrimitiveName; readonly range: Range | undefined }
  | { readonly kind: "enum"; readonly declaration: Enum; readonly holder: PrimitiveName }
  | { readonly kind: "bitmask"; readonly declaration: Bitmask; readonly holder: PrimitiveName }
  | { readonly kind: "bitset"; readonly declaration: Bitset; readonly holder: PrimitiveName }
  | { readonly kind: "fixed"; readonly digits: number; readonly scale: number };

export interface Range {
  readonly min: number | bigint | undefined;
  readonly max: number | bigint | undefined;
}

export type List =
  | {
      readonly kind: "sequence";
      readonly element: Wire;
      readonly bound: number | undefined;
      readonly delimiter: Delimiter;
    }
  /** One dimension. Only the outermost has a delimiter. */
  | {
      readonly kind: "array";
      readonly element: Wire;
      readonly length: number;
      readonly delimiter: Delimiter;
    };

export interface MapWire {
  readonly kind: "map";
  readonly key: Wire;
  readonly value: Wire;
  readonly bound: number | undefined;
  readonly delimiter: Delimiter;
}

/** A type as the wire has it: no typedefs, and each constraint on the value that it applies to. */
export type Wire = (
  | Scalar
  | List
  | MapWire
  | { readonly kind: "string"; readonly wide: boolean; readonly bound: number | undefined }
  | { readonly kind: "aggregate"; readonly plan: Plan }
) & {
  readonly default?: Value | undefined;
  /** What to do with a received value that does not fit, if not to refuse the sample. */
  readonly fallback?: TryConstruct | undefined;
};

export interface MemberPlan {
  readonly name: string;
  readonly id: number;
  readonly wire: Wire;
  readonly key: boolean;
  readonly optional: boolean;
  readonly mustUnderstand: boolean;
  readonly serialized: boolean;
  /** It takes its default when a value to encode lacks it. */
  readonly omissible: boolean;
}

export interface CasePlan extends MemberPlan {
  readonly labels: readonly Value[];
  readonly isDefault: boolean;
  /** The discriminator that stands for it when a value gives none. */
  readonly discriminator: Value;
}

interface PlanBase {
  /** What its functions are named after, and the module whose codec file holds them. */
  readonly symbol: string;
  readonly module: Module;
  readonly extensibility: Extensibility;
  /** It can hold itself, so that data alone decides how deep it goes. */
  readonly recursive: boolean;
}

export interface StructPlan extends PlanBase {
  readonly kind: "struct";
  /** A union here means the key of that union, which is a struct of its discriminator. */
  readonly declaration: Struct | Union;
  /** Inherited ones first. */
  readonly members: MemberPlan[];
  /** Set if its values are only the key of the declaration's: the symbol that names their TypeScript type. */
  readonly keyShape: string | undefined;
  /** Set if it stands for those elements of this array that are in a key. Its members are named by their indices. */
  readonly selectsFrom?: Wire;
}

export interface UnionPlan extends PlanBase {
  readonly kind: "union";
  readonly declaration: Union;
  discriminator: MemberPlan;
  readonly members: CasePlan[];
  /** The discriminator of the default value. */
  initial: Value;
  /** Some discriminator selects no member. */
  readonly canBeEmpty: boolean;
}

export type Plan = StructPlan | UnionPlan;

export interface KeyPlan {
  /** The key as it is sent: the key members, framed as in a sample. */
  readonly serialized: StructPlan;
  /** The key as it is hashed: final, and in the order of member ids. */
  readonly hashed: StructPlan;
  /** Every plan made for this key. */
  readonly plans: readonly StructPlan[];
  /** No key can take more than 16 bytes, so the hash is the key itself. */
  readonly isShort: boolean;
}

/** All that the wire needs of a struct or a union that has a codec. */
export interface TypeLayout {
  readonly plan: Plan;
  readonly key: KeyPlan | undefined;
  readonly encoding: Encoding;
}
