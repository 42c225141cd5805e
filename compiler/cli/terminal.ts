import path from "node:path";
import type { Diagnostic } from "../source/diagnostics.js";
import { formatDiagnostic, formatForGitHub } from "../source/render-diagnostic.js";
import type { DiagnosticStyle } from "./arguments.js";
import { type BuildResult, counted } from "./build.js";

/** A run that is over sooner than this needs no progress line. */
const QUIET_MS = 700;
/** Old files can break one rule hundreds of times, which would bury everything else. */
const MOST_WARNINGS_OF_A_KIND = 10;

/** What the command shows of one run: progress, diagnostics on stderr, and a summary on stdout. */
export class RunDisplay {
  private readonly style: DiagnosticStyle;
  private readonly started = performance.now();
  private readonly isTerminal = process.stderr.isTTY && process.env.TERM !== "dumb";
  private showsProgress = false;

  constructor(style: DiagnosticStyle) {
    this.style = style;
  }

  progress(text: string): void {
    if (!this.isTerminal || this.style !== "pretty" || performance.now() - this.started < QUIET_MS) return;
    this.showsProgress = true;
    process.stderr.write(`\r\x1b[Kidl2ts: ${text}`);
  }

  finish({ diagnostics, summary }: Pick<BuildResult, "diagnostics" | "summary">): void {
    if (this.showsProgress) process.stderr.write("\r\x1b[K");
    process.stderr.write(this.lines(diagnostics).join(""));
    const warnings = diagnostics.filter(({ severity }) => severity === "warning").length;
    const seconds = ((performance.now() - this.started) / 1000).toFixed(1);
    console.log(
      `idl2ts: ${summary} (${warnings > 0 ? `${counted(warnings, "warning")}, ` : ""}${seconds} s)`,
    );
  }

  private lines(diagnostics: readonly Diagnostic[]): string[] {
    if (this.style === "json") return diagnostics.map((diagnostic) => `${JSON.stringify(diagnostic)}\n`);
    if (this.style === "github") {
      const inRepository = (file: string): string =>
        path.relative(process.env.GITHUB_WORKSPACE ?? ".", file).replaceAll(path.sep, "/");
      return diagnostics.map(
        (diagnostic) => `${formatForGitHub(diagnostic, inRepository(diagnostic.file))}\n`,
      );
    }
    const colour = this.isTerminal && !process.env.NO_COLOR;
    const counts = new Map<string, number>();
    const shown = diagnostics.filter(({ code, severity }) => {
      if (severity !== "error") counts.set(code, (counts.get(code) ?? 0) + 1);
      return (counts.get(code) ?? 0) <= MOST_WARNINGS_OF_A_KIND;
    });
    const hidden = [...counts].filter(([, count]) => count > MOST_WARNINGS_OF_A_KIND);
    // Errors come last, where the eye lands.
    const ordered = shown.toSorted(
      (first, second) => Number(first.severity === "error") - Number(second.severity === "error"),
    );
    return [
      ...ordered.map(
        (diagnostic) =>
          `${formatDiagnostic(diagnostic, { colour })}\n${diagnostic.excerpt.text === "" ? "" : "\n"}`,
      ),
      ...hidden.map(
        ([code, count]) =>
          `${count - MOST_WARNINGS_OF_A_KIND} more of ${code} are not shown; --diagnostics json lists all\n`,
      ),
    ];
  }
}
