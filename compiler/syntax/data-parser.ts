import type { ParserMethod } from "chevrotain";
import type { Span } from "../source/source-file.js";
import {
  type Annotation,
  type Bitfield,
  type Declared,
  type Definition,
  type Expression,
  type Field,
  impliedAnnotation,
  impliedName,
  type ScopedName,
  type TypeSpec,
  type UnionCase,
} from "./ast.js";
import { TypeParser } from "./type-parser.js";
import { CONTEXTUAL, Identifier, type ParserToken, RESERVED, SYMBOLS, TEMPLATES } from "./vocabulary.js";

/** A definition before its annotations and comments are added, which needs the `;` after it. */
export type Bare<Node = Definition> = Node extends Definition ? Omit<Node, "annotations" | "doc"> : never;

/** A rule that adds whatever it declares on the way to `into`. */
type Rule<Result> = ParserMethod<[into: Definition[]], Result>;

/** The rules for declarations of data types and constants. */
export class DataParser extends TypeParser {
  private readonly struct: ParserMethod<[], Bare> = this.RULE("struct", (): Bare => {
    this.take(RESERVED.struct);
    const name = this.subrule(0, this.declaredName);
    const body = this.option(0, () => ({
      base: this.subrule(0, this.base),
      ...this.subrule(0, this.structBody),
    }));
    return body === undefined ? { kind: "forward", of: "struct", name } : { kind: "struct", name, ...body };
  });

  protected readonly base = this.RULE("base", (): ScopedName | undefined =>
    this.option(0, () => {
      this.take(SYMBOLS[":"]);
      return this.subrule(0, this.scopedName);
    }),
  );

  protected readonly structBody = this.RULE(
    "structBody",
    (): { members: Field[]; definitions: Definition[] } => {
      const members: Field[] = [];
      const definitions: Definition[] = [];
      this.inBraces(() => {
        const fields = this.subrule(0, this.fields, { ARGS: [definitions, this.peek()] });
        this.ACTION(() => fields.forEach((field) => members.push(field)));
      });
      return { members, definitions };
    },
  );

  private readonly union: ParserMethod<[], Bare> = this.RULE("union", (): Bare => {
    this.take(RESERVED.union);
    const name = this.subrule(0, this.declaredName);
    const cases: UnionCase[] = [];
    const definitions: Definition[] = [];
    const discriminator = this.option(0, () => {
      const keyword = this.take(RESERVED.switch);
      this.take(SYMBOLS["("]);
      const annotations = this.annotationsOn(keyword, this.peek());
      const type = this.subrule(0, this.typeOrDeclaration, { ARGS: [definitions] });
      this.take(SYMBOLS[")"]);
      this.inBraces(() => cases.push(this.subrule(0, this.unionCase, { ARGS: [definitions] })));
      return { type, annotations };
    });
    if (discriminator === undefined) return { kind: "forward", of: "union", name };
    return { kind: "union", name, discriminator, cases, definitions };
  });

  private readonly unionCase: Rule<UnionCase> = this.RULE("unionCase", (into: Definition[]): UnionCase => {
    const first = this.peek();
    const labels: Expression[] = [];
    const annotations: Annotation[] = [];
    let defaultLabel: Span | undefined;
    const label = (): void => {
      this.take(RESERVED.case);
      labels.push(this.constant(0));
    };
    this.atLeastOne(0, {
      ERR_MSG: "`case` or `default`",
      DEF: () => {
        annotations.push(...this.annotationsOn(this.peek()));
        this.or(0, [
          { ALT: label },
          { ALT: (): Span => (defaultLabel = this.take(RESERVED.default).source) },
        ]);
        this.take(SYMBOLS[":"]);
      },
    });
    const start = this.peek();
    annotations.push(...this.annotationsOn(start));
    const type = this.subrule(0, this.typeOrDeclaration, { ARGS: [into] });
    const { name, dimensions, own } = this.subrule(0, this.declarator);
    const end = this.take(SYMBOLS[";"]);
    return this.ACTION(() => {
      const all = [...annotations, ...own, ...this.annotationsOn(end)];
      const declared = this.declared(name, all, start.opening.leading === undefined ? first : start, end);
      return { ...declared, type, dimensions, labels, defaultLabel };
    });
  });

