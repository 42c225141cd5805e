import type { EncodeOptions, Init } from "../../cdr/index.js";
import type { Change, Contents } from "../../rtps/change.js";
import type { ParticipantData } from "../../rtps/discovery/participant-data.js";
import { dependsOnDialect } from "../../vendors/fast-dds.js";
import type { Vendor } from "../../vendors/vendor.js";
import { dialectOf, vendorOf } from "../../vendors/vendor-of.js";
import type { LocalTopic } from "../local-topic.js";
import { flatKey, usesFlatKeys } from "../../vendors/key-forms.js";
import type { WriterInstance } from "./writer-history.js";

type Tailor = NonNullable<Change["tailor"]>;

/** Gives each vendor a writer's changes in the form that it reads. */
export class PeerEncoder<T, Key> {
  private readonly topic: LocalTopic<T, Key>;
  private readonly options: EncodeOptions;
  private readonly transcodes: boolean;

  constructor(topic: LocalTopic<T, Key>, options: EncodeOptions) {
    this.topic = topic;
    this.options = options;
    this.transcodes = options.dialect === undefined && dependsOnDialect(topic.type.descriptor);
  }

  /** Whether samples for this vendor differ from those that were written. */
  isNeededFor({ dialect, needsKeyHash }: Vendor): boolean {
    return (
      this.topic.options.framing !== undefined ||
      (dialect !== "xtypes" && this.transcodes) ||
      (needsKeyHash && this.topic.type.hasKey)
    );
  }

  forSample(instance: WriterInstance<Key>, change: Change): Tailor {
    // A large sample is asked for once a datagram.
    let last: { peer: ParticipantData; contents: Contents | undefined } | undefined;
    return (peer) => {
      if (!this.isNeededFor(vendorOf(peer))) return change;
      const { framing } = this.topic.options;
      if (framing === undefined ? last === undefined : last?.peer !== peer) {
        last = {
          peer,
          contents:
            framing === undefined ? this.inVendorForm(instance, change, peer) : framing.wrap(change, peer),
        };
      }
      return last?.contents;
    };
  }

  /** For a disposal or an unregistration. */
  forKey({ key }: WriterInstance<Key>, change: Change): Tailor {
    return (peer) => {
      const { payload, inlineQos } = change;
      if (vendorOf(peer).needsSampleForKey) {
        const { type } = this.topic;
        return { payload: type.encode(type.create(key as Init<T>), this.options), isKey: false, inlineQos };
      }
      return payload !== undefined && usesFlatKeys(peer, payload)
        ? { payload: flatKey(this.topic.type, key), isKey: true, inlineQos }
        : change;
    };
  }

  keyHashOf(instance: WriterInstance<Key>): Uint8Array | undefined {
    const { type } = this.topic;
    return type.hasKey ? (instance.keyHash ??= type.keyHash(instance.key)) : undefined;
  }

  private inVendorForm(
    instance: WriterInstance<Key>,
    { payload, inlineQos }: Change,
    peer: ParticipantData,
  ): Contents {
    const { type } = this.topic;
    const options = { ...this.options, dialect: dialectOf(peer, type) };
    return {
      payload:
        this.transcodes && payload !== undefined ? type.encode(type.decode(payload), options) : payload,
      isKey: false,
      inlineQos: type.hasKey ? { ...inlineQos, keyHash: this.keyHashOf(instance) } : inlineQos,
    };
  }
}
