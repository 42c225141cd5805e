import { isDeepStrictEqual } from "node:util";
import type { EndpointData } from "../rtps/discovery/endpoint-data.js";
import { ENTITY_KIND, type Guid, guidOf } from "../rtps/guid.js";
import { type AnnouncedQos, defaultQos, type Role } from "../rtps/qos.js";
import { checkSettings, checkValue, isCount, LIMIT, OBJECT, type Rule } from "../engine/checks.js";
import { describeEndpoint, type DiscoveredEndpoint } from "../engine/discovered.js";
import type { Discovered, Local } from "../engine/matcher.js";
import { Entity } from "./entity.js";
import { asDdsError, checking, DdsError } from "../engine/error.js";
import { hasFixedSize } from "../engine/loans/loan-memory.js";
import type { Heir, QosSource } from "./qos-source.js";
import { checkChange, type EffectiveQos, mergeQos, type Qos, resolveQos } from "../engine/qos.js";
import { type IncompatibleQosStatus, type MatchedStatus, tally } from "../engine/statuses.js";
import { checkTopic, type Topic } from "./topic.js";
import { explainVerdict, judge, MATCH, type Verdict } from "../engine/verdict.js";
import { checkedWait, type WaitOptions } from "../engine/waiting.js";

export interface EntityOptions<Listener> {
  readonly qos?: Qos | undefined;
  readonly listener?: Listener | undefined;
}

export function checkEntityOptions(options: EntityOptions<unknown>): void {
  checkSettings(options, { qos: OBJECT, listener: OBJECT }, "options");
}

export interface EndpointOptions<Listener> extends EntityOptions<Listener> {
  /** Loans between a writer and a reader on one host that both set this go through shared memory. A writer has 8 slots by default. */
  readonly sharedMemory?: boolean | { readonly slots: number } | undefined;
}

export const SHARED_MEMORY: Rule = [
  "true, false, or { slots } with 1 to 4096 slots",
  (value): boolean =>
    typeof value === "boolean" ||
    (isCount((value as { slots?: number })?.slots) && (value as { slots: number }).slots <= 4096),
];

export interface MatchWaitOptions extends WaitOptions {
  /** Defaults to 1. */
  readonly count?: number | undefined;
}

/** A publisher or a subscriber. */
type Group = QosSource<object> & { readonly id: number };

const BY_ROLE = {
  writer: {
    other: "reader",
    matched: "publicationMatched",
    incompatible: "offeredIncompatibleQos",
    kinds: [ENTITY_KIND.writer, ENTITY_KIND.keyedWriter],
  },
  reader: {
    other: "writer",
    matched: "subscriptionMatched",
    incompatible: "requestedIncompatibleQos",
    kinds: [ENTITY_KIND.reader, ENTITY_KIND.keyedReader],
  },
} as const;

const ANNOUNCED = Object.keys(defaultQos("writer")) as (keyof AnnouncedQos)[];

/** What writers and readers share: policies, the announcement, and the verdict on each counterpart. */
export abstract class Endpoint<T, Key, Listener extends object> extends Entity<Listener> {
  readonly guid: Guid;
  readonly topic: Topic<T, Key>;
  /** @internal */
  readonly role: Role;
  /** @internal */
  readonly topicName: string;
  /** @internal */
  qos: EffectiveQos;
  /** @internal */
  data: EndpointData;
  private readonly group: Group;
  private ownQos: Qos;
  private readonly verdicts = new Map<Guid, { other: Discovered; verdict: Verdict }>();

