import type { Named } from "../model/model.js";
import { type Diagnostic, Reporter } from "../source/diagnostics.js";
import { SourceFile, type Span } from "../source/source-file.js";
import { listed, quoted, type TracedFinding } from "./finding.js";

const MOST_NAMED = 5;

export interface ReportOptions {
  readonly cwd: string;
  readonly strict: boolean;
  /** What to call a file of the old version. */
  readonly labelOf: (file: string) => string;
}

/** Findings as diagnostics, in the order of their places. */
export function diagnosticsOf(
  findings: readonly TracedFinding[],
  { cwd, strict, labelOf }: ReportOptions,
): Diagnostic[] {
  const reporter = new Reporter(cwd, strict, Infinity);
  const files = new Map<string, SourceFile>();
  // Without the includes that led there, which say nothing of a change.
  const spanOf = ({ span }: Named, path = span.file.path): Span => {
    const file = files.get(path) ?? new SourceFile(path, span.file.text);
    files.set(path, file);
    return { file, start: span.start, end: span.end };
  };
  for (const [first, ...rest] of inSeries(findings)) {
    const { code, change, effect, help, places, aliases = [] } = first;
    const before = places.before && spanOf(places.before, labelOf(places.before.span.file.path));
    const after = places.after && spanOf(places.after);
    const topics = [...new Map([...rest, first].flatMap((one) => [...one.topics]))].sort(
      ([one, oneMember], [other, otherMember]) =>
        Number(oneMember !== undefined) - Number(otherMember !== undefined) || (one < other ? -1 : 1),
    );
    const others = rest.map(({ series }) => quoted(series?.item ?? ""));
    const reached = topics.map(
      ([name, member]) => quoted(name) + (member === undefined ? "" : ` through ${quoted(member)}`),
    );
    const reason = [
      change,
      others.length > 0 ? ` (likewise ${listed(others, MOST_NAMED)})` : "",
      `, so ${effect}`,
      topics.length > 0 ? `; it reaches ${listed(reached, MOST_NAMED)}` : "",
    ].join("");
    const related = [
      ...aliases.map((alias) => [spanOf(alias), "the typedef"] as const),
      ...(before && after ? [[before, "the old version"] as const] : []),
    ];
    reporter.report(
      code,
      after ?? (before as Span),
      { reason },
      { help, related, topicTypes: topics.map(([name]) => name) },
    );
  }
  return reporter.diagnostics.toSorted(
    (one, other) =>
      Number(one.file > other.file) - Number(one.file < other.file) ||
      one.line - other.line ||
      one.column - other.column,
  );
}

function inSeries(findings: readonly TracedFinding[]): [TracedFinding, ...TracedFinding[]][] {
  const all = new Map<unknown, [TracedFinding, ...TracedFinding[]]>();
  const startOf = ({ places }: TracedFinding): number => (places.after ?? places.before)?.span.start ?? 0;
  for (const finding of findings.toSorted((one, other) => startOf(one) - startOf(other))) {
    const identity = finding.series ? `${finding.code} ${finding.series.of}` : finding;
    const series = all.get(identity);
    if (series === undefined) all.set(identity, [finding]);
    else series.push(finding);
  }
  return [...all.values()];
}
