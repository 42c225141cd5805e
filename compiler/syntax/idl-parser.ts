import type { IOrAlt, ParserMethod } from "chevrotain";
import type { Reporter } from "../source/diagnostics.js";
import type {
  AnnotationParameter,
  AttributeNode,
  Definition,
  Field,
  MethodNode,
  Name,
  Parameter,
  ScopedName,
  TypeSpec,
} from "./ast.js";
import { EOF } from "./chevrotain.js";
import { type Bare, DataParser } from "./data-parser.js";
import { unescaped } from "./expression-parser.js";
import {
  AnnotationKeyword,
  CONTEXTUAL,
  CorbaKeyword,
  Identifier,
  type ParserToken,
  RESERVED,
  StringLiteral,
  SYMBOLS,
} from "./vocabulary.js";

type Rule<Result> = ParserMethod<[into: Definition[]], Result>;

/** The rules for modules, interfaces and annotation declarations, and the parser's entry point. */
export class IdlParser extends DataParser {
  private readonly exception = this.RULE("exception", (): Bare => {
    this.take(CONTEXTUAL.exception);
    const name = this.subrule(0, this.declaredName);
    return { kind: "exception", name, base: undefined, ...this.subrule(0, this.structBody) };
  });

  private readonly native = this.RULE("native", (): Bare => {
    this.take(CONTEXTUAL.native);
    return { kind: "native", name: this.subrule(0, this.declaredName) };
  });

  /** What modules, interfaces and annotation declarations can all hold. */
  private readonly typeOrConstant: Rule<void> = this.RULE("typeOrConstant", (into: Definition[]): void => {
    const rules = [this.dataType, this.const, this.exception, this.native];
    this.or(0, [
      { ALT: (): void => this.subrule(0, this.typedef, { ARGS: [into] }) },
      ...rules.map((rule, index) => ({
        ALT: (): void => this.terminated(index, into, () => this.subrule(0, rule)),
      })),
    ]);
  });

  private readonly module: ParserMethod<[], Bare> = this.RULE("module", (): Bare => {
    this.take(RESERVED.module);
    const name = this.subrule(0, this.declaredName);
    const definitions: Definition[] = [];
    this.inBraces(() => this.subrule(0, this.definition, { ARGS: [definitions] }));
    return { kind: "module", name, definitions };
  });

  private readonly annotation = this.RULE("annotation", (): Bare => {
    this.take(AnnotationKeyword);
    // Its name may be a keyword, as in the standard's own `@annotation default`.
    const word =
      this.RECORDING_PHASE || this.peek().source.kind !== "word" ? this.take(Identifier) : this.skip();
    const definitions: Definition[] = [];
    const parameters: AnnotationParameter[] = [];
    const parameter = (): void => {
      const first = this.peek();
      // XTypes 1.1 declared each parameter as an attribute.
      this.ACTION(() => this.sees(CONTEXTUAL.attribute) && !this.sees(SYMBOLS[";"], 3) && this.skip());
      const type = this.subrule(0, this.typeSpec);
      const name = this.subrule(0, this.declaredName);
      const value = this.option(0, () => {
        this.take(RESERVED.default);
        return this.constant(0);
      });
      const end = this.take(SYMBOLS[";"]);
      parameters.push({
        ...this.declared(name, this.annotationsOn(first), first, end),
        type,
        default: value,
      });
    };
    this.inBraces(() => this.item("a member", definitions, { ALT: parameter }));
    return this.ACTION(() => ({
      kind: "annotation",
      name: { text: unescaped(word), span: word.source },
      parameters,
      definitions,
    }));
  });

  private readonly names = this.RULE("names", (): ScopedName[] => {
    const names: ScopedName[] = [];
    this.AT_LEAST_ONE_SEP({
      SEP: SYMBOLS[","],
      ERR_MSG: "a name",
      DEF: () => names.push(this.subrule(0, this.scopedName)),
    });
    return names;
  });

  private readonly raises = this.RULE("raises", (): ScopedName[] => {
    const names: ScopedName[][] = [];
    this.many(0, () => {
      this.oneOf(0, "raises", "getraises", "setraises");
      this.take(SYMBOLS["("]);
      names.push(this.subrule(0, this.names));
      this.take(SYMBOLS[")"]);
    });
    return names.flat();
  });

