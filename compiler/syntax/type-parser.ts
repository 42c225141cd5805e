import type { ParserMethod } from "chevrotain";
import type { PrimitiveName } from "../../runtime/cdr/descriptor.js";
import { Reporter, untilAborted } from "../source/diagnostics.js";
import {
  type Annotation,
  type Argument,
  type Declared,
  type ElementSpec,
  type Expression,
  impliedName,
  type Name,
  type TypeSpec,
} from "./ast.js";
import { commentAnnotations, documentation } from "./comments.js";
import { ExpressionParser, unescaped } from "./expression-parser.js";
import type { Token } from "./lexer.js";
import { toPlainTokens } from "./token-stream.js";
import { Identifier, KEYWORDS, type ParserToken, RESERVED, SYMBOLS, TEMPLATES } from "./vocabulary.js";

const PRIMITIVES: Readonly<Record<string, PrimitiveName>> = {
  short: "int16",
  long: "int32",
  "long long": "int64",
  "unsigned short": "uint16",
  "unsigned long": "uint32",
  "unsigned long long": "uint64",
};

class ArgumentParser extends ExpressionParser {
  constructor() {
    super();
    this.performSelfAnalysis();
  }

  /** Undefined if they do not parse. That is not reported, since an unknown annotation may take anything. */
  parse(tokens: readonly Token[]): Argument[] | undefined {
    this.reporter = new Reporter(".", false);
    this.input = toPlainTokens(tokens);
    const list = untilAborted(() => this.argumentList());
    return this.errors.length > 0 || this.reporter.errorCount > 0 ? undefined : list;
  }
}

let argumentParser: ArgumentParser | undefined;

export function parseArguments(tokens: readonly Token[]): Argument[] | undefined {
  return (argumentParser ??= new ArgumentParser()).parse(tokens);
}

/** The rules for uses of types, and for the names, annotations and comments of declarations. */
export class TypeParser extends ExpressionParser {
  /** False for IDL that the ROS build wrote, whose names the user cannot change. */
  protected checksNames = true;

  private readonly primitive = this.RULE("primitive", (): TypeSpec => {
    const first = this.peek();
    const words: string[] = [];
    const word = (text: keyof typeof RESERVED, index = 0): number =>
      words.push(this.take(RESERVED[text], index).image);
    const simple = ["short", "float", "double", "char", "wchar", "boolean", "octet"] as const;
    const long = (): void => {
      word("long");
      this.option(0, () => {
        this.or(1, [{ ALT: (): number => word("long", 1) }, { ALT: (): number => word("double", 1) }]);
      });
    };
    const unsignedLong = (): void => {
      word("long", 2);
      this.option(1, () => word("long", 3));
    };
    const unsigned = (): void => {
      word("unsigned");
      this.or(2, {
        ERR_MSG: "`short` or `long`",
        DEF: [{ ALT: (): number => word("short", 1) }, { ALT: unsignedLong }],
      });
    };
    this.or(0, [
      ...simple.map((text) => ({ ALT: (): number => word(text) })),
      { ALT: long },
      { ALT: unsigned },
    ]);
    const text = words.join(" ");
    return { kind: "primitive", name: PRIMITIVES[text] ?? (text as PrimitiveName), span: first.source };
  });

  private readonly stringType = this.RULE("stringType", (): TypeSpec => {
    const { image, source } = this.or(0, [
      { ALT: (): ParserToken => this.take(RESERVED.string) },
      { ALT: (): ParserToken => this.take(RESERVED.wstring) },
    ]) as ParserToken;
    const bound = this.option(0, () => this.inAngles(() => this.constant(0, true)));
    return { kind: "string", wide: image === "wstring", bound, span: source };
  });

  private readonly fixedType = this.RULE("fixedType", (): TypeSpec => {
    const { source } = this.take(TEMPLATES.fixed);
    const size = this.option(0, () =>
      this.inAngles(() => ({ digits: this.constant(0, true), scale: this.bound(1) })),
    );
    return { kind: "fixed", digits: size?.digits, scale: size?.scale, span: source };
  });

