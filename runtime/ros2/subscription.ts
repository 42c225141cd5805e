import type { TypeSupport, ViewType } from "../cdr/index.js";
import type {
  Condition,
  DataReader,
  MatchWaitOptions,
  ReadLoan,
  SampleInfo,
  WaitOptions,
} from "../dds/index.js";
import { checkOptionNames, checkValue, FUNCTION, iterate } from "../dds/internal.js";
import { Inbox } from "./inbox.js";
import { type Home, NodePart } from "./node-part.js";
import type { TopicOptions } from "./publisher.js";
import { resolveProfile } from "./qos-profiles.js";

export type MessageInfo = Pick<
  SampleInfo,
  "sourceTimestamp" | "receptionTimestamp" | "publicationHandle" | "sequenceNumber"
>;

export type MessageCallback<T> = (message: T, info: MessageInfo) => unknown;

/** Gives its messages to its callback, or if it has none, keeps them to be taken or iterated. */
export class Subscription<T> extends NodePart {
  /** The DDS reader, for what ROS has no words for, such as `explain()`. */
  readonly reader: DataReader<T>;
  /** For a `WaitSet`: true while there is a message to take. */
  readonly condition: Condition;
  /** @internal */
  override readonly outlastsServers = false;
  private readonly inbox: Inbox<T>;

  /** @internal */
  constructor(
    home: Home,
    type: TypeSupport<T>,
    name: string,
    callback: MessageCallback<T> | undefined,
    { qos, events, sharedMemory }: TopicOptions,
  ) {
    super(home, name);
    const receive = (): void =>
      callback === undefined
        ? this.inbox.announce()
        : this.inbox.drain((message, info) => this.guard("the callback", () => callback(message, info)));
    this.reader = this.wiring.reader(
      { use: "topic", name, type, qos: resolveProfile(qos, callback !== undefined), events, sharedMemory },
      receive,
    );
    this.inbox = new Inbox(this.reader);
    this.condition = this.inbox.condition;
  }

  /** The oldest message, if there is one. */
  take(): { message: T; info: MessageInfo } | undefined {
    const sample = this.inbox.take();
    return sample && { message: sample.data, info: sample.info };
  }

  takeSerialized(): { bytes: Uint8Array; info: MessageInfo } | undefined {
    const sample = this.inbox.takeSerialized();
    return sample && { bytes: sample.data, info: sample.info };
  }

  /** Takes each message as it comes, until the subscription is closed. An aborted signal makes the loop throw. */
  messages(options: Pick<WaitOptions, "signal"> = {}): AsyncIterableIterator<T> {
    checkOptionNames(options, ["signal"]);
    const { signal } = options;
    return iterate(this.reader.local, () => this.inbox.take()?.data, signal);
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return this.messages();
  }

  /** Whether the type is of fixed size, as loans need. */
  get canLoan(): boolean {
    return this.reader.canLoan;
  }

  /** Takes the oldest message, to read through a class of the generated `views.ts` and then return. */
  takeLoan<View>(view: ViewType<View>): ReadLoan<View, unknown> | undefined {
    return this.reader.takeLoan(view);
  }

  /** Like `messages`, with a loan for each. */
  loans<View>(
    view: ViewType<View>,
    options?: Pick<WaitOptions, "signal">,
  ): AsyncIterableIterator<ReadLoan<View, unknown>> {
    return this.reader.loans(view, options);
  }

  /** The callback is told how many messages are waiting, whenever more have come. */
  setOnNewMessage(callback: ((count: number) => unknown) | undefined): void {
    if (callback) checkValue(callback, FUNCTION, "the callback");
    this.inbox.setOnNew(callback && ((count): void => this.guard("onNewMessage", () => callback(count))));
  }

  getPublisherCount(): number {
    return this.reader.local.matched().length;
  }

  waitForPublishers(options?: MatchWaitOptions): Promise<void> {
    return this.reader.waitForWriters(options);
  }
}
