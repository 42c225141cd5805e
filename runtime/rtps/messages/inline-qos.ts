import type { InlineQos } from "../change.js";
import { fromHex } from "../guid.js";
import type { FieldReader } from "./field-reader.js";
import { field, type ParameterReaders, readParameters, writeParameters } from "./parameter-list.js";

const COHERENT_SET = 0x0056;
const GROUP_COHERENT_SET = 0x0063;
const GROUP_SEQUENCE = 0x0064;
const KEY_HASH = 0x0070;
const STATUS = 0x0071;
const RELATED_SAMPLE = 0x0083;
/** Fast DDS before 2.10 knows only this one. */
const OLD_RELATED_SAMPLE = 0x800f;

const known = (sequence: number): number | undefined => (sequence > 0 ? sequence : undefined);

function readRelatedSample(value: FieldReader, into: InlineQos): void {
  // Under another vendor the old id may mean something else.
  if (value.end - value.at === 24)
    into.relatedSample = { writer: value.hex(16), sequenceNumber: value.sequenceNumber() };
}

const READERS: ParameterReaders<InlineQos> = {
  [COHERENT_SET]: (value, into) => (into.coherentSet = known(value.sequenceNumber())),
  [GROUP_COHERENT_SET]: (value, into) => (into.groupCoherentSet = known(value.sequenceNumber())),
  [GROUP_SEQUENCE]: (value, into) => (into.groupSequence = known(value.sequenceNumber())),
  [KEY_HASH]: (value, into) => (into.keyHash = value.subarray(16).slice()),
  [STATUS]: (value, into) => (into.status = value.bigEndian(4) & 3),
  [RELATED_SAMPLE]: readRelatedSample,
  [OLD_RELATED_SAMPLE]: readRelatedSample,
};

/** Undefined if the change must be ignored. */
export function readInlineQos(fields: FieldReader): InlineQos | undefined {
  const inlineQos: InlineQos = {};
  return readParameters(fields, READERS, inlineQos) ? inlineQos : undefined;
}

export function writeInlineQos({
  keyHash,
  status,
  coherentSet,
  groupCoherentSet,
  groupSequence,
  relatedSample,
}: InlineQos): Uint8Array {
  const related =
    relatedSample &&
    field.all(fromHex(relatedSample.writer), field.sequenceNumber(relatedSample.sequenceNumber));
  return writeParameters([
    [KEY_HASH, keyHash],
    [STATUS, status !== undefined && Uint8Array.of(0, 0, 0, status)],
    [COHERENT_SET, coherentSet !== undefined && field.sequenceNumber(coherentSet)],
    [GROUP_COHERENT_SET, groupCoherentSet !== undefined && field.sequenceNumber(groupCoherentSet)],
    [GROUP_SEQUENCE, groupSequence !== undefined && field.sequenceNumber(groupSequence)],
    [RELATED_SAMPLE, related],
    [OLD_RELATED_SAMPLE, related],
  ]);
}