  private readonly sequenceType = this.RULE("sequenceType", (): TypeSpec => {
    const { source } = this.take(TEMPLATES.sequence);
    return this.inAngles(() => ({
      kind: "sequence",
      element: this.element(0),
      bound: this.bound(0),
      span: source,
    }));
  });

  private readonly mapType = this.RULE("mapType", (): TypeSpec => {
    const { source } = this.take(TEMPLATES.map);
    return this.inAngles(() => {
      const key = this.element(0);
      this.take(SYMBOLS[","], 1);
      return { kind: "map", key, value: this.element(1), bound: this.bound(0), span: source };
    });
  });

  private readonly typeAlternatives = [
    this.primitive,
    this.stringType,
    this.fixedType,
    this.sequenceType,
    this.mapType,
    this.scopedName,
  ].map((rule) => ({ ALT: (): TypeSpec => this.subrule(0, rule) }));

  protected readonly typeSpec: ParserMethod<[], TypeSpec> = this.RULE(
    "typeSpec",
    (): TypeSpec => this.or(0, { ERR_MSG: "a type", DEF: this.typeAlternatives }) as TypeSpec,
  );

  protected readonly dimensions = this.RULE("dimensions", (): Expression[] => {
    const sizes: Expression[] = [];
    this.many(0, () => {
      this.take(SYMBOLS["["]);
      sizes.push(this.constant(0));
      this.take(SYMBOLS["]"]);
    });
    return sizes;
  });

  /** The name in a declaration. */
  protected readonly declaredName = this.RULE("declaredName", (): Name => {
    const token = this.take(Identifier);
    return this.ACTION(() => this.checkedName(token));
  });

  protected inAngles<T>(parse: () => T): T {
    this.take(SYMBOLS["<"]);
    const result = this.nested(parse);
    this.take(SYMBOLS[">"]);
    return result;
  }

  protected element(index: number): ElementSpec {
    const annotations = this.annotationsOn(this.peek());
    return { type: this.subrule(index, this.typeSpec), annotations };
  }

  /** Takes the annotations that stand before these tokens. */
  protected annotationsOn(...tokens: ParserToken[]): Annotation[] {
    const annotations = tokens.flatMap((token) => token.annotations ?? []);
    for (const token of tokens) if (token.annotations !== undefined) token.annotations = undefined;
    return annotations;
  }

  /** Adds the comments around a declaration, and any annotations in those after its `ends`. */
  protected declared(
    name: Name,
    annotations: Annotation[],
    first: ParserToken,
    ...ends: ParserToken[]
  ): Declared {
    if (this.RECORDING_PHASE) return { name, annotations, doc: "" };
    const sources = [...new Set(ends)].map(({ source }) => source);
    const inComments = sources
      .flatMap((source) => commentAnnotations(source, this.reporter))
      .map((found) => ({
        name: impliedName([found.name.text], found.name),
        arguments: parseArguments(found.operands),
      }));
    return {
      name,
      annotations: [...annotations, ...inComments],
      doc: documentation(first.opening, ...sources),
    };
  }

  private bound(index: number): Expression | undefined {
    return this.option(index, () => {
      this.take(SYMBOLS[","]);
      return this.constant(index, true);
    });
  }

  private checkedName(token: ParserToken): Name {
    const { image, source } = token;
    const text = unescaped(token);
    const keyword = KEYWORDS.get(image.toLowerCase());
    if (!/^[A-Za-z_]\w*$/.test(text) || text === "__proto__") {
      const reason =
        text === "__proto__"
          ? "JavaScript reserves it"
          : "names are a letter, then ASCII letters, digits and `_`";
      this.reporter.report("invalid-name", source, { name: image, reason });
    } else if (keyword !== undefined && this.checksNames) {
      const help = `write \`_${image}\`; the underscore is not part of the name`;
      this.reporter.report(
        "name-clash",
        source,
        { name: image, other: `the keyword \`${keyword}\`` },
        { help },
      );
    }
    return { text, span: source };
  }
}
