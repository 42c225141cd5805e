import type { Finding, TracedFinding } from "./finding.js";

/** Two versions of a struct or a union, as they meet in some context. A site is compared once, however many types hold it. */
export class Site {
  readonly findings: Finding[] = [];
  /** The sites that hold it, each with the member that does. */
  readonly holders = new Map<Site, string>();
  /** Set if it is the outermost type of a sample. */
  topic: string | undefined;
}

/** Merges the findings that several sites have in common, and follows each up to the topic types. */
export function trace(sites: Iterable<Site>): TracedFinding[] {
  const merged = new Map<string, { finding: Finding; topics: Map<string, string | undefined> }>();
  for (const site of sites) {
    const topics = site.findings.length === 0 ? [] : topicsAbove(site);
    for (const finding of site.findings) {
      const identity = `${finding.code} ${finding.change}`;
      const entry = merged.get(identity) ?? { finding, topics: new Map<string, string | undefined>() };
      for (const [topic, member] of topics)
        if (member === undefined || !entry.topics.has(topic)) entry.topics.set(topic, member);
      merged.set(identity, entry);
    }
  }
  return [...merged.values()].map(({ finding, topics }) => ({ ...finding, topics }));
}

function topicsAbove(start: Site): (readonly [string, string | undefined])[] {
  const reached = new Map<Site, string | undefined>([[start, undefined]]);
  for (const site of reached.keys())
    for (const [holder, member] of site.holders) if (!reached.has(holder)) reached.set(holder, member);
  return [...reached].flatMap(([{ topic }, member]) =>
    topic === undefined ? [] : [[topic, member] as const],
  );
}
