import { describe, expect, test } from "vitest";
import { range } from "../support/dds.js";
import { lineOf, meeting, sampleOf, until, WAIT } from "./support.js";

const LARGE = 4 * 1024 * 1024;

describe.each([
  ["Cyclone", "Plain"],
  ["Cyclone", "ShortKey"],
  ["Cyclone", "Appendable"],
  ["Cyclone", "Mutable"],
  ["Cyclone", "Disputed"],
  ["Fast DDS", "Plain"],
  ["Fast DDS", "ShortKey"],
])("%s, %s", (vendor, typeName) => {
  const plan = [...range(200).map((n) => [n % 3, n, n * 11]), [1, 200, LARGE], [2, 201, 70_001]];

  test("gets our instances, large samples, disposals and unregistrations", async () => {
    const { type, peer, writer: makeWriter } = await meeting(vendor, typeName);
    const [reader, writer] = [peer("reader"), makeWriter()];
    await writer.waitForReaders(WAIT);
    const samples = plan.map((numbers) => sampleOf(type, ...numbers));
    for (const sample of samples) await writer.write(sample);
    await writer.waitForAcknowledgments(WAIT);
    // Readers keep the order only within an instance.
    await until(() => reader.samples().sort()).toEqual(samples.map(lineOf).sort());
    await writer.dispose(samples[1]);
    await reader.says("disposed 1");
    await writer.unregisterInstance(samples[2]);
    await reader.says("no-writers 2");
    await writer.close();
    await reader.says("writers 0");
  });

  test("sends us the same", async () => {
    const { participant, type, peer, reader: makeReader } = await meeting(vendor, typeName);
    const [writer, { reader, heard }] = [peer("writer"), makeReader()];
    await Promise.all([writer.says("readers 1"), reader.waitForWriters(WAIT)]);
    await writer.tell(...plan.map((numbers) => `write ${numbers.join(" ")}`), "dispose 1", "unregister 2");
    await until(() => heard).toEqual([
      ...plan.map((numbers) => lineOf(sampleOf(type, ...numbers))),
      "disposed 1",
      "no-writers 2",
    ]);
    await writer.quit();
    await expect.poll(() => participant.getDiscoveredParticipants(), { timeout: 3000 }).toEqual([]);
    expect([heard.at(-1), participant.getCounters()]).toMatchObject([
      "no-writers 0",
      { malformedDatagrams: 0, deliveryErrors: 0 },
    ]);
  });
});

describe.each(["Cyclone", "Fast DDS"])("%s", (vendor) => {
  test("takes best-effort samples, fragmented ones too", async () => {
    const { type, peer, writer: makeWriter } = await meeting(vendor, "Plain");
    const [reader, writer] = [peer("reader best-effort"), makeWriter({ reliability: "best-effort" })];
    await Promise.all([reader.says("writers 1"), writer.waitForReaders(WAIT)]);
    const samples = [sampleOf(type, 1, 1), sampleOf(type, 1, 2, 100_000)];
    for (const sample of samples) await writer.write(sample);
    await until(reader.samples).toEqual(samples.map(lineOf));
  });

  test("sends best-effort samples", async () => {
    const { type, peer, reader: makeReader } = await meeting(vendor, "Plain");
    const [writer, { reader, heard }] = [
      peer("writer best-effort"),
      makeReader({ reliability: "best-effort" }),
    ];
    await Promise.all([writer.says("readers 1"), reader.waitForWriters(WAIT)]);
    await writer.tell("write 1 1", "write 1 2 100000");
    await until(() => heard).toEqual([sampleOf(type, 1, 1), sampleOf(type, 1, 2, 100_000)].map(lineOf));
  });

  test("as a late joiner gets our history if it is durable, and else only what is new", async () => {
    const { type, peer, writer: makeWriter } = await meeting(vendor, "Plain");
    const writer = makeWriter({ durability: "transient-local", history: 1 });
    for (const n of range(9)) await writer.write(sampleOf(type, n === 0 ? 2 : 1, n, 80_000));
    const [durable, volatile] = [peer("reader durable"), peer("reader")];
    await writer.waitForReaders({ count: 2, ...WAIT });
    await writer.write(sampleOf(type, 3, 9));
    const expected = [sampleOf(type, 1, 8, 80_000), sampleOf(type, 2, 0, 80_000), sampleOf(type, 3, 9)].map(
      lineOf,
    );
    await until(() => [durable.samples().sort(), volatile.samples()]).toEqual([expected, expected.slice(2)]);
  });

  test("gives the same to our late joiners", async () => {
    const { type, peer, reader: makeReader } = await meeting(vendor, "Plain");
    const writer = peer("writer durable");
    await writer.tell("write 1 1 80000", "write 2 2");
    const [durable, volatile] = [makeReader({ durability: "transient-local" }), makeReader()];
    await Promise.all([
      writer.says("readers 2"),
      durable.reader.waitForWriters(WAIT),
      volatile.reader.waitForWriters(WAIT),
    ]);
    await durable.reader.waitForHistoricalData(WAIT);
    await writer.tell("write 3 3");
    const expected = [sampleOf(type, 1, 1, 80_000), sampleOf(type, 2, 2), sampleOf(type, 3, 3)].map(lineOf);
    await until(() => [durable.heard, volatile.heard]).toEqual([expected, expected.slice(2)]);
  });

  test("finds a participant that keeps to localhost", async () => {
    const { type, peer, writer: makeWriter } = await meeting(vendor, "Plain", { localhostOnly: true });
    const [reader, writer] = [peer("reader"), makeWriter()];
    await writer.waitForReaders(WAIT);
    await writer.write(sampleOf(type, 1, 1));
    await reader.says("sample 1 1 0 0");
  });
});

test.each(["Cyclone", "Fast DDS"])(
  "%s sees the disposal of a keyless writer that closes, and no sample for it",
  async (vendor) => {
    const { type, peer, writer: makeWriter } = await meeting(vendor, "Keyless");
    const [reader, writer] = [peer("reader"), makeWriter({ autodisposeUnregisteredInstances: true })];
    await writer.waitForReaders(WAIT);
    await writer.write(sampleOf(type, 0, 1));
    await reader.says(lineOf(sampleOf(type, 0, 1)));
    await writer.close();
    await reader.says("writers 0");
    await until(reader.samples).toEqual([lineOf(sampleOf(type, 0, 1)), "disposed 0"]);
  },
);