  private readonly parameter = this.RULE("parameter", (): Parameter => {
    this.annotationsOn(this.peek());
    const direction = (this.option(0, () => this.oneOf(0, "in", "out", "inout").image) ??
      "in") as Parameter["direction"];
    const { type } = this.element(0);
    return { direction, type, name: this.subrule(0, this.declaredName) };
  });

  private readonly method = this.RULE("method", (): MethodNode => {
    const first = this.peek();
    this.option(0, () => this.take(CONTEXTUAL.oneway));
    const result = this.or(0, {
      ERR_MSG: "a type",
      DEF: [
        { ALT: (): undefined => void this.take(RESERVED.void) },
        { ALT: (): TypeSpec => this.element(0).type },
      ],
    }) as TypeSpec | undefined;
    const name = this.subrule(0, this.declaredName);
    const parameters: Parameter[] = [];
    this.take(SYMBOLS["("]);
    this.MANY_SEP({ SEP: SYMBOLS[","], DEF: () => parameters.push(this.subrule(0, this.parameter)) });
    this.take(SYMBOLS[")"]);
    const raises = this.subrule(0, this.raises);
    this.option(1, () => {
      this.take(CONTEXTUAL.context);
      this.take(SYMBOLS["("], 1);
      this.MANY_SEP1({ SEP: SYMBOLS[","], DEF: () => this.take(StringLiteral) });
      this.take(SYMBOLS[")"], 1);
    });
    const end = this.take(SYMBOLS[";"]);
    return { ...this.declared(name, this.annotationsOn(first), first, end), result, parameters, raises };
  });

  private readonly attributes = this.RULE("attributes", (): AttributeNode[] => {
    const first = this.peek();
    const isReadonly = this.option(0, () => this.take(CONTEXTUAL.readonly)) !== undefined;
    this.take(CONTEXTUAL.attribute);
    const { type } = this.element(0);
    const names: Name[] = [];
    this.AT_LEAST_ONE_SEP({
      SEP: SYMBOLS[","],
      ERR_MSG: "a name",
      DEF: () => names.push(this.subrule(0, this.declaredName)),
    });
    this.subrule(0, this.raises);
    const end = this.take(SYMBOLS[";"]);
    const annotations = this.annotationsOn(first);
    return names.map((name) => ({ ...this.declared(name, annotations, first, end), type, isReadonly }));
  });

  private readonly interface = this.RULE("interface", (): Bare => {
    this.option(0, () => this.oneOf(0, "local", "abstract"));
    this.take(CONTEXTUAL.interface);
    const name = this.subrule(0, this.declaredName);
    const definitions: Definition[] = [];
    const methods: MethodNode[] = [];
    const attributes: AttributeNode[][] = [];
    const bases = this.option(1, () => {
      const names = this.option(2, () => {
        this.take(SYMBOLS[":"]);
        return this.subrule(0, this.names);
      });
      this.inBraces(() =>
        this.item(
          "a method or an attribute",
          definitions,
          {
            GATE: () => ["typeid", "typeprefix"].includes(this.peek().image),
            ALT: () => this.skipCorba(definitions),
          },
          { ALT: () => attributes.push(this.subrule(0, this.attributes)) },
          { ALT: () => methods.push(this.subrule(0, this.method)) },
        ),
      );
      return names ?? [];
    });
    if (bases === undefined) return { kind: "forward", of: "interface", name };
    return { kind: "interface", name, bases, methods, attributes: attributes.flat(), definitions };
  });

  /** RTI's files use a valuetype as a struct that can inherit. Its state is kept and the rest skipped. */
  private readonly valuetype = this.RULE("valuetype", (): Bare => {
    const keyword = this.take(CONTEXTUAL.valuetype);
    const name = this.subrule(0, this.declaredName);
    const members: Field[][] = [];
    const definitions: Definition[] = [];
    const state = (): void => {
      const first = this.oneOf(1, "public", "private");
      members.push(this.subrule(0, this.fields, { ARGS: [definitions, first] }));
    };
    const behaviour = (): void => {
      const first = this.or(2, [
        { ALT: (): ParserToken => this.take(RESERVED.void) },
        { ALT: (): ParserToken => (this.element(0), this.peek(0)) },
      ]) as ParserToken;
      this.ACTION(() => this.skipConstruct(first, "a valuetype's operation"));
    };
    const body = this.option(0, () => {
      this.nonstandard(keyword, "a `valuetype` as a data type", "it is read as a struct");
      const base = this.subrule(0, this.base);
      this.inBraces(() => this.item("a member", definitions, { ALT: state }, { ALT: behaviour }));
      return { base };
    });
    if (body === undefined) return { kind: "forward", of: "valuetype", name };
    return { kind: "struct", name, base: body.base, members: members.flat(), definitions };
  });

