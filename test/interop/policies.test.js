// Timing policies and type evolution, against Cyclone DDS.
import { range } from "../support/dds.js";

import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { typesOf } from "../support/dds.js";
import { lineOf, meeting, sampleOf, until, WAIT } from "./support.js";

const LEASE = 600;

describe.each(
  ["automatic", "manual-by-participant", "manual-by-topic"].map((kind, number) => [kind, number]),
)("%s liveliness", (kind, number) => {
  const words = `liveliness=${number} lease=${LEASE}`;
  const liveliness = { kind, leaseDuration: LEASE };
  const isManual = kind !== "automatic";

  async function keepAlive(assert) {
    for (let round = 0; round < 10; round++) await Promise.all([isManual && assert(), sleep(LEASE / 5)]);
  }

  test("of our writer is seen by Cyclone", async () => {
    const { participant, peer, writer: makeWriter } = await meeting("Cyclone", "Plain");
    const [reader, writer] = [peer(`reader ${words}`), makeWriter({ liveliness })];
    const assert = () => (kind === "manual-by-topic" ? writer : participant).assertLiveliness();
    await writer.waitForReaders(WAIT);
    await keepAlive(assert);
    const before = reader.lines(/^alive/);
    await keepAlive(assert);
    expect([reader.lines(/^alive/), before.at(-1)]).toEqual([before, "alive 1"]);
    if (isManual) await until(() => reader.lines(/^alive/).at(-1)).toBe("alive 0");
  });

  test("of Cyclone's writer is seen by us", async () => {
    const { peer, reader: makeReader } = await meeting("Cyclone", "Plain");
    const [writer, { reader }] = [peer(`writer ${words}`), makeReader({ liveliness })];
    await reader.waitForWriters(WAIT);
    await keepAlive(() => writer.tell("assert"));
    const changes = [];
    reader.setListener({ onLivelinessChanged: (_, { aliveCount }) => changes.push(aliveCount) });
    await keepAlive(() => writer.tell("assert"));
    expect([changes, reader.getLivelinessChangedStatus().aliveCount]).toEqual([[], 1]);
    if (isManual) await until(() => changes).toEqual([0]);
  });
});

test("ownership passes between our writer and Cyclone's, for both readers", async () => {
  const { type, peer, writer: makeWriter, reader: makeReader } = await meeting("Cyclone", "Plain");
  const [theirWriter, theirReader] = [peer("writer strength=1"), peer("reader strength=1")];
  const [writer, { reader, heard }] = [
    makeWriter({ ownership: "exclusive", ownershipStrength: 2 }),
    makeReader({ ownership: "exclusive" }),
  ];
  await Promise.all([
    writer.waitForReaders({ count: 2, ...WAIT }),
    reader.waitForWriters({ count: 2, ...WAIT }),
    theirWriter.says("readers 2"),
    theirReader.says("writers 2"),
  ]);
  const both = (...numbers) =>
    until(() =>
      [heard, theirReader.samples()].map((lines) => lines.map((line) => Number(line.split(" ")[2]))),
    ).toEqual([numbers, numbers]);
  await sleep(300);
  await theirWriter.tell("write 1 1");
  await both(1);
  await writer.write(sampleOf(type, 1, 2));
  await both(1, 2);
  await theirWriter.tell("write 1 3", "write 2 4");
  await both(1, 2, 4);
  await writer.close();
  await until(() => theirReader.lines(/^writers/).at(-1)).toBe("writers 1");
  await sleep(300);
  await theirWriter.tell("write 1 5");
  await both(1, 2, 4, 5);
});

