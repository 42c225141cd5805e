import { describe, expect, test } from "vitest";
import { codeOf, join, numbers, pair, range, RELIABLE, Shape, shape, thrownBy } from "../support/dds.js";
import { Simulation } from "../support/simulation.js";

test("a deadline is missed once a period for each instance, on both sides, until the instance ends", async () => {
  const { net, writer, reader, send } = await pair({ ...RELIABLE, deadline: 100 });
  const missed = () => [
    writer.getOfferedDeadlineMissedStatus().totalCount,
    reader.getRequestedDeadlineMissedStatus().totalCount,
  ];
  await send(shape(0, "QUIET"));
  for (const n of range(4)) await send(n).then(() => net.run(59));
  expect(missed()).toEqual([2, 2]);
  expect(reader.getKeyValue(reader.getRequestedDeadlineMissedStatus().lastInstanceHandle)).toEqual({
    color: "QUIET",
  });
  await Promise.all([writer.dispose({ color: "QUIET" }), writer.unregisterInstance({ color: "RED" })]);
  await net.run(1000);
  expect(missed()).toEqual([2, 2]);
});

test("a deadline that is set later applies to the instances that there are", async () => {
  const { net, writer, send } = await pair(RELIABLE);
  await send(1);
  writer.setQos({ deadline: 100 });
  await net.run(350);
  expect(writer.getOfferedDeadlineMissedStatus().totalCount).toBe(3);
});

describe("liveliness", () => {
  const alive = (reader) => reader.getLivelinessChangedStatus().aliveCount;
  const withLease = (kind) => pair({ ...RELIABLE, liveliness: { kind, leaseDuration: 200 } });

  test("automatic lasts as long as the participant is heard", async () => {
    const { net, sender, reader, writer } = await withLease("automatic");
    await net.run(5000);
    expect(reader.getLivelinessChangedStatus()).toMatchObject({
      aliveCount: 1,
      aliveCountChange: 1,
      notAliveCountChange: 0,
    });
    net.isolate(sender.participant);
    await net.run(210);
    expect(reader.getLivelinessChangedStatus()).toMatchObject({
      aliveCount: 0,
      notAliveCount: 1,
      lastPublicationHandle: writer.guid,
    });
    net.isolate(sender.participant, false);
    await net.run(100);
    expect([alive(reader), writer.getLivelinessLostStatus().totalCount]).toEqual([1, 0]);
  });

  test.each([
    [
      "manual-by-participant",
      "the participant asserts it",
      true,
      ({ sender }) => sender.participant.assertLiveliness(),
    ],
    ["manual-by-participant", "another writer writes", true, ({ neighbour }) => neighbour.write(shape(0))],
    ["manual-by-topic", "the writer asserts it", true, ({ writer }) => writer.assertLiveliness()],
    ["manual-by-topic", "the writer writes", true, ({ writer }) => writer.write(shape(0))],
    [
      "manual-by-topic",
      "the participant asserts it",
      false,
      ({ sender }) => sender.participant.assertLiveliness(),
    ],
  ])("%s, while %s: %s", async (kind, _, isKept, act) => {
    const made = await withLease(kind);
    const { net, writer, reader, sender, send } = made;
    made.neighbour = sender.writer({ partition: ["elsewhere"] });
    await send(1);
    for (let round = 0; round < 10; round++) await net.run(150, () => false).then(() => act(made));
    expect([alive(reader), writer.getLivelinessLostStatus().totalCount]).toEqual(isKept ? [1, 0] : [0, 1]);
    await net.run(250);
    expect([
      alive(reader),
      writer.getLivelinessLostStatus().totalCount,
      numbers(reader.take()).at(-1),
    ]).toEqual([0, 1, "no-writers"]);
    await net.finish(Promise.all([act(made), net.sleep(5)]));
    expect(alive(reader)).toBe(+isKept);
  });
});

test.each([
  ["closes", ({ net, strong }) => net.finish(strong.close())],
  ["unregisters", ({ strong }) => strong.unregisterInstance({ color: "RED" })],
  ["grows weaker", ({ strong }) => strong.setQos({ ownershipStrength: 0 })],
  ["misses its deadline", ({ net }) => net.run(600), { deadline: 500 }],
  [
    "is no longer alive",
    ({ net }) => net.run(600),
    { liveliness: { kind: "manual-by-topic", leaseDuration: 500 } },
  ],
])("exclusive ownership fails over when the owner %s", async (_, fail, more) => {
  const qos = { ...RELIABLE, ownership: "exclusive", autodisposeUnregisteredInstances: false, ...more };
  const { net, writer, reader, send } = await pair({ ...qos, ownershipStrength: 1 }, qos);
  const strong = (await join(net)).writer({ ...qos, ownershipStrength: 2 });
  await net.finish(strong.waitForReaders());
  await send(1);
  await net.finish(Promise.all([strong.write(shape(2)), net.sleep(1)]));
  void writer.dispose({ color: "RED" });
  await send(-1, shape(3, "OTHER"));
  await fail({ net, strong });
  await net.run(5);
  await send(4);
  expect(numbers(reader.take()).filter((n) => n !== "no-writers")).toEqual([1, 2, 3, 4]);
});

