import { type Change, DISPOSED, UNREGISTERED } from "../../rtps/change.js";
import { Countdowns } from "../countdowns.js";
import type { Filter } from "../filter/filter.js";
import { isSlotReference, readSlotReference } from "../loans/slot-reference.js";
import type { ResourceLimits } from "../qos.js";
import { tally } from "../statuses.js";
import { bodyOf, usesFlatKeys } from "../../vendors/key-forms.js";
import type { ReaderInstance } from "./history-cache.js";
import type { LocalReader } from "./local-reader.js";
import type { MatchedWriter } from "./matched-writer.js";
import type { ReaderHistory } from "./reader-history.js";

/** Decides what becomes of each change that reaches a reader: decoding, filters, ownership, order and resource limits. */
export class Admission {
  /** A change was turned away, and its writer waits for room. */
  isBlocked = false;
  /** The same change is offered again each time room is made, which is no news. */
  isResuming = false;
  filtered = 0;
  private lastLimit: keyof ResourceLimits = "maxSamples";
  private readonly reader: LocalReader;
  private readonly history: ReaderHistory;
  private readonly filter: Filter | undefined;
  /** The last sample of each instance that came too soon. A reliable reader gets it if no other follows. */
  private readonly tooSoon = new Map<ReaderInstance, { writer: MatchedWriter; change: Change }>();
  private readonly quiet: Countdowns<ReaderInstance>;

  constructor(reader: LocalReader, filter: Filter | undefined) {
    this.reader = reader;
    this.history = reader.history;
    this.filter = filter;
    this.quiet = new Countdowns(reader.engine.context.schedule, (instance) => this.admitTooSoon(instance));
    this.history.onEnd = (instance): void => this.admitTooSoon(instance);
  }

  /** Whether a sample is looked into, or put aside, before it is stored. */
  get needsBytes(): boolean {
    return this.filter !== undefined || this.reader.qos.timeBasedFilter > 0;
  }

  setSeparation(separation: number): void {
    this.quiet.setDuration(separation);
  }

  /** A history with nothing in it takes a sample of any size. */
  hasRoom(size: number): boolean {
    const { cache } = this.history;
    const { maxSamples, maxBytes } = this.reader.qos.resourceLimits;
    if (cache.count < maxSamples && (cache.bytes + size <= maxBytes || cache.count === 0)) return true;
    return this.reject(cache.count < maxSamples ? "maxBytes" : "maxSamples", undefined);
  }

  /** Returns false if there is no room and the reader keeps all. With `force` there is always room. */
  admit(writer: MatchedWriter, received: Change, force: boolean): boolean {
    try {
      const { framing } = this.reader.topic.options;
      const change = framing === undefined ? received : framing.unwrap(received, writer.peer.data);
      const status = change.inlineQos?.status ?? 0;
      const hasData = change.payload !== undefined && !change.isKey && status !== UNREGISTERED;
      if (hasData && !this.admitSample(writer, change, force)) {
        const { qos, engine, topicName, guid } = this.reader;
        // Only a reliable reader that keeps all is offered it again.
        if (qos.history === "all" && writer.proxy.hasHeard !== undefined) return false;
        engine.emit({
          kind: "sample-rejected",
          topicName,
          local: guid,
          remote: writer.guid,
          limit: this.lastLimit,
        });
      }
      if (status !== 0) this.admitState(writer, change, status);
    } catch (error) {
      writer.refuse(error);
    }
    return true;
  }

  /** As if the writer had disposed each instance that it has registered. */
  disposeAll(writer: MatchedWriter): void {
    const isExclusive = this.reader.qos.ownership === "exclusive";
    for (const instance of [...this.history.instances.byHandle])
      if (instance.writers.includes(writer) && !(isExclusive && instance.owner?.outranks(writer)))
        this.history.end(instance, "disposed", writer, undefined);
  }

  private admitSample(writer: MatchedWriter, change: Change, force: boolean): boolean {
    const { history, reader } = this;
    const { topic, qos } = reader;
    const payload = change.payload as Uint8Array;
    const { schedule, timestamp } = reader.engine.context;
    if (qos.history === "all" && !force && !this.hasRoom(payload.length)) return false;
    const reference =
      writer.shared !== undefined && isSlotReference(payload) ? readSlotReference(payload) : undefined;
    const data =
      reference === undefined
        ? topic.type.decode(payload, change.ownsPayload ? writer.decodeOptionsIfOwned : writer.decodeOptions)
        : undefined;
    const keyBytes = topic.identify(reference === undefined ? data : topic.keyOf(reference.key));
    writer.received++;
    if (this.filter?.test(data) === false || change.timestamp + writer.data.qos.lifespan <= timestamp)
      return this.pass();
    const known = history.instances.find(keyBytes);
    if (!force && !this.hasRoomIn(known, payload.length)) return false;
    const instance = known ?? history.addInstance(keyBytes);
    if (change.inlineQos?.keyHash !== undefined && instance.aliases === undefined)
      history.byHash.add(change.inlineQos.keyHash, instance);
    history.register(instance, writer);
    if (!this.counts(instance, writer, change)) return this.pass();
    if (qos.timeBasedFilter > 0) {
      this.tooSoon.delete(instance);
      if (instance.state === "alive" && schedule.now - instance.acceptedAt < qos.timeBasedFilter)
        return this.putOff(instance, writer, change);
      instance.acceptedAt = schedule.now;
    }
    const slot = reference && writer.shared?.hold(reference);
    if (reference !== undefined && slot === undefined) writer.lost(1);
    else history.addSample(instance, writer, change, data, slot);
    return true;
  }