test("a missed deadline is seen on either side, and too long a one does not match", async () => {
  const { type, peer, writer: makeWriter, reader: makeReader } = await meeting("Cyclone", "Plain");
  const [theirReader, writer, slow] = [
    peer("reader deadline=300"),
    makeWriter({ deadline: 300 }),
    makeWriter({ deadline: 301 }),
  ];
  await writer.waitForReaders(WAIT);
  await writer.write(sampleOf(type, 1, 1));
  await theirReader.says("deadline");
  expect([slow.getOfferedIncompatibleQosStatus().lastPolicy, theirReader.lines(/^writers/)]).toEqual([
    "deadline",
    ["writers 1"],
  ]);
  await Promise.all([writer.close(), slow.close(), theirReader.quit()]);
  const [theirWriter, { reader }] = [peer("writer deadline=300"), makeReader({ deadline: 300 })];
  await Promise.all([theirWriter.says("readers 1"), reader.waitForWriters(WAIT)]);
  await theirWriter.tell("write 1 1");
  await until(() => reader.getRequestedDeadlineMissedStatus().totalCount).toBeGreaterThan(0);
});

test.each([
  [
    "Appendable",
    "@appendable struct T { @key long id; @key string name; long n; sequence<octet> load; @optional double newer; };",
  ],
  [
    "Mutable",
    "@mutable struct T { @id(7) string newer; @id(1) sequence<octet> load; @id(9) @key string name; @id(5) long n; @id(2) @key long id; };",
  ],
])("a newer version of %s talks to Cyclone's, both ways", async (typeName, idl) => {
  const {
    participant,
    type,
    peer,
    writer: makeWriter,
    reader: makeReader,
  } = await meeting("Cyclone", typeName, { type: (await typesOf(idl)).T });
  const events = participant.subscribeToEvents();
  const [echo, writer, { reader, heard }] = [
    peer("echo"),
    makeWriter(),
    makeReader({}, participant.createTopic("echoes", type)),
  ];
  await Promise.all([writer.waitForReaders(WAIT), reader.waitForWriters(WAIT), echo.says("readers 1")]);
  await writer.write(sampleOf(type, 1, 2, 1));
  await until(() => heard).toEqual(["sample 1 2 1 2"]);
  // The reader's type went by another name, so each side has looked up the other's.
  expect(events.take().filter(({ kind }) => kind === "type-lookup-failed")).toEqual([]);
});

test("a type that Cyclone's cannot be assigned to raises an event that names the member", async () => {
  const { T } = await typesOf("@appendable struct T { @key long id; @key string name; double n; };");
  const { participant, peer, reader } = await meeting("Cyclone", "Appendable", { type: T });
  const events = participant.subscribeToEvents();
  peer("writer");
  reader();
  await until(() => events.take().find(({ kind }) => kind === "incompatible-type")?.reason).toBe(
    "Appendable.n is double in the reader's type, but int32 in the writer's",
  );
});

test("a volatile reader gets the one sample that a durable Cyclone writer writes as soon as it has matched, and no older", async () => {
  const { type, peer, reader: makeReader } = await meeting("Cyclone", "Plain");
  const { heard } = makeReader();
  for (const n of range(8)) {
    const writer = peer(`writer durable write-on-match=${n + 1}`);
    await until(() => heard).toContain(lineOf(sampleOf(type, 1, n + 1)));
    if (n < 7) await writer.quit();
    else {
      const late = makeReader();
      await late.reader.waitForWriters(WAIT);
      await writer.tell("write 1 99 0");
      await until(() => late.heard).toEqual([lineOf(sampleOf(type, 1, 99))]);
    }
  }
});

test.each([
  ["writer autodispose", "disposed 1"],
  ["writer", "no-writers 1"],
])("when Cyclone deletes a %s, its instance ends as %s", async (words, end) => {
  const { type, peer, reader: makeReader } = await meeting("Cyclone", "Plain");
  const [writer, { reader, heard }] = [peer(words), makeReader()];
  await Promise.all([writer.says("readers 1"), reader.waitForWriters(WAIT)]);
  await writer.tell("write 1 1 0");
  await until(() => heard).toHaveLength(1);
  await writer.quit();
  await until(() => heard).toEqual([lineOf(sampleOf(type, 1, 1)), end]);
});