test("of two writers of one strength, all readers choose the same", async () => {
  const qos = { ...RELIABLE, ownership: "exclusive" };
  const { net, sender, writer, reader, send } = await pair(qos);
  const twin = sender.writer(qos);
  await net.finish(twin.waitForReaders().then(() => twin.write(shape(1))));
  await send(2);
  void twin.write(shape(3));
  await send(4);
  expect([writer.guid < twin.guid, numbers(reader.take())]).toEqual([true, [1, 2, 4]]);
});

test("samples expire in the reader, on the way, and in a durable writer", async () => {
  const durable = { ...RELIABLE, durability: "transient-local" };
  const { net, writer, reader, send } = await pair({ ...durable, lifespan: 1000 }, durable);
  await send(1);
  await net.run(600);
  await send(2);
  await net.run(500);
  void writer.write(shape(3), { timestamp: 1 });
  const late = (await join(net)).reader(durable);
  await net.run(20);
  expect([numbers(reader.read()), numbers(late.read())]).toEqual([[2], [2]]);
  await net.run(480);
  expect([reader.read(), late.read()]).toEqual([[], []]);
});

test("a time-based filter thins each instance, and a reliable reader still gets the last sample", async () => {
  const { net, reader, send } = await pair(RELIABLE, { ...RELIABLE, timeBasedFilter: 100 });
  for (const n of range(10)) await send(n, shape(100 + n, "B")).then(() => net.run(29));
  expect(numbers(reader.take())).toEqual([0, 100, 4, 104, 8, 108]);
  await net.run(100);
  expect(numbers(reader.take())).toEqual([9, 109]);
});

test("order by source timestamp drops what is older than the instance's last sample", async () => {
  const { writer, reader, send } = await pair({ ...RELIABLE, destinationOrder: "by-source-timestamp" });
  for (const [n, timestamp] of [
    [1, 2000],
    [2, 1000],
    [3, 2000],
    [4, 3000],
  ])
    void writer.write(shape(n), { timestamp });
  await send();
  expect(numbers(reader.take())).toEqual([1, 3, 4]);
});

test("a latency budget lets samples wait for each other, and no longer", async () => {
  const { net, reader, send } = await pair(
    { reliability: "best-effort", latencyBudget: 20 },
    { history: "all", latencyBudget: 20 },
  );
  await net.run(3200);
  await send(1).then(() => send(2));
  expect(reader.take()).toEqual([]);
  await net.run(20);
  expect(numbers(reader.take())).toEqual([1, 2]);
});

test.each([
  ["autopurgeDisposedSamplesDelay", (writer) => writer.dispose({ color: "RED" })],
  ["autopurgeNoWriterSamplesDelay", (writer) => writer.unregisterInstance({ color: "RED" })],
])("%s drops an ended instance", async (policy, end) => {
  const { net, writer, reader, send } = await pair(
    { ...RELIABLE, autodisposeUnregisteredInstances: false },
    { ...RELIABLE, [policy]: 100 },
  );
  await send(1, shape(2, "B"));
  await net.finish(Promise.all([end(writer), net.sleep(90)]));
  expect(reader.read()).toHaveLength(3);
  await net.run(20);
  expect([numbers(reader.read()), reader.lookupInstance({ color: "RED" })]).toEqual([[2], undefined]);
});

test("a durable writer keeps disposals for late joiners, and forgets unregistered instances", async () => {
  const durable = { ...RELIABLE, durability: "persistent" };
  const { net, writer, send } = await pair({ ...durable, resourceLimits: { maxSamples: 5 } });
  await send(shape(0, "EVICTED"), shape(1, "A"), shape(2, "B"), shape(3, "C"));
  await net.finish(
    Promise.all([
      writer.dispose({ color: "A" }),
      writer.unregisterInstance({ color: "B" }),
      writer.waitForAcknowledgments(),
    ]),
  );
  const late = (await join(net)).reader(durable);
  await net.run(20);
  expect(numbers(late.take())).toEqual([1, 3, "disposed"]);
});

