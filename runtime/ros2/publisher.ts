import type { TypeSupport } from "../cdr/index.js";
import type { DataWriter, MatchWaitOptions, WaitOptions } from "../dds/index.js";
import { type Home, NodePart } from "./node-part.js";
import { resolveProfile, type RosQos } from "./qos-profiles.js";
import type { QosEvents } from "./wiring.js";

export interface TopicOptions {
  readonly qos?: RosQos | undefined;
  readonly events?: QosEvents | undefined;
}

export class Publisher<T> extends NodePart {
  /** The DDS writer, for what ROS has no words for, such as `explain()`. */
  readonly writer: DataWriter<T>;

  /** @internal */
  constructor(home: Home, type: TypeSupport<T>, name: string, { qos, events }: TopicOptions) {
    super(home, name);
    this.writer = this.wiring.writer({ use: "topic", name, type, qos: resolveProfile(qos), events });
  }

  publish(message: T): Promise<void> {
    return this.writer.write(message);
  }

  /** Publishes bytes as a subscription's `takeSerialized` gives them, or as a bag holds them. */
  publishSerialized(bytes: Uint8Array): Promise<void> {
    return this.writer.writeSerialized(bytes);
  }

  getSubscriptionCount(): number {
    return this.writer.matched().length;
  }

  /** Resolves once so many subscriptions will get what is published. */
  waitForSubscriptions(options?: MatchWaitOptions): Promise<void> {
    return this.writer.waitForReaders(options);
  }

  waitForAcknowledgments(options?: WaitOptions): Promise<void> {
    return this.writer.waitForAcknowledgments(options);
  }

  assertLiveliness(): void {
    this.writer.assertLiveliness();
  }
}
