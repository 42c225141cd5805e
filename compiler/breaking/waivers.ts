import type { Waiver } from "../options.js";
import type { TracedFinding } from "./finding.js";

export interface Waiving {
  readonly findings: readonly TracedFinding[];
  readonly waived: number;
  readonly unused: readonly Waiver[];
}

/** A waiver takes away the findings in its type, and takes its type off the topics of the others, until none is left. */
export function applyWaivers(all: readonly TracedFinding[], waivers: readonly Waiver[]): Waiving {
  const used = new Set<Waiver>();
  const patterns = new Map(waivers.map((waiver) => [waiver, patternOf(waiver.type ?? "*")]));
  const findings = all.flatMap((finding) => {
    const isWaived = (type: string): boolean => {
      const matching = waivers.filter(
        (one) => (one.rule ?? finding.code) === finding.code && patterns.get(one)?.test(type),
      );
      for (const waiver of matching) used.add(waiver);
      return matching.length > 0;
    };
    const topics = new Map([...finding.topics].filter(([topic]) => !isWaived(topic)));
    const isGone =
      finding.owners.filter(isWaived).length > 0 || (topics.size === 0 && finding.topics.size > 0);
    return isGone ? [] : [{ ...finding, topics }];
  });
  return { findings, waived: all.length - findings.length, unused: waivers.filter((one) => !used.has(one)) };
}

/** The config allows only letters, digits, `_`, `::`, `/` and `*` here. */
function patternOf(type: string): RegExp {
  return new RegExp(`^${type.replaceAll("/", "::").replace(/^::/, "").replace(/\*+/g, ".*")}$`);
}
