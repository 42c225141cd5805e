import type { Extensibility, PrimitiveName, TryConstruct } from "../../runtime/cdr/descriptor.js";
import type { Encoding } from "../../runtime/cdr/type-support.js";
import type { Span } from "../source/source-file.js";

/** A constant as the generated code holds it: 64-bit integers are bigints, enumerators numbers, fixed a string. */
export type Value = boolean | number | bigint | string | readonly Value[];

/** What `@try_construct` may say. */
export type Fallback = TryConstruct | "discard";

export interface Element {
  readonly type: Type;
  readonly tryConstruct: Fallback | undefined;
}

export type Type =
  | { readonly kind: "primitive"; readonly name: PrimitiveName }
  | { readonly kind: "string"; readonly wide: boolean; readonly bound: number | undefined }
  | { readonly kind: "fixed"; readonly digits: number; readonly scale: number }
  | { readonly kind: "sequence"; readonly element: Element; readonly bound: number | undefined }
  | {
      readonly kind: "map";
      readonly key: Element;
      readonly value: Element;
      readonly bound: number | undefined;
    }
  | { readonly kind: "array"; readonly element: Type; readonly dimensions: readonly number[] }
  | { readonly kind: "named"; readonly declaration: TypeDeclaration }
  /** `any`, `Object` and the like, which have no form on the wire. */
  | { readonly kind: "opaque"; readonly name: string };

/** An application of an annotation that the IDL declares. */
export interface AppliedAnnotation {
  readonly name: string;
  readonly parameters: Readonly<Record<string, Value>>;
}

export interface Named {
  readonly name: string;
  readonly doc: string;
  readonly span: Span;
}

export interface Header extends Named {
  readonly scopedName: string;
  /** The name within its module: `Outer_Inner` for a type declared inside another. */
  readonly localName: string;
  readonly module: Module;
  readonly annotations: readonly AppliedAnnotation[];
}

/** What members and typedefs can say about their values. */
export interface Constraints {
  readonly default: Value | undefined;
  readonly min: number | bigint | undefined;
  readonly max: number | bigint | undefined;
  readonly unit: string | undefined;
  readonly tryConstruct: Fallback | undefined;
}

export interface Member extends Named, Constraints {
  readonly type: Type;
  readonly id: number;
  readonly hashId: string | undefined;
  /** False, unlike undefined, also keeps it out of the key that a keyless struct has inside another's key. */
  readonly key: boolean | undefined;
  readonly optional: boolean;
  readonly external: boolean;
  readonly mustUnderstand: boolean;
  readonly nonSerialized: boolean;
  readonly annotations: readonly AppliedAnnotation[];
}

export interface Aggregate extends Header {
  readonly extensibility: Extensibility;
  /** The source says so, as opposed to the compiler's default. */
  readonly extensibilityStated: boolean;
  readonly autoIdHash: boolean;
  readonly nested: boolean;
  readonly topic: { readonly name?: string } | undefined;
  readonly dataRepresentations: readonly Encoding[] | undefined;
  /** It comes from a `.msg`, `.srv` or `.action` file. */
  readonly isRos: boolean;
}

export interface Struct extends Aggregate {
  readonly kind: "struct" | "exception";
  readonly base: Struct | undefined;
  /** Its own members. `allMembers` adds those it inherits. */
  readonly members: readonly Member[];
  /** The key as a pragma gives it: paths of member names and of arrays' indices. It takes the place of any `@key`. */
  keyPaths: readonly (readonly string[])[] | undefined;
}

export interface Case extends Member {
  readonly labels: readonly Value[];
  readonly isDefault: boolean;
}

export interface Union extends Aggregate {
  readonly kind: "union";
  readonly discriminator: Member;
  readonly members: readonly Case[];
  /** A discriminator that no label names, if there is one. */
  readonly unlabelled: Value | undefined;
}

export interface Enum extends Header {
  readonly kind: "enum";
  readonly bitBound: number;
  readonly extensibility: Extensibility | undefined;
  readonly enumerators: readonly (Named & { readonly value: number })[];
  readonly default: number;
  readonly defaultStated: boolean;
}

export interface Bitmask extends Header {
  readonly kind: "bitmask";
  readonly bitBound: number;
  readonly extensibility: Extensibility | undefined;
  readonly flags: readonly (Named & { readonly position: number })[];
}

export interface BitsetField extends Named {
  readonly position: number;
  readonly width: number;
  readonly holder: PrimitiveName;
}

export interface Bitset extends Header {
  readonly kind: "bitset";
  readonly base: Bitset | undefined;
  readonly bits: number;
  /** The named fields, inherited ones first. */
  readonly fields: readonly BitsetField[];
}

export interface Typedef extends Header, Constraints {
  readonly kind: "typedef";
  readonly type: Type;
}

export interface Constant extends Header {
  readonly kind: "const";
  readonly type: Type;
  readonly value: Value;
}

export interface Method extends Named {
  readonly result: Type | undefined;
  readonly parameters: readonly {
    readonly name: string;
    readonly direction: "in" | "out" | "inout";
    readonly type: Type;
  }[];
  readonly raises: readonly TypeDeclaration[];
}

export interface Interface extends Header {
  readonly kind: "interface";
  readonly bases: readonly Interface[];
  readonly methods: readonly Method[];
  readonly attributes: readonly (Named & { readonly type: Type; readonly isReadonly: boolean })[];
}

/** A type of which only the name is known. */
export interface Native extends Header {
  readonly kind: "native";
}

export interface AnnotationDeclaration extends Header {
  readonly kind: "annotation";
  readonly parameters: readonly {
    readonly name: string;
    readonly type: Type;
    readonly default: Value | undefined;
  }[];
}

/** A ROS service or action: the messages it consists of, by role. */
export interface RosInterface extends Header {
  readonly kind: "service" | "action";
  readonly parts: Readonly<Record<string, Struct>>;
}

export type TypeDeclaration = Struct | Union | Enum | Bitmask | Bitset | Typedef | Interface | Native;

export type Declaration = TypeDeclaration | Constant | AnnotationDeclaration | RosInterface;

/** All the blocks of an IDL module, merged. The global scope has an empty path. */
export interface Module {
  readonly path: readonly string[];
  doc: string;
  readonly children: Module[];
  readonly declarations: Declaration[];
}