  private readonly enumeration = this.RULE("enumeration", (): Bare => {
    const { image } = this.or(0, [
      { ALT: (): ParserToken => this.take(RESERVED.enum) },
      { ALT: (): ParserToken => this.take(CONTEXTUAL.bitmask) },
    ]) as ParserToken;
    const name = this.subrule(0, this.declaredName);
    this.take(SYMBOLS["{"]);
    const items: Declared[] = [];
    this.atLeastOne(0, {
      ERR_MSG: "a name",
      GATE: () => items.length === 0 || this.sees(SYMBOLS[","], 0),
      DEF: () =>
        items.push(this.subrule(0, this.enumerator, { ARGS: [image === "enum" ? "value" : "position"] })),
    });
    if (this.sees(SYMBOLS[","], 0) && this.sees(SYMBOLS["}"]))
      this.nonstandard(this.peek(0), "a `,` after the last name");
    this.take(SYMBOLS["}"]);
    return { kind: image === "enum" ? "enum" : "bitmask", name, items };
  });

  private readonly enumerator = this.RULE("enumerator", (numbering: string): Declared => {
    const first = this.peek();
    const annotations = this.annotationsOn(first);
    const name = this.subrule(0, this.declaredName);
    this.option(0, {
      // On a flag, `= 4` could mean the bit's position or its value.
      GATE: () => numbering === "value",
      DEF: () => {
        const sign = this.take(SYMBOLS["="]);
        this.nonstandard(sign, "`=` on an enumerator", "write `@value(n)` before the name");
        annotations.push(impliedAnnotation(numbering, sign.source, this.constant(0)));
      },
    });
    const last = this.peek(0);
    const comma = this.option(1, () => this.take(SYMBOLS[","]));
    return this.declared(name, annotations, first, last, comma ?? last);
  });

  private readonly bitset = this.RULE("bitset", (): Bare => {
    this.take(CONTEXTUAL.bitset);
    const name = this.subrule(0, this.declaredName);
    const base = this.subrule(0, this.base);
    const fields: Bitfield[] = [];
    this.inBraces(() => fields.push(this.subrule(0, this.bitfield)));
    return { kind: "bitset", name, base, fields };
  });

  private readonly bitfield = this.RULE("bitfield", (): Bitfield => {
    const first = this.take(TEMPLATES.bitfield);
    const { width, holder } = this.inAngles(() => ({
      width: this.constant(0, true),
      holder: this.option(0, () => {
        this.take(SYMBOLS[","]);
        return this.subrule(0, this.typeSpec);
      }),
    }));
    const names: Declared["name"][] = [];
    this.many(0, () => {
      names.push(this.subrule(0, this.declaredName));
      this.option(1, () => this.take(SYMBOLS[","], 1));
    });
    const end = this.take(SYMBOLS[";"]);
    const annotations = this.annotationsOn(first);
    return { width, holder, names: names.map((name) => this.declared(name, annotations, first, end)) };
  });

  protected readonly dataType: ParserMethod<[], Bare> = this.RULE("dataType", (): Bare => {
    const rules = [this.struct, this.union, this.enumeration, this.bitset];
    return this.or(
      0,
      rules.map((rule) => ({ ALT: (): Bare => this.subrule(0, rule) })),
    ) as Bare;
  });

  /** A use of a type, or a type declared on the spot as in `typedef struct A { … } B;`. */
  private readonly typeOrDeclaration: Rule<TypeSpec> = this.RULE(
    "typeOrDeclaration",
    (into: Definition[]): TypeSpec => {
      const inline = (): TypeSpec => {
        const bare = this.subrule(0, this.dataType);
        return this.ACTION(() => {
          // C's `struct A a;` only refers to the type.
          if (bare.kind !== "forward") into.push({ ...bare, annotations: [], doc: "" });
          return impliedName([bare.name.text], bare.name.span);
        });
      };
      // `bitset` and `bitmask` may also be the names of types.
      const declares = (): boolean => !this.sees(Identifier) || ["{", ":"].includes(this.peek(3).image);
      return this.or(0, {
        ERR_MSG: "a type",
        IGNORE_AMBIGUITIES: true,
        DEF: [{ GATE: declares, ALT: inline }, { ALT: (): TypeSpec => this.subrule(0, this.typeSpec) }],
      }) as TypeSpec;
    },
  );