  private readonly definition: Rule<void> = this.RULE("definition", (into: Definition[]): void => {
    if (!this.RECORDING_PHASE && this.seesCorbaOnly()) return this.skipDeclaration(this.skip(), into);
    const rules = [this.module, this.annotation, this.interface, this.valuetype];
    this.item(
      "a definition",
      into,
      ...rules.map((rule, index) => ({
        ALT: (): void => this.terminated(index, into, () => this.subrule(0, rule)),
      })),
    );
  });

  private readonly specification = this.RULE("specification", (): Definition[] => {
    const definitions: Definition[] = [];
    this.items(() => this.subrule(0, this.definition, { ARGS: [definitions] }));
    this.ACTION(() => {
      if (this.sees(EOF)) return;
      const found = "a `}` that closes nothing";
      this.reporter.report("syntax-error", this.peek().source, { expected: "a definition", found });
      this.reporter.lostDeclarations = true;
    });
    return definitions;
  });

  constructor(checksGrammar = false) {
    super(checksGrammar);
    this.performSelfAnalysis();
  }

  parse(tokens: ParserToken[], reporter: Reporter, checksNames: boolean): Definition[] {
    this.reporter = reporter;
    this.checksNames = checksNames;
    this.input = tokens;
    return this.specification();
  }

  /** An item of a scope: a type, a constant, or one of `others`. The first that matches wins. */
  private item(expected: string, into: Definition[], ...others: IOrAlt<unknown>[]): void {
    const declaration = { ALT: (): void => this.subrule(0, this.typeOrConstant, { ARGS: [into] }) };
    this.or(9, { ERR_MSG: expected, IGNORE_AMBIGUITIES: true, DEF: [declaration, ...others] });
  }

  private oneOf(index: number, ...words: (keyof typeof CONTEXTUAL)[]): ParserToken {
    return this.or(
      index,
      words.map((word) => ({ ALT: (): ParserToken => this.take(CONTEXTUAL[word]) })),
    ) as ParserToken;
  }

  /** Components and the like, template modules, and valuetypes that are more than a struct. */
  private seesCorbaOnly(): boolean {
    const [first, second, third, fourth] = [1, 2, 3, 4].map((distance) => this.peek(distance).image);
    if (first === "abstract" || first === "custom") return second !== "interface";
    if (first === "module") return third === "<" || third === "::";
    if (first !== "valuetype") return this.sees(CorbaKeyword);
    if (third !== ":") return third !== ";" && third !== "{";
    let distance = 4;
    while (this.sees(SYMBOLS["::"], distance + 1)) distance += 2;
    return fourth === "truncatable" || (fourth !== "::" && !this.sees(SYMBOLS["{"], distance + 1));
  }

  private skipCorba(into: Definition[]): void {
    const keyword = this.take(CorbaKeyword);
    this.ACTION(() => this.skipDeclaration(keyword, into));
  }

  /** Keeps the name, so that what refers to it still compiles. */
  private skipDeclaration(first: ParserToken, into: Definition[]): void {
    const keyword = first.image === "abstract" || first.image === "custom" ? this.skip() : first;
    const name = this.peek();
    if (this.sees(Identifier) && !["typeid", "typeprefix", "import", "module"].includes(keyword.image)) {
      into.push({
        kind: "native",
        name: { text: unescaped(name), span: name.source },
        annotations: [],
        doc: "",
      });
    }
    this.skipConstruct(first, keyword.image === "module" ? "a template module" : `this \`${keyword.image}\``);
  }

  private skipConstruct(first: ParserToken, what: string): void {
    this.reporter.report("skipped-construct", first.source, { what });
    this.skipItem(first.startOffset);
  }
}
