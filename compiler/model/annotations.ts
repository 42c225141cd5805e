import type { Reporter } from "../source/diagnostics.js";
import { didYouMean } from "../source/suggestions.js";
import { type Annotation, type Expression, spell } from "../syntax/ast.js";
import { tidyDocumentation } from "../syntax/comments.js";
import { evaluate } from "./constants.js";
import type { Context } from "./context.js";
import { candidates } from "./lookup.js";
import type { AnnotationDeclaration, AppliedAnnotation, Type, Value } from "./model.js";

/** The annotations that have an effect, with the names of their parameters in order. */
const BUILT_IN = {
  key: ["value"],
  id: ["value"],
  autoid: ["value"],
  hashid: ["value"],
  final: [],
  appendable: [],
  mutable: [],
  extensibility: ["value"],
  optional: ["value"],
  external: ["value"],
  must_understand: ["value"],
  default: ["value"],
  default_literal: [],
  value: ["value"],
  bit_bound: ["value"],
  position: ["value"],
  range: ["min", "max"],
  min: ["value"],
  max: ["value"],
  unit: ["value"],
  non_serialized: ["value"],
  try_construct: ["value"],
  data_representation: ["allowed_kinds"],
  nested: ["value"],
  default_nested: ["value"],
  top_level: ["value"],
  topic: ["name", "platform"],
  verbatim: ["language", "placement", "text"],
} as const;

type BuiltIn = keyof typeof BUILT_IN;

/** Vendors' and older standards' spellings, in lower case and without underscores. */
const SPELLINGS = new Map<string, BuiltIn>([
  ...Object.keys(BUILT_IN).map((name) => [name.replaceAll("_", ""), name as BuiltIn] as const),
  ["alloweddatarepresentation", "data_representation"],
  ["opendds::datarepresentation", "data_representation"],
  ["shared", "external"],
  ["extensible", "appendable"],
]);

/** These steer other languages' code or RPC, and change neither types nor bytes. */
const HARMLESS =
  /^(copy\w*|resolve_name|use_vector|transfer_mode|language_binding|service|ddsservice|oneway|ami|feed|rpc\w+|ignore_literal_names|(cpp|csharp|java)_mapping|(opendds|rti)::.*)$/i;

function builtInOf({ name }: Annotation): BuiltIn | undefined {
  return SPELLINGS.get(name.parts.join("::").toLowerCase().replaceAll("_", ""));
}

const BOOLEAN: Type = { kind: "primitive", name: "boolean" };
const TEXT: Type = { kind: "string", wide: true, bound: undefined };

/** Reports annotations that nothing has used: the built-in as misplaced, and the rest as unknown. */
export function reportUnused(
  annotations: Iterable<Annotation>,
  mentioned: Set<string>,
  reporter: Reporter,
): void {
  for (const annotation of annotations) {
    const name = spell(annotation.name);
    const builtIn = builtInOf(annotation);
    if (builtIn !== undefined) {
      if (builtIn !== "verbatim") reporter.report("misplaced-annotation", annotation.name.span, { name });
    } else if (!HARMLESS.test(name) && !mentioned.has(name)) {
      mentioned.add(name);
      const help = didYouMean(
        `@${name}`,
        Object.keys(BUILT_IN).map((known) => `@${known}`),
      );
      reporter.report("unknown-annotation", annotation.name.span, { name }, { help });
    }
  }
}

/** The annotations on one declaration. Ask for those that apply, then call `finish`. */
export class Annotations {
  readonly context: Context;
  private readonly own: readonly Annotation[];
  private readonly unused: Set<Annotation>;

  constructor(annotations: readonly Annotation[], context: Context) {
    this.context = context;
    this.own = annotations;
    this.unused = new Set(annotations);
  }

  all(name: BuiltIn): Annotation[] {
    const found = this.own.filter((annotation) => builtInOf(annotation) === name);
    for (const annotation of found) this.unused.delete(annotation);
    return found;
  }

  /** The last of that name. With `inherited`, one on a module around the declaration counts too. */
  find(name: BuiltIn, inherited = false): Annotation | undefined {
    const onModules = inherited ? this.context.site.moduleAnnotations : [];
    return this.all(name).at(-1) ?? onModules.find((annotation) => builtInOf(annotation) === name);
  }

  /** An argument of a built-in annotation, by name or by position. */
  argument(annotation: Annotation, parameter?: string): Expression | undefined {
    const parameters: readonly string[] = BUILT_IN[builtInOf(annotation) as BuiltIn];
    if (annotation.arguments === undefined)
      return this.invalid(annotation, "has arguments that are not constants");
    const nameOf = (given: string | undefined, index: number): string | undefined =>
      given === undefined || (given === "value" && parameters.length === 1) ? parameters[index] : given;
    const names = annotation.arguments.map(({ name }, index) => nameOf(name?.text, index));
    if (names.some((name) => !parameters.includes(name ?? ""))) {
      return this.invalid(annotation, `takes only ${parameters.map((name) => `\`${name}\``).join(", ")}`);
    }
    return annotation.arguments[names.indexOf(parameter ?? parameters[0])]?.value;
  }

  /** Like `argument`, for one that must be there. */
  required(annotation: Annotation | undefined, parameter?: string): Expression | undefined {
    if (annotation === undefined) return undefined;
    const errors = this.context.reporter.errorCount;
    const argument = this.argument(annotation, parameter);
    const isUnreported = argument === undefined && errors === this.context.reporter.errorCount;
    return isUnreported
      ? this.invalid(annotation, `needs ${parameter === undefined ? "a value" : `\`${parameter}\``}`)
      : argument;
  }

  /** Undefined if the annotation is absent; true if it has no argument. */
  flag(name: BuiltIn, inherited = false): boolean | undefined {
    const annotation = this.find(name, inherited);
    const argument = annotation && this.argument(annotation);
    if (argument === undefined) return annotation && true;
    // RTI's `//@top-level false` is standard in its own dialect.
    if (argument.kind === "name" && /^(true|false)$/i.test(spell(argument)))
      return /^t/i.test(spell(argument));
    return evaluate(argument, BOOLEAN, `the argument of \`@${name}\``, this.context) === true;
  }

