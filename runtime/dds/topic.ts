import type { Dialect, TypeSupport } from "../cdr/index.js";
import { checkSettings, checkValue, FLAG, NAME, OBJECT, oneOf } from "../engine/checks.js";
import { DdsError } from "../engine/error.js";
import { Filter, type FilterParameter } from "../engine/filter/filter.js";
import { type Framing, LocalTopic } from "../engine/local-topic.js";
import { checkListenerMethods, type TopicListener } from "./listeners.js";
import type { DomainParticipant } from "./participant.js";
import { QosSource } from "./qos-source.js";
import { checkConsistency, mergeQos, type Qos } from "../engine/qos.js";
import type { CountStatus } from "../engine/statuses.js";

export interface TopicOptions<T = unknown, Key = Partial<T>> {
  /** Defaults for the topic's writers and readers. */
  readonly qos?: Qos | undefined;
  readonly listener?: TopicListener<T, Key> | undefined;
  /** The name that the type is announced under, if not its IDL name. */
  readonly typeName?: string | undefined;
  /** The dialect of all peers. By default each peer's is told from its vendor. */
  readonly dialect?: Dialect | undefined;
  /** `false` announces no XTypes type information and ignores others', so that types match by name alone. */
  readonly typeInformation?: boolean | undefined;
  /** @internal */
  readonly framing?: Framing | undefined;
}

const RULES = {
  qos: OBJECT,
  listener: OBJECT,
  typeName: NAME,
  dialect: oneOf(["xtypes", "fastcdr", "ros2"]),
  typeInformation: FLAG,
  framing: OBJECT,
};

/** A name, and the type of the samples that go by it. Closing it closes its writers and readers. */
export class Topic<T = unknown, Key = Partial<T>> extends QosSource<TopicListener<T, Key>> {
  readonly name: string;
  readonly type: TypeSupport<T, Key>;
  readonly typeName: string;
  /** @internal */
  declare readonly local: LocalTopic<T, Key>;

  /** @internal */
  constructor(
    participant: DomainParticipant,
    name: string,
    type: TypeSupport<T, Key>,
    options: TopicOptions<T, Key>,
  ) {
    checkValue(name, NAME, "the topic's name");
    checkValue(
      type,
      [
        "a generated type",
        (value): boolean => (value as TypeSupport<T> | undefined)?.internals !== undefined,
      ],
      "the type",
    );
    checkSettings(options, RULES, "options");
    checkListenerMethods(options.listener);
    checkConsistency(mergeQos({}, options.qos));
    super(participant, new LocalTopic(participant.local, name, type, options));
    this.name = name;
    this.type = type;
    this.typeName = this.local.typeName;
  }

  getInconsistentTopicStatus(): CountStatus {
    return this.local.readStatus("inconsistentTopic");
  }
}

/** The samples of a topic that an SQL expression selects. Only readers can be made for it. */
export class ContentFilteredTopic<T = unknown, Key = Partial<T>> {
  readonly name: string;
  readonly relatedTopic: Topic<T, Key>;
  readonly filterExpression: string;
  /** @internal */
  readonly filter: Filter;

  /** @internal */
  constructor(
    name: string,
    topic: Topic<T, Key>,
    expression: string,
    parameters: readonly FilterParameter[],
  ) {
    checkValue(name, NAME, "the topic's name");
    this.name = name;
    this.relatedTopic = topic;
    this.filterExpression = expression;
    this.filter = new Filter(topic.type.descriptor, expression, parameters);
    if (this.filter.order !== undefined)
      throw new DdsError("BAD_PARAMETER", "only a query condition can have ORDER BY");
  }

  getExpressionParameters(): FilterParameter[] {
    return [...this.filter.parameters];
  }

  /** Applies to the samples that come from now on. */
  setExpressionParameters(parameters: readonly FilterParameter[]): void {
    this.filter.setParameters(parameters);
  }
}

export function checkTopic(topic: unknown, participant: DomainParticipant): void {
  checkValue(topic, ["a Topic", (value): boolean => value instanceof Topic], "the topic");
  if ((topic as Topic).participant !== participant)
    throw new DdsError("PRECONDITION_NOT_MET", `${String(topic)} belongs to another participant`);
  (topic as Topic).local.checkOpen();
}
