import { type Change, weightOf } from "../../rtps/change.js";
import type { LocalReader } from "./local-reader.js";
import type { MatchedWriter } from "./matched-writer.js";

/** One writer's part of a coherent set. */
interface Part {
  /** The sequence number of its first change, and the same in the group's count. */
  readonly id: number;
  readonly groupId: number | undefined;
  readonly changes: Change[];
  isWhole: boolean;
}

/** What one writer's unfinished sets may weigh. A larger set is lost. */
const MOST_WEIGHT = 256 * 1024 * 1024;

/** Holds back one writer's coherent changes until their set is complete. */
export class SetCollector {
  /** The last of the group's sets that this writer has ended, or has gone past. */
  passed = 0;
  /** Ended here, and waiting for the group's other writers. */
  readonly ended: Part[] = [];
  readonly groupName: string;
  private readonly reader: LocalReader;
  private readonly writer: MatchedWriter;
  private readonly gate: GroupGate | undefined;
  private open: Part | undefined = undefined;
  private nextSequence = 0;
  private weight = 0;

  constructor(reader: LocalReader, writer: MatchedWriter) {
    this.reader = reader;
    this.writer = writer;
    this.groupName = `${writer.peer.prefix}/${writer.data.group}`;
    this.gate = reader.qos.presentation.accessScope === "group" ? reader.subscriber.gate : undefined;
    this.gate?.add(this);
  }

  /** Ends the open set if the change is not part of it. Returns false for a change that is in no set. */
  collects(change: Change): boolean {
    const { open } = this;
    const { coherentSet, groupCoherentSet, groupSequence, status } = change.inlineQos ?? {};
    const isEnd = change.payload === undefined && !status;
    if (open !== undefined && (isEnd || coherentSet !== open.id)) {
      this.open = undefined;
      open.isWhole &&= change.sequence === this.nextSequence;
      if (this.gate !== undefined && open.groupId !== undefined) this.ended.push(open);
      else this.release(open, open.isWhole);
    }
    const passed = groupCoherentSet === undefined ? (groupSequence ?? 0) : groupCoherentSet - (isEnd ? 0 : 1);
    if (passed > this.passed || this.ended.length > 0) {
      this.passed = Math.max(this.passed, passed);
      this.gate?.review(this.groupName);
    }
    return coherentSet !== undefined && !isEnd;
  }

  /** A set is taken in whole, so it is only before its first change that a full reader can make the writer wait. */
  collect(change: Change, force: boolean): boolean {
    const { coherentSet: id = 0, groupCoherentSet: groupId } = change.inlineQos ?? {};
    if (this.open === undefined) {
      if (!force && !this.reader.admission.hasRoom(0)) return false;
      this.open = { id, groupId, changes: [], isWhole: true };
      this.nextSequence = id;
    }
    this.open.isWhole &&= change.sequence === this.nextSequence && this.weight < MOST_WEIGHT;
    this.nextSequence = change.sequence + 1;
    if (!this.open.isWhole) {
      this.writer.lost(1);
    } else {
      this.open.changes.push(change.compact());
      this.weight += weightOf(change);
    }
    return true;
  }

  release({ changes }: Part, isWhole: boolean): void {
    for (const change of changes) {
      this.weight -= weightOf(change);
      if (isWhole && !this.reader.isClosed) this.reader.admission.admit(this.writer, change, true);
    }
    if (!isWhole && changes.length > 0) this.writer.lost(changes.length);
  }

  close(): void {
    if (this.open !== undefined && this.open.groupId !== undefined && this.gate !== undefined)
      this.ended.push({ ...this.open, isWhole: false });
    else if (this.open !== undefined) this.release(this.open, false);
    this.passed = Infinity;
    this.gate?.review(this.groupName);
  }
}

/** Releases a set that spans topics once every matched writer of its publisher has ended its part. */
export class GroupGate {
  private readonly groups = new Map<string, Set<SetCollector>>();

  add(collector: SetCollector): void {
    this.groups.set(collector.groupName, (this.groups.get(collector.groupName) ?? new Set()).add(collector));
  }

  review(groupName: string): void {
    const group = this.groups.get(groupName) ?? new Set();
    const members = [...group];
    for (;;) {
      const id = Math.min(...members.map(({ ended }) => ended[0]?.groupId ?? Infinity));
      if (id === Infinity || members.some(({ passed }) => passed < id)) break;
      const involved = members.filter(({ ended }) => ended[0]?.groupId === id);
      const isWhole = involved.every(({ ended }) => ended[0]?.isWhole);
      for (const collector of involved) collector.release(collector.ended.shift() as Part, isWhole);
    }
    for (const member of members)
      if (member.passed === Infinity && member.ended.length === 0) group.delete(member);
    if (group.size === 0) this.groups.delete(groupName);
  }
}