  private admitState(writer: MatchedWriter, change: Change, status: number): void {
    const { history } = this;
    const instance = this.instanceOf(writer, change, (status & DISPOSED) !== 0);
    if (instance === undefined) return;
    if ((status & DISPOSED) !== 0) {
      history.register(instance, writer);
      if (this.counts(instance, writer, change)) history.end(instance, "disposed", writer, change);
    }
    if ((status & UNREGISTERED) !== 0) history.unregister(instance, writer, change);
  }

  /** A disposal may be the first that is heard of an instance, if it comes with the key itself. */
  private instanceOf(
    writer: MatchedWriter,
    { payload, isKey, inlineQos }: Change,
    mayBeNew: boolean,
  ): ReaderInstance | undefined {
    const { history } = this;
    const { topic, qos } = this.reader;
    if (!topic.type.hasKey) return history.instances.byHandle.first;
    if (payload === undefined) return inlineQos?.keyHash && history.byHash.find(inlineQos.keyHash);
    if (isKey && usesFlatKeys(writer.peer.data, payload)) return history.byFlatKey.find(bodyOf(payload));
    const key = isKey
      ? topic.type.decodeKey(payload, writer.decodeOptions)
      : topic.type.decode(payload, writer.decodeOptions);
    const keyBytes = topic.identify(key);
    const isWanted =
      mayBeNew &&
      this.filter?.test(key) !== false &&
      history.instances.size < qos.resourceLimits.maxInstances;
    return history.instances.find(keyBytes) ?? (isWanted ? history.addInstance(keyBytes) : undefined);
  }

  /** False for a change from a writer that does not own the instance, or that is older than the last by its source. */
  private counts(instance: ReaderInstance, writer: MatchedWriter, { timestamp }: Change): boolean {
    const { ownership, destinationOrder } = this.reader.qos;
    if (ownership === "exclusive" && instance.owner !== writer) {
      if (instance.owner?.outranks(writer)) return false;
      instance.owner = writer;
    }
    if (destinationOrder === "by-reception-timestamp") return true;
    if (
      timestamp < instance.sourceTimestamp ||
      (timestamp === instance.sourceTimestamp && writer.guid > (instance.lastWriter?.guid ?? ""))
    )
      return false;
    instance.sourceTimestamp = timestamp;
    instance.lastWriter = writer;
    return true;
  }

  private hasRoomIn(instance: ReaderInstance | undefined, size: number): boolean {
    const { history, resourceLimits } = this.reader.qos;
    if (instance === undefined) {
      if (this.history.instances.size >= resourceLimits.maxInstances)
        return this.reject("maxInstances", undefined);
    } else if (history !== "all" && instance.count >= history) return true;
    else if (instance.count >= resourceLimits.maxSamplesPerInstance)
      return this.reject("maxSamplesPerInstance", instance);
    return history === "all" || this.hasRoom(size);
  }

  private reject(reason: keyof ResourceLimits, instance: ReaderInstance | undefined): false {
    this.isBlocked = true;
    this.lastLimit = reason;
    if (this.isResuming) return false;
    this.reader.raise("sampleRejected", (status) => {
      tally(status);
      status.lastReason = reason;
      status.lastInstanceHandle = instance?.sequence;
    });
    return false;
  }

  private pass(): true {
    this.filtered++;
    return true;
  }

  private putOff(instance: ReaderInstance, writer: MatchedWriter, change: Change): true {
    this.history.deadlines.start(instance);
    if (this.reader.qos.reliability === "reliable") {
      this.tooSoon.set(instance, { writer, change: change.compact() });
      this.quiet.start(instance);
    }
    return this.pass();
  }

  private admitTooSoon(instance: ReaderInstance): void {
    const held = this.tooSoon.get(instance);
    if (held === undefined) return;
    this.tooSoon.delete(instance);
    const { writer, change } = held;
    instance.acceptedAt = this.reader.engine.context.schedule.now;
    this.history.addSample(
      instance,
      writer,
      change,
      this.reader.topic.type.decode(change.payload as Uint8Array, writer.decodeOptions),
    );
  }
}