  private readonly declarator = this.RULE(
    "declarator",
    (): Pick<Field, "name" | "dimensions"> & { own: Annotation[] } => {
      const own = this.annotationsOn(this.peek());
      this.option(0, () => {
        const star = this.take(SYMBOLS["*"]);
        this.nonstandard(star, "a pointer", "write `@external` before the member");
        own.push(impliedAnnotation("external", star.source));
      });
      const name = this.subrule(0, this.declaredName);
      own.push(...this.annotationsOn(this.peek()));
      return { name, dimensions: this.subrule(0, this.dimensions), own };
    },
  );

  /** A type, its declarators and the `;`. `first` is where the declaration starts. */
  protected readonly fields = this.RULE("fields", (into: Definition[], first: ParserToken): Field[] => {
    const shared = this.ACTION(() => this.annotationsOn(first, this.peek()));
    const type = this.subrule(0, this.typeOrDeclaration, { ARGS: [into] });
    const declarators: (ReturnType<typeof this.declarator> & { after: ParserToken })[] = [];
    const declarator = (index: number): number =>
      declarators.push({ ...this.subrule(index, this.declarator), after: this.peek() });
    // A type declared inside a struct need not be used by a member there and then.
    const isBareType = this.sees(SYMBOLS["}"], 0) && this.sees(SYMBOLS[";"]);
    if (!isBareType) declarator(0);
    this.many(0, () => {
      this.take(SYMBOLS[","]);
      declarator(1);
    });
    const end = this.take(SYMBOLS[";"]);
    return this.ACTION(() => {
      const declaredType = isBareType ? into.pop() : undefined;
      if (declaredType !== undefined)
        into.push({ ...declaredType, ...this.declared(declaredType.name, shared, first, end) });
      return declarators.map(({ name, dimensions, own, after }) => ({
        ...this.declared(name, [...shared, ...own, ...this.annotationsOn(after)], first, after, end),
        type,
        dimensions,
      }));
    });
  });

  protected readonly typedef: Rule<void> = this.RULE("typedef", (into: Definition[]): void => {
    const first = this.take(RESERVED.typedef);
    const fields = this.subrule(0, this.fields, { ARGS: [into, first] });
    this.ACTION(() => fields.forEach((field) => into.push({ kind: "typedef", ...field })));
  });

  protected readonly const = this.RULE("const", (): Bare => {
    this.take(RESERVED.const);
    const type = this.subrule(0, this.typeSpec);
    const name = this.subrule(0, this.declaredName);
    this.take(SYMBOLS["="]);
    return { kind: "const", name, type, value: this.constant(0) };
  });

  protected inBraces(parseItem: () => void): void {
    this.take(SYMBOLS["{"]);
    this.nested(() => this.items(parseItem));
    this.take(SYMBOLS["}"]);
  }

  /** Parses a definition and its `;`, and adds it to `into`. `index` tells uses within one rule apart. */
  protected terminated(index: number, into: Definition[], parse: () => Bare): void {
    const first = this.peek();
    const annotations = this.annotationsOn(first);
    const bare = parse();
    // Added before the `;` is checked, so that its lack does not lose the definition.
    const end = this.sees(SYMBOLS[";"]) ? this.peek() : this.peek(0);
    this.ACTION(() =>
      into.push({ ...bare, ...this.declared(bare.name, annotations, first, this.peek(0), end) }),
    );
    if (bare.kind === "module" && end.image === "}") this.nonstandard(end, "a module without a `;` after it");
    else this.take(SYMBOLS[";"], index);
  }
}
