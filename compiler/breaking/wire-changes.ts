import type { Struct, Union } from "../model/model.js";
import type { SourceFile } from "../source/source-file.js";
import { type Both, SIDES, type TracedFinding } from "./finding.js";
import { trace } from "./sites.js";
import { innerTypesOf, topicChanges, topicTypesOf, typeRemoved } from "./topic-rules.js";
import type { Version } from "./version.js";
import { WireWalk } from "./wire-walk.js";

export interface WireOptions {
  /** No default extensibility was given. */
  readonly assumesFinal: boolean;
  /** Whether a file of the old version is still as it was. */
  readonly isUnchanged: (file: SourceFile) => boolean;
}

/** The changes after which old and new programs would not match, or would misread or drop each other's samples. */
export function wireChanges(
  versions: Both<Version>,
  { assumesFinal, isUnchanged }: WireOptions,
): TracedFinding[] {
  const walk = new WireWalk(versions, assumesFinal);
  const gone: (Struct | Union)[] = [];
  for (const before of topicTypesOf(versions.before)) {
    const { declaration } = before.plan;
    const namesake = versions.after.declarations.get(declaration.scopedName);
    const after = namesake && versions.after.layouts.get(namesake);
    const { file } = declaration.span;
    if (after !== undefined) {
      const [site] = SIDES.map((reader) => walk.follow({ before, after }, reader));
      site?.findings.push(...topicChanges({ before, after }));
    }
    // A dependency that is no longer used has not been removed.
    else if (namesake !== undefined || file.includedFrom === undefined || !isUnchanged(file))
      gone.push(declaration);
  }
  const inner = innerTypesOf(versions.before);
  const newcomers = [...versions.after.layouts.values()]
    .map(({ plan }) => plan.declaration)
    .filter(({ scopedName }) => !versions.before.declarations.has(scopedName));
  const removed = gone.map((type) => ({
    ...typeRemoved(type, inner.has(type), versions.after.declarations.get(type.scopedName), newcomers),
    topics: new Map([[type.scopedName, undefined]]),
  }));
  return [...trace(walk.sites.values()), ...removed];
}
