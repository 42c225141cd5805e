import type { PrimitiveName } from "../../runtime/cdr/descriptor.js";
import type { Span } from "../source/source-file.js";

/** An identifier, without the underscore that may have escaped it. */
export interface Name {
  readonly text: string;
  readonly span: Span;
}

export interface ScopedName {
  readonly kind: "name";
  /** It starts with `::`. */
  readonly absolute: boolean;
  readonly parts: readonly string[];
  /** It was written with a leading underscore, so it cannot mean a built-in such as `int32`. */
  readonly escaped: boolean;
  readonly span: Span;
}

export type Literal = { readonly span: Span } & (
  | { readonly kind: "integer"; readonly value: bigint }
  | { readonly kind: "float"; readonly value: number }
  /** The value is `units / 10 ** scale`. */
  | { readonly kind: "decimal"; readonly units: bigint; readonly scale: number }
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "character" | "string"; readonly value: string }
);

export type BinaryOperator = "|" | "^" | "&" | "<<" | ">>" | "+" | "-" | "*" | "/" | "%";

export interface Operation {
  readonly operator: BinaryOperator;
  readonly operand: Expression;
}

export type Expression =
  | Literal
  | ScopedName
  | { readonly kind: "unary"; readonly operator: string; readonly operand: Expression; readonly span: Span }
  /** Operators of one precedence, left to right. Flat, so that a long sum is not a deep tree. */
  | {
      readonly kind: "chain";
      readonly first: Expression;
      readonly rest: readonly Operation[];
      readonly span: Span;
    }
  | { readonly kind: "list"; readonly items: readonly Expression[]; readonly span: Span };

export interface Argument {
  readonly name: Name | undefined;
  readonly value: Expression;
}

export interface Annotation {
  readonly name: ScopedName;
  /** Undefined if they do not parse, which matters only for an annotation that we know. */
  readonly arguments: readonly Argument[] | undefined;
}

/** The type of a collection's elements, which may carry annotations of its own. */
export interface ElementSpec {
  readonly type: TypeSpec;
  readonly annotations: readonly Annotation[];
}

export type TypeSpec =
  | ScopedName
  | ({ readonly span: Span } & (
      | { readonly kind: "primitive"; readonly name: PrimitiveName }
      | { readonly kind: "string"; readonly wide: boolean; readonly bound: Expression | undefined }
      /** A constant's `fixed` has no digits and no scale. */
      | {
          readonly kind: "fixed";
          readonly digits: Expression | undefined;
          readonly scale: Expression | undefined;
        }
      | { readonly kind: "sequence"; readonly element: ElementSpec; readonly bound: Expression | undefined }
      | {
          readonly kind: "map";
          readonly key: ElementSpec;
          readonly value: ElementSpec;
          readonly bound: Expression | undefined;
        }
    ));

/** What every declaration has. `doc` is the text of the comments around it. */
export interface Declared {
  readonly name: Name;
  readonly annotations: readonly Annotation[];
  readonly doc: string;
}

/** One declarator with its type: `long a, b[2];` is two of these. */
export interface Field extends Declared {
  readonly type: TypeSpec;
  readonly dimensions: readonly Expression[];
}

export interface UnionCase extends Field {
  readonly labels: readonly Expression[];
  /** Where it says `default`, if it does. */
  readonly defaultLabel: Span | undefined;
}

/** A declaration that is a scope. Types declared inside its members are listed in `definitions`. */
interface Container extends Declared {
  readonly definitions: readonly Definition[];
}

export interface ModuleNode extends Container {
  readonly kind: "module";
}

export interface StructNode extends Container {
  readonly kind: "struct" | "exception";
  readonly base: ScopedName | undefined;
  readonly members: readonly Field[];
}

export interface UnionNode extends Container {
  readonly kind: "union";
  readonly discriminator: ElementSpec;
  readonly cases: readonly UnionCase[];
}

export interface EnumNode extends Declared {
  readonly kind: "enum" | "bitmask";
  readonly items: readonly Declared[];
}

export interface Bitfield {
  /** Empty for bits that are skipped. */
  readonly names: readonly Declared[];
  readonly width: Expression;
  readonly holder: TypeSpec | undefined;
}

export interface BitsetNode extends Declared {
  readonly kind: "bitset";
  readonly base: ScopedName | undefined;
  readonly fields: readonly Bitfield[];
}

export interface TypedefNode extends Field {
  readonly kind: "typedef";
}

export interface ConstNode extends Declared {
  readonly kind: "const";
  readonly type: TypeSpec;
  readonly value: Expression;
}

export interface Parameter {
  readonly name: Name;
  readonly direction: "in" | "out" | "inout";
  readonly type: TypeSpec;
}

export interface MethodNode extends Declared {
  /** Undefined for `void`. */
  readonly result: TypeSpec | undefined;
  readonly parameters: readonly Parameter[];
  readonly raises: readonly ScopedName[];
}

export interface AttributeNode extends Declared {
  readonly type: TypeSpec;
  readonly isReadonly: boolean;
}

export interface InterfaceNode extends Container {
  readonly kind: "interface";
  readonly bases: readonly ScopedName[];
  readonly methods: readonly MethodNode[];
  readonly attributes: readonly AttributeNode[];
}

export interface AnnotationParameter extends Declared {
  readonly type: TypeSpec;
  readonly default: Expression | undefined;
}

export interface AnnotationNode extends Container {
  readonly kind: "annotation";
  readonly parameters: readonly AnnotationParameter[];
}

export interface ForwardNode extends Declared {
  readonly kind: "forward";
  readonly of: "struct" | "union" | "interface" | "valuetype";
}

/** A `native` type, or a CORBA declaration of which only the name is kept. */
export interface NativeNode extends Declared {
  readonly kind: "native";
}

export type Definition =
  | ModuleNode
  | StructNode
  | UnionNode
  | EnumNode
  | BitsetNode
  | TypedefNode
  | ConstNode
  | InterfaceNode
  | AnnotationNode
  | ForwardNode
  | NativeNode;

/** `#pragma keylist`, `DCPS_DATA_TYPE` or `DCPS_DATA_KEY`. */
export interface KeyPragma {
  /** The modules that are open where it stands. */
  readonly scope: readonly string[];
  readonly type: ScopedName;
  /** Dotted paths. */
  readonly keys: readonly Name[];
  /** A keylist is the whole key; the OpenDDS pragmas each add to it. */
  readonly isWholeKey: boolean;
}

/** A stretch of top-level definitions: a ROS file, or what lies between two includes of an IDL file. */
export interface Unit {
  /** `rosidl` is IDL that the ROS build wrote. */
  readonly origin: "idl" | "rosidl" | "ros";
  readonly definitions: readonly Definition[];
  readonly pragmas: readonly KeyPragma[];
  /** Annotations that stand where there is nothing to annotate. */
  readonly strays: readonly Annotation[];
  /** The units that its input file consists of, with their order. Those before it are what it can see. */
  readonly context: ReadonlyMap<Unit, number>;
}

export function spell({ absolute, parts }: ScopedName): string {
  return (absolute ? "::" : "") + parts.join("::");
}

/** A name that no identifier in the source spells out. */
export function impliedName(parts: readonly string[], span: Span, absolute = false): ScopedName {
  return { kind: "name", absolute, parts, escaped: false, span };
}

/** An annotation that the source states in some other way. */
export function impliedAnnotation(name: string, span: Span, value?: Expression): Annotation {
  return {
    name: impliedName([name], span),
    arguments: value === undefined ? [] : [{ name: undefined, value }],
  };
}
