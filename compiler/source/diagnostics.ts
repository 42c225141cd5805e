import path from "node:path";
import { CATALOGUE, type DetailsOf, type DiagnosticCode, type Severity } from "./catalogue.js";
import { LIMITS } from "./limits.js";
import { SourceFile, type Span } from "./source-file.js";

/** A place in a file. Lines and columns count from 1, and the end is exclusive. */
export interface Place {
  /** Relative to the working folder, with forward slashes. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
  /** The line, or of a very long one the part around `column`. */
  readonly excerpt: { readonly text: string; readonly column: number };
}

export interface Diagnostic extends Place {
  readonly severity: Severity;
  readonly code: DiagnosticCode;
  readonly message: string;
  /** How to mend it. */
  readonly help?: string;
  readonly related: readonly (Place & { readonly message: string })[];
  /** The includes that led to the file, innermost first. */
  readonly includedFrom: readonly Place[];
  /** Of a breaking change: the scoped names of the topic types that it reaches. */
  readonly topicTypes?: readonly string[];
}

export interface Extras {
  readonly help?: string | undefined;
  readonly related?: readonly (readonly [Span, string])[];
  readonly topicTypes?: readonly string[];
}

/** Ends a run that has reported why it cannot go on. */
class Abort extends Error {}

const EXCERPT_WIDTH = 160;
const LONGEST_MESSAGE = 600;

/** Collects the diagnostics of one run. */
export class Reporter {
  readonly diagnostics: Diagnostic[] = [];
  errorCount = 0;
  /** Some declarations were lost to an error, so a name that cannot be found may be no fault of its own. */
  lostDeclarations = false;
  private readonly cwd: string;
  private readonly strict: boolean;
  private readonly mostErrors: number;
  private readonly seen = new Set<string>();

  constructor(cwd: string, strict: boolean, mostErrors: number = LIMITS.errors) {
    this.mostErrors = mostErrors;
    this.cwd = cwd;
    this.strict = strict;
  }

  report<Code extends DiagnosticCode>(
    code: Code,
    span: Span,
    details: DetailsOf<Code>,
    extras: Extras = {},
  ): void {
    const entry = CATALOGUE[code];
    const full = (entry.message as (details: DetailsOf<Code>) => string)(details);
    const message = full.length > LONGEST_MESSAGE ? `${full.slice(0, 300)}…${full.slice(-300)}` : full;
    const identity = `${span.file.path}:${span.start}:${message}`;
    if (this.seen.has(identity)) return;
    this.seen.add(identity);
    const severity = this.strict && entry.severity === "warning" ? "error" : entry.severity;
    const related = [...(extras.related ?? [])];
    if (span.macro !== undefined) related.push([span.macro, "the text comes from this macro"]);
    const includedFrom: Place[] = [];
    for (let from = span.file.includedFrom; from !== undefined; from = from.file.includedFrom) {
      includedFrom.push(this.place(from));
    }
    this.diagnostics.push({
      severity,
      code,
      message,
      ...this.place(span),
      ...(extras.help === undefined ? {} : { help: extras.help }),
      related: related.map(([where, text]) => ({ message: text, ...this.place(where) })),
      includedFrom,
      ...(extras.topicTypes && { topicTypes: extras.topicTypes }),
    });
    if (severity === "error" && ++this.errorCount >= this.mostErrors) throw new Abort();
  }

  /** Reports on a file as a whole. */
  reportFile<Code extends DiagnosticCode>(
    code: Code,
    file: string,
    details: DetailsOf<Code>,
    extras?: Extras,
  ): void {
    this.report(code, { file: new SourceFile(file, ""), start: 0, end: 0 }, details, extras);
  }

  /** Reports a limit and ends the run, since all that follows would only repeat it. */
  exceed(span: Span, what: string, limit: number): never {
    this.report("limit-exceeded", span, { what, limit: String(limit) });
    throw new Abort();
  }

  /** A path as diagnostics show it. */
  display(file: string): string {
    return path.isAbsolute(file) ? path.relative(this.cwd, file).split(path.sep).join("/") || "." : file;
  }

  private place({ file, start, end }: Span): Place {
    const { line, column } = file.position(start);
    const last = file.position(end);
    const skipped = column > EXCERPT_WIDTH ? column - EXCERPT_WIDTH / 2 : 0;
    const from = start - column + 1 + skipped;
    const [text = ""] = file.text.slice(from, from + 1.5 * EXCERPT_WIDTH).split("\n");
    return {
      file: this.display(file.path),
      line,
      column,
      endLine: last.line,
      endColumn: last.column,
      excerpt: { text, column: skipped + 1 },
    };
  }
}

/** Runs the steps of a compilation until they finish or abort. */
export function untilAborted<T>(steps: () => T): T | undefined {
  try {
    return steps();
  } catch (error) {
    if (error instanceof Abort) return undefined;
    throw error;
  }
}