  /** @internal The subclass calls `enable` when it is ready. */
  constructor(role: Role, group: Group, topic: Topic<T, Key>, options: EndpointOptions<Listener>) {
    checkTopic(topic, group.participant);
    checkSettings(options, { qos: OBJECT, listener: OBJECT, sharedMemory: SHARED_MEMORY }, "options");
    if (options.sharedMemory && !hasFixedSize(topic.type.descriptor)) {
      throw new DdsError(
        "ILLEGAL_OPERATION",
        `${topic.type.typeName} cannot go through shared memory, since its size is not fixed`,
      );
    }
    const ownQos = mergeQos({}, options.qos);
    const qos = resolveQos(role, topic.encodings, [topic.qos, group.qos, ownQos]);
    super(group.engine, group, `the ${role} of "${topic.name}"`, options.listener);
    const { context, types } = this.engine;
    this.guid = guidOf(
      context.prefix,
      context.entityIds.allocate(BY_ROLE[role].kinds[topic.type.hasKey ? 1 : 0]),
    );
    this.role = role;
    this.group = group;
    this.topic = topic;
    this.topicName = topic.name;
    this.ownQos = ownQos;
    this.qos = qos;
    this.data = {
      guid: this.guid,
      role,
      topicName: topic.name,
      typeName: topic.typeName,
      group: group.id,
      qos,
      locators: [],
      typeInformation: types.informationOf(topic),
    };
    topic.children.add(this satisfies Heir);
  }

  /** Whether the type is of fixed size, as loans need. */
  get canLoan(): boolean {
    return hasFixedSize(this.topic.type.descriptor);
  }

  /** All the policies in force: those set here, over those of the publisher or subscriber, of the topic, and the defaults. */
  getQos(): EffectiveQos {
    return structuredClone(this.qos);
  }

  /** Changes some policies, and matches anew. Throws `IMMUTABLE_POLICY` for one that cannot change. */
  setQos(changes: Qos): void {
    this.enter();
    const ownQos = mergeQos(this.ownQos, changes);
    const apply = this.prepareQos(this, ownQos);
    this.ownQos = ownQos;
    apply();
  }

  /** Says, a sentence to each counterpart, why data flows or does not. For people, not for programs. */
  explain(): string {
    const { other: role } = BY_ROLE[this.role];
    const sentences = [...this.verdicts].map(([guid, { other, verdict }]) => {
      const remark = verdict.kind === "match" ? this.remarkOn(other) : "";
      return `The ${role} ${guid} ${explainVerdict(verdict, this.data, other.data)}${remark}.`;
    });
    if (sentences.length > 0) return sentences.join("\n");
    const { participants, self } = this.engine.protocol;
    if (participants.peers.size === 0)
      return `No other participant was found in domain ${self.data.domainId}, and this one has no ${role} of "${this.topicName}".`;
    const topics = new Set(
      this.engine.matcher
        .allDiscovered()
        .flatMap(({ data }) => (data.role === role ? [`"${data.topicName}"`] : [])),
    );
    const known =
      topics.size === 0
        ? ""
        : ` There are ${role}s of ${[...topics].slice(0, 20).join(", ")}${topics.size > 20 ? " and more" : ""}.`;
    return `None of the ${participants.peers.size + 1} participants has a ${role} of "${this.topicName}".${known}`;
  }

  /** @internal */
  prepareQos(source: object, changed: Qos): () => void {
    const layer = (owner: object, present: Qos): Qos => (owner === source ? changed : present);
    const { topic, group } = this;
    const qos = resolveQos(this.role, topic.encodings, [
      layer(topic, topic.qos),
      layer(group, group.qos),
      layer(this, this.ownQos),
    ]);
    checkChange(this.qos, qos);
    return () => {
      this.qos = qos;
      this.enable();
    };
  }

  /** @internal */
  consider(other: Discovered): void {
    this.decide(
      other,
      judge(this.data, other.data, () => this.engine.types.judge(this.topic, this.data, other)),
    );
  }

  /** @internal */
  adopt(other: Discovered): void {
    this.decide(other, MATCH);
  }

  /** @internal */
  forget(guid: Guid): void {
    const wasMatched = this.verdicts.get(guid)?.verdict.kind === "match";
    this.verdicts.delete(guid);
    if (wasMatched) this.unmatch(guid);
  }

  /** @internal */
  protected abstract attach(other: Discovered): void;
  /** @internal A matched counterpart has changed its policies. */
  protected abstract update(other: Discovered): void;
  /** @internal */
  protected abstract detach(guid: Guid): void;
  /** @internal */
  protected abstract applyQos(): void;
  /** @internal Whether a matched counterpart has shown that it has matched us too. Undefined if it has no way to. */
  protected abstract hasAnswered(guid: Guid): boolean | undefined;
  /** @internal The rest of a sentence on a matched counterpart. */
  protected abstract remarkOn(other: Discovered): string;

