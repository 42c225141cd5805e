// How a reply finds its request. Fast DDS's middleware sends an identity beside the payload; Cyclone's, and idl2ts
// among its own kind, put 16 bytes in front of it. Either way the rest of the code sees a sample's `relatedSample`.

import { CdrError } from "../../cdr/index.js";
import type { Guid, SampleIdentity, SampleInfo } from "../../dds/index.js";
import {
  type AddressedFraming,
  type Change,
  type Contents,
  type Framing,
  type GuidPrefix,
  type ParticipantData,
  prefixOf,
  receivesFor,
  toHex,
  vendorOf,
} from "../../dds/internal.js";

const HEADER = 4;
const PREAMBLE = 16;

/** What a reply is related to, and the only participant that needs it. */
export interface ReplyAddress extends SampleIdentity {
  readonly participant: GuidPrefix;
}

/** Eight bytes of the reply reader's GUID stand for a client: five random ones, and the three that number the reader. */
export function shortIdentityOf(replyReader: Guid): Guid {
  return replyReader.slice(14, 30).padStart(32, "0");
}

function withPreamble({ payload }: Change, client: Guid, sequenceNumber: number): Contents {
  const sample = payload as Uint8Array;
  const preamble = Buffer.from(client.slice(16).padEnd(2 * PREAMBLE, "0"), "hex");
  preamble.writeBigInt64LE(BigInt(sequenceNumber), 8);
  return {
    payload: Buffer.concat([sample.subarray(0, HEADER), preamble, sample.subarray(HEADER)]),
    isKey: false,
    inlineQos: undefined,
  };
}

function unwrap(change: Change, sender: ParticipantData): Change {
  const { payload } = change;
  if (vendorOf(sender).relatesRepliesInline || payload === undefined || change.isKey) return change;
  if (payload.length < HEADER + PREAMBLE)
    throw new CdrError("a request or a reply is too short to say whose it is");
  const preamble = Buffer.from(payload.subarray(HEADER, HEADER + PREAMBLE));
  if (((payload[1] as number) & 1) === 0) preamble.swap64();
  const sequenceNumber = Number(preamble.readBigInt64LE(8));
  if (!Number.isSafeInteger(sequenceNumber)) throw new CdrError("the number of a request is out of range");
  const relatedSample = { writer: toHex(preamble, 0, 8).padStart(32, "0"), sequenceNumber };
  return change.with(Buffer.concat([payload.subarray(0, HEADER), payload.subarray(HEADER + PREAMBLE)]), {
    relatedSample,
  });
}

/** A request is written as related to its client's reply reader, and its number is the writer's own. */
export const REQUEST_FRAMING: Framing = {
  wrap: (change, recipient) =>
    vendorOf(recipient).relatesRepliesInline
      ? change
      : withPreamble(
          change,
          shortIdentityOf((change.inlineQos?.relatedSample as SampleIdentity).writer),
          change.sequence,
        ),
  unwrap,
};

/** A reply is written as related to a `ReplyAddress`. */
export const REPLY_FRAMING: AddressedFraming = {
  wrap(change, recipient): Contents | undefined {
    const { writer, sequenceNumber, participant } = change.inlineQos?.relatedSample as ReplyAddress;
    const { traits, relatesRepliesInline } = vendorOf(recipient);
    if (!receivesFor(traits, prefixOf(recipient.guid), participant)) return undefined;
    return relatesRepliesInline ? change : withPreamble(change, writer, sequenceNumber);
  },
  addresseeOf: ({ inlineQos }) => (inlineQos?.relatedSample as ReplyAddress).participant,
  unwrap,
};

export function replyAddressOf({
  relatedSample,
  publicationHandle,
  sequenceNumber,
}: SampleInfo): ReplyAddress {
  const participant = prefixOf(publicationHandle);
  if (
    relatedSample !== undefined &&
    relatedSample.writer === relatedSample.writer.slice(16).padStart(32, "0") &&
    relatedSample.sequenceNumber >= 0
  ) {
    return { ...relatedSample, participant };
  }
  // Older Fast DDS clients name no reply reader, or repeat the request's own identity.
  const isNamed = relatedSample !== undefined && prefixOf(relatedSample.writer) === participant;
  return { writer: isNamed ? relatedSample.writer : publicationHandle, sequenceNumber, participant };
}

/** The `clientid` or `serviceid` by which Cyclone's middleware pairs a writer with a reader. */
export function newPairId(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16)).join(".");
}
