import type { Entry } from "./history-cache.js";
import type { Sample, SampleInfo } from "../sample.js";

function ownPayloadOf({ payload, ownsPayload }: Entry): Uint8Array | undefined {
  return ownsPayload || payload === undefined ? payload : new Uint8Array(payload);
}

/** What a call returns for some entries. Afterwards they count as read, and their instances as seen. */
export function toSamples(entries: readonly Entry[], serialized: boolean): Sample<unknown, unknown>[] {
  const samples = new Array<Sample<unknown, unknown>>(entries.length);
  // Ranks count from the end.
  for (let index = entries.length - 1; index >= 0; index--) {
    const entry = entries[index] as Entry;
    const { instance, announces } = entry;
    const generation = entry.disposedGeneration + entry.noWritersGeneration;
    if (instance.following === 0) instance.lastGeneration = generation;
    const related = entry.inlineQos?.relatedSample;
    const info: SampleInfo = {
      sampleState: entry.isRead ? "read" : "not-read",
      viewState: instance.isNew ? "new" : "not-new",
      instanceState: announces ?? instance.state,
      sourceTimestamp: entry.sourceTimestamp,
      receptionTimestamp: entry.receptionTimestamp,
      instanceHandle: instance.sequence,
      publicationHandle: entry.writer.guid,
      sequenceNumber: entry.sequence,
      disposedGenerationCount: entry.disposedGeneration,
      noWritersGenerationCount: entry.noWritersGeneration,
      sampleRank: instance.following++,
      generationRank: instance.lastGeneration - generation,
      absoluteGenerationRank: instance.disposedGeneration + instance.noWritersGeneration - generation,
      relatedSample: related && { ...related },
    };
    const data = serialized ? ownPayloadOf(entry) : entry.data;
    samples[index] = { valid: announces === undefined, data, key: instance.copyKey(), info } as Sample<
      unknown,
      unknown
    >;
  }
  for (const entry of entries) {
    entry.isRead = true;
    entry.instance.isNew = false;
    entry.instance.following = 0;
  }
  return samples;
}