  /** @internal For what may fail in a subclass's constructor. */
  protected acquire<Resource>(make: () => Resource): Resource {
    try {
      return make();
    } catch (error) {
      for (const owner of [this.topic, this.group]) owner.children.delete(this);
      throw asDdsError(error);
    }
  }

  /** @internal Puts the policies into force, and tells everyone. */
  protected enable(): void {
    const { protocol, matcher, types } = this.engine;
    const announced = Object.fromEntries(
      ANNOUNCED.map((name) => [name, this.qos[name]]),
    ) as unknown as AnnouncedQos;
    this.data = { ...this.data, qos: announced };
    this.applyQos();
    protocol.endpoints.announce(this.data, (peer) => types.isSafeFor(this.topic, peer));
    matcher.add(this satisfies Local);
  }

  /** @internal */
  protected disable(): void {
    this.engine.turns.begin();
    this.engine.matcher.remove(this);
    for (const guid of this.verdicts.keys()) this.forget(guid);
    this.engine.protocol.endpoints.withdraw(this.data);
    this.topic.children.delete(this);
  }

  /** @internal */
  protected identify(key: Key | T): Uint8Array {
    return checking(() => this.topic.identify(key));
  }

  /** @internal */
  protected describeMatched(): DiscoveredEndpoint[] {
    return this.matched().map(({ data }) => describeEndpoint(data));
  }

  /** @internal The counterparts that have matched us too, so that nothing written from now on is missed. */
  mutualMatches(): EndpointData[] {
    const { endpoints } = this.engine.protocol;
    return this.matched().flatMap(({ peer, data }) =>
      (this.hasAnswered(data.guid) ?? endpoints.isKnownTo(peer, this.data)) ? [data] : [],
    );
  }

  /** @internal */
  protected async waitForMatches(options: MatchWaitOptions): Promise<void> {
    const { count = 1 } = checkedWait(options);
    if (count !== 0) checkValue(count, LIMIT, "count");
    const awaited = (): string =>
      `${count} ${BY_ROLE[this.role].other}${count === 1 ? "" : "s"} of "${this.topicName}". ${this.explain()}`;
    const stop = this.engine.acknowledgments.watch(() => this.wake());
    await this.waitUntil(() => this.mutualMatches().length >= count, options, awaited).finally(stop);
  }

  /** @internal */
  matched(): Discovered[] {
    return [...this.verdicts.values()].flatMap(({ other, verdict }) =>
      verdict.kind === "match" ? [other] : [],
    );
  }

  private decide(other: Discovered, verdict: Verdict): void {
    const { guid } = other.data;
    const before = this.verdicts.get(guid)?.verdict;
    this.verdicts.set(guid, { other, verdict });
    if (isDeepStrictEqual(before, verdict)) return verdict.kind === "match" ? this.update(other) : undefined;
    if (before?.kind === "match") this.unmatch(guid);
    if (verdict.kind === "looking-up-type") return;
    if (verdict.kind === "match") {
      this.attach(other);
      this.countMatch(guid, 1);
    } else if (verdict.kind === "incompatible-qos") {
      this.raise(BY_ROLE[this.role].incompatible, (status: IncompatibleQosStatus) => {
        tally(status);
        status.lastPolicy = verdict.policies[0];
        for (const policy of verdict.policies) status.policies[policy] = (status.policies[policy] ?? 0) + 1;
      });
    } else if (verdict.kind === "incompatible-type") this.topic.raise("inconsistentTopic", tally);
    this.engine.emit({ ...verdict, topicName: this.topicName, local: this.guid, remote: guid });
  }

  private unmatch(guid: Guid): void {
    this.detach(guid);
    this.countMatch(guid, -1);
    this.engine.emit({ kind: "unmatch", topicName: this.topicName, local: this.guid, remote: guid });
  }

  private countMatch(guid: Guid, step: 1 | -1): void {
    this.raise(BY_ROLE[this.role].matched, (status: MatchedStatus) => {
      if (step > 0) tally(status);
      status.currentCount += step;
      status.currentCountChange += step;
      status.lastHandle = guid;
    });
  }
}