  /** Files mark all kinds of type as nested, though only a struct or a union could be a topic anyway. */
  ignoreNesting(): void {
    this.all("nested");
    this.all("top_level");
  }

  text(argument: Expression | undefined, name: BuiltIn): string | undefined {
    return (
      argument &&
      (evaluate(argument, TEXT, `the argument of \`@${name}\``, this.context) as string | undefined)
    );
  }

  /** An argument that is one of some words. `choices` is keyed by the words in upper case. */
  choice<T>(
    annotation: Annotation | undefined,
    choices: Readonly<Record<string, T>>,
    fallback?: T,
  ): T | undefined {
    const argument =
      annotation && (fallback === undefined ? this.required(annotation) : this.argument(annotation));
    if (annotation === undefined || argument === undefined) return annotation && fallback;
    const word = argument.kind === "name" ? (argument.parts.at(-1) ?? "").toUpperCase() : "";
    const choice = choices[word.replace(/_EXTENSIBILITY$/, "")];
    return choice ?? this.invalid(annotation, `takes one of ${Object.keys(choices).join(", ")}`);
  }

  invalid({ name }: Annotation, reason: string): undefined {
    this.context.reporter.report("invalid-annotation", name.span, { name: spell(name), reason });
    return undefined;
  }

  /** Returns what every declaration gets from its annotations, and reports those that had no effect. */
  finish(comments: string): { doc: string; annotations: AppliedAnnotation[] } {
    const { resolver, reporter, scope } = this.context;
    const doc = [...new Set([comments, ...this.all("verbatim").map(verbatimComment)])]
      .filter((text) => text !== "")
      .join("\n\n");
    const applied: AppliedAnnotation[] = [];
    for (const annotation of this.unused) {
      const { name } = annotation;
      const parts = [...name.parts.slice(0, -1), `@${name.parts.at(-1)}`];
      const [binding] = candidates({ ...name, parts }, scope);
      const declaration =
        binding && builtInOf(annotation) === undefined ? resolver.resolve(binding, name.span) : undefined;
      if (binding === undefined || declaration?.kind !== "annotation") continue;
      this.unused.delete(annotation);
      applied.push({ name: declaration.scopedName, parameters: this.parametersOf(annotation, declaration) });
    }
    reportUnused(this.unused, resolver.unknownAnnotations, reporter);
    return { doc, annotations: applied };
  }

  private parametersOf(annotation: Annotation, declaration: AnnotationDeclaration): Record<string, Value> {
    const values = new Map(declaration.parameters.map((parameter) => [parameter.name, parameter.default]));
    if (annotation.arguments === undefined) this.invalid(annotation, "has arguments that are not constants");
    for (const [index, { name, value }] of (annotation.arguments ?? []).entries()) {
      const parameter = name
        ? declaration.parameters.find((known) => known.name === name.text)
        : declaration.parameters[index];
      if (parameter === undefined)
        this.invalid(annotation, `has no parameter ${name ? `\`${name.text}\`` : index + 1}`);
      else
        values.set(
          parameter.name,
          evaluate(value, parameter.type, `the argument \`${parameter.name}\``, this.context),
        );
    }
    return Object.fromEntries(
      [...values].filter((entry): entry is [string, Value] => entry[1] !== undefined),
    );
  }
}

/** The text of `@verbatim(language="comment", …)`. Verbatim code for any language is never copied. */
export function verbatimComment(annotation: Annotation): string {
  const strings = builtInOf(annotation) === "verbatim" ? (annotation.arguments ?? []) : [];
  const named = (wanted: string, position: number): string => {
    const { value } = strings.find(({ name }) => name?.text === wanted) ?? strings.at(position) ?? {};
    return value?.kind === "string" ? value.value : "";
  };
  return strings.length > 1 && named("language", 0) === "comment"
    ? tidyDocumentation(named("text", -1).split("\n"))
    : "";
}

/** The annotations on a module that neither its declarations inherit nor the IDL declares. */
export function unusedOnModule(
  annotations: readonly Annotation[],
  declared: ReadonlySet<string>,
): Annotation[] {
  const inherited: (BuiltIn | undefined)[] = ["autoid", "default_nested", "data_representation"];
  return annotations.filter(
    (one) => !inherited.includes(builtInOf(one)) && !declared.has(one.name.parts.at(-1) ?? ""),
  );
}
