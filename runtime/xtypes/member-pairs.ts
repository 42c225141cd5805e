// Which member of a reader's type takes the value of which member of a writer's.

import { type Aggregate, conflict, type MemberPair, type Report, requireSame } from "./comparison.js";
import type { ShapeMember } from "./shapes.js";

type Label = ShapeMember["labels"][number];

const presenceOf = ({ isOptional }: ShapeMember): string => (isOptional ? "optional" : "required");
const namesOf = ({ members }: Aggregate): Set<string> => new Set(members.map(({ nameHash }) => nameHash));

/** Tells a member that has moved from one that was renamed: either of its names is still in use on the other side. */
function movedBetween(reader: Aggregate, writer: Aggregate): (pair: MemberPair) => boolean {
  const [inReader, inWriter] = [namesOf(reader), namesOf(writer)];
  return ([own, other]) =>
    own.nameHash !== other.nameHash && (inWriter.has(own.nameHash) || inReader.has(other.nameHash));
}

export function pairByPlace(
  reader: Aggregate,
  writer: Aggregate,
  path: string,
  mayRename: boolean,
  report: Report,
): MemberPair[] {
  const hasMoved = movedBetween(reader, writer);
  return reader.members.slice(0, writer.members.length).map((own, index) => {
    const other = writer.members[index] as ShapeMember;
    const pair = [own, other] as const;
    if (mayRename ? hasMoved(pair) : own.nameHash !== other.nameHash)
      report(conflict("place", pair, `member ${index + 1} of ${path}`, own.name, other.name));
    requireSame("optional", pair, `${path}.${own.name}`, presenceOf, report);
    return pair;
  });
}

export function pairById(
  reader: Aggregate,
  writer: Aggregate,
  path: string,
  mayRename: boolean,
  report: Report,
): MemberPair[] {
  const byId = new Map(writer.members.map((other) => [other.id, other]));
  const byName = new Map(writer.members.map((other) => [other.nameHash, other]));
  return reader.members.flatMap((own): MemberPair[] => {
    const [sameId, sameName] = [byId.get(own.id), byName.get(own.nameHash)];
    if (sameName !== undefined && sameName.id !== own.id)
      report(
        conflict("id", [own, sameName], `${path}.${own.name}`, `member ${own.id}`, `member ${sameName.id}`),
      );
    if (!mayRename && sameId !== undefined && sameId.nameHash !== own.nameHash)
      report(
        conflict("name", [own, sameId], `the member of ${path} with id ${own.id}`, own.name, sameId.name),
      );
    return sameId === undefined ? [] : [[own, sameId]];
  });
}

function byLabel({ members }: Aggregate): Map<Label, ShapeMember> {
  return new Map(members.flatMap((member) => member.labels.map((label) => [label, member] as const)));
}

/**
 * By label and not by id, since Cyclone's versions number a union's members differently.
 * `maySkip` says that the reader finds what follows a member that it does not know.
 */
export function pairByLabel(
  reader: Aggregate,
  writer: Aggregate,
  path: string,
  maySkip: boolean,
  report: Report,
): MemberPair[] {
  const [inReader, inWriter] = [byLabel(reader), byLabel(writer)];
  const hasMoved = movedBetween(reader, writer);
  return [...new Set([...inReader.keys(), ...inWriter.keys()])].flatMap((label): MemberPair[] => {
    const own = inReader.get(label) ?? inReader.get("default");
    const other = inWriter.get(label) ?? inWriter.get("default");
    if (other === undefined || (own === undefined && maySkip)) return [];
    if (own === undefined || (inReader.has(label) && inWriter.has(label) && hasMoved([own, other])))
      report(conflict("label", [own, other], `case ${label} of ${path}`, own?.name ?? "missing", other.name));
    return own === undefined ? [] : [[own, other]];
  });
}