test.each([
  [{ maxInstances: 1 }, "maxInstances", [1, 3]],
  [{ maxSamples: 2 }, "maxSamples", [1, 2]],
  [{ maxBytes: 30 }, "maxBytes", [1]],
])(
  "a keep-last reader with the limits %j rejects what does not fit",
  async (resourceLimits, lastReason, kept) => {
    const { reader, send } = await pair(RELIABLE, { reliability: "reliable", history: 2, resourceLimits });
    await send(1, shape(2, "B"), 3);
    expect([numbers(reader.take()), reader.getSampleRejectedStatus().lastReason]).toEqual([kept, lastReason]);
  },
);

describe("presentation", () => {
  async function group(presentation) {
    const net = new Simulation();
    const qos = { ...RELIABLE, presentation };
    const [sender, receiver] = [await net.participant(), await net.participant()];
    const [publisher, subscriber] = [sender.createPublisher({ qos }), receiver.createSubscriber({ qos })];
    const writers = [..."abc"].map((name) => publisher.createDataWriter(sender.createTopic(name, Shape)));
    const readers = [..."ab"].map((name) => subscriber.createDataReader(receiver.createTopic(name, Shape)));
    await net.run(100);
    return {
      net,
      sender,
      publisher,
      subscriber,
      writers,
      readers,
      taken: () => readers.map((reader) => numbers(reader.take())),
    };
  }

  test("a coherent set shows only when it has ended", async () => {
    const { net, publisher, writers, taken } = await group({ accessScope: "topic", coherentAccess: true });
    publisher.beginCoherentChanges();
    await net.finish(Promise.all([writers[0].write(shape(1)), writers[0].write(shape(2)), net.sleep(50)]));
    expect(taken()).toEqual([[], []]);
    publisher.endCoherentChanges();
    await net.finish(Promise.all([writers[0].write(shape(3)), net.sleep(1)]));
    expect(taken()).toEqual([[1, 2, 3], []]);
    expect(thrownBy(() => publisher.endCoherentChanges())).toMatchObject(codeOf("PRECONDITION_NOT_MET"));
  });

  test("a set that spans topics shows in all of them at once, whatever is lost", async () => {
    const { net, publisher, writers, taken } = await group({ accessScope: "group", coherentAccess: true });
    Object.assign(net, { loss: 0.3, delay: [0, 5] });
    const seen = [[], []];
    const look = () => {
      taken().forEach((some, index) => seen[index].push(...some));
      expect(seen[1]).toEqual(seen[0].filter((n) => n % 3 !== 0));
      return seen[0].length === 50;
    };
    for (const n of range(50)) {
      publisher.beginCoherentChanges();
      for (const writer of n % 3 === 0 ? [writers[0]] : writers)
        await net.run(2, look).then(() => void writer.write(shape(n)));
      publisher.endCoherentChanges();
    }
    await net.run(10_000, look);
    expect(seen[0]).toEqual(range(50));
  });

  test("a set that a reader joins halfway, or whose writer dies, is lost whole", async () => {
    const { net, sender, publisher, subscriber, writers, readers } = await group({
      accessScope: "topic",
      coherentAccess: true,
    });
    publisher.beginCoherentChanges();
    await net.finish(Promise.all([writers[0].write(shape(1)), net.sleep(50)]));
    const late = subscriber.createDataReader(readers[0].topic);
    await net.finish(writers[0].waitForReaders({ count: 2 }).then(() => writers[0].write(shape(2))));
    publisher.endCoherentChanges();
    publisher.beginCoherentChanges();
    await net.finish(Promise.all([writers[0].write(shape(3)), net.sleep(50)]));
    net.isolate(sender);
    await net.run(25_000);
    expect([numbers(readers[0].take()), late.take(), late.getSampleLostStatus().totalCount]).toEqual([
      [1, 2, "no-writers"],
      [],
      2,
    ]);
  });

  test.each([
    ["instance", [1, 3, 2]],
    ["topic", [1, 2, 3]],
  ])("ordered access by %s", async (accessScope, order) => {
    const { reader, send } = await pair({ ...RELIABLE, presentation: { accessScope, orderedAccess: true } });
    await send(shape(1, "A"), shape(2, "B"), shape(3, "A"));
    expect(numbers(reader.take())).toEqual(order);
  });

  test("ordered access by group gives the order of writing, not of arrival", async () => {
    const { net, subscriber, writers } = await group({ accessScope: "group", orderedAccess: true });
    net.delay = [0, 20];
    for (const n of range(12)) await net.finish(writers[+(n % 3 === 0)].write(shape(n)));
    await net.run(500);
    subscriber.beginAccess();
    expect(subscriber.getDataReaders().map((reader) => numbers(reader.take()))).toEqual(
      range(12).map((n) => [n]),
    );
    subscriber.endAccess();
  });
});
