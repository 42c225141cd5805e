import { expect, test } from "vitest";
import { eventsOf, join, numbers, pair, range, RELIABLE, shape } from "../support/dds.js";
import { submessagesOf } from "../support/manners.js";
import { Simulation } from "../support/simulation.js";

const sizeOf = (n) => (n % 97 === 5 ? 200_001 : n % 13 === 0 ? 9000 : n % 50);

test.each(range(6, 1))(
  "seed %i: each sample comes once and in order, through loss, duplication, reordering and partitions",
  async (seed) => {
    const net = Object.assign(new Simulation(seed), { loss: 0.3, duplication: 0.1, delay: [0.1, 30] });
    const hosts = [await join(net), await join(net), await join(net)];
    const writers = hosts.slice(0, 2).map((host) => host.writer(RELIABLE));
    const readers = [hosts[1].reader(RELIABLE), hosts[2].reader(RELIABLE), hosts[2].reader(RELIABLE)];
    await net.finish(Promise.all(writers.map((writer) => writer.waitForReaders({ count: 3 }))));

    async function publish(writer, color) {
      for (const n of range(400)) {
        await writer.write(shape(n, color, sizeOf(n)));
        if (net.random() < 0.2) await net.sleep(net.random() * 300);
      }
      await writer.waitForAcknowledgments();
    }
    async function partition() {
      for (const { participant } of hosts) {
        net.isolate(participant);
        await net.sleep(5000);
        net.isolate(participant, false);
        await net.sleep(3000);
      }
    }
    await net.finish(Promise.all([publish(writers[0], "A"), publish(writers[1], "B"), partition()]));

    for (const reader of readers) {
      for (const color of "AB") {
        const samples = reader.takeInstance({ color });
        expect(numbers(samples)).toEqual(range(400));
        expect(
          samples.every(
            ({ data: { n, load } }) => Buffer.compare(load, shape(n, color, sizeOf(n)).load) === 0,
          ),
        ).toBe(true);
      }
      expect([
        reader.getSampleLostStatus().totalCount,
        reader.getSubscriptionMatchedStatus().totalCount,
      ]).toEqual([0, 2]);
    }
    expect(hosts[0].participant.getCounters().retransmissions).toBeGreaterThan(0);
  },
);

test("past the lease, statuses report the loss, and the two find each other again", async () => {
  const { net, sender, receiver, writer, reader, send } = await pair(RELIABLE);
  await send(1);
  net.isolate(sender.participant);
  await send(2, 3);
  await net.run(19_000);
  expect([
    writer.getPublicationMatchedStatus().currentCount,
    reader.getSubscriptionMatchedStatus().currentCount,
  ]).toEqual([1, 1]);
  expect(eventsOf(sender, "stall")).toMatchObject([{ topicName: "shapes", remote: reader.guid }]);
  await net.run(2000);
  expect(writer.getPublicationMatchedStatus()).toMatchObject({ currentCount: 0, currentCountChange: -1 });
  expect(reader.getSubscriptionMatchedStatus()).toMatchObject({ currentCount: 0, lastHandle: writer.guid });
  expect(reader.getLivelinessChangedStatus().aliveCount).toBe(0);
  expect(eventsOf(receiver, "participant-lost")).toMatchObject([{ reason: "lease-expired" }]);
  expect(numbers(reader.take())).toEqual([1, "no-writers"]);

  net.isolate(sender.participant, false);
  await net.finish(writer.waitForReaders());
  await send(4);
  expect([numbers(reader.take()), reader.getSampleLostStatus().totalCount]).toEqual([[4], 2]);
});

test("a lease that ends on one side only costs no sample and repeats none", async () => {
  const { net, sender, reader, writer, send } = await pair(RELIABLE);
  await send(1);
  net.intercept = (_, from) => from !== net.hostOf(sender.participant).number;
  await send(2);
  await net.run(25_000);
  expect([reader.getMatchedPublications(), writer.getMatchedSubscriptions().length]).toEqual([[], 1]);
  net.intercept = () => true;
  await net.finish(writer.waitForAcknowledgments());
  expect(numbers(reader.take())).toEqual([1, "no-writers", 2]);
});

test("idle participants stay matched for an hour, and one that closes is gone at once", async () => {
  const { net, sender, receiver, reader } = await pair(RELIABLE);
  await net.run(3_600_000);
  expect(reader.getSubscriptionMatchedStatus()).toMatchObject({ totalCount: 1, currentCount: 1 });
  await net.finish(sender.participant.close());
  await net.run(1);
  expect(eventsOf(receiver, "participant-lost")).toMatchObject([{ reason: "left" }]);
  expect(receiver.participant.getDiscoveredPublications()).toEqual([]);
});

test.each([0, 1, 38])(
  "only the lost datagram %i of a large sample is sent again, a short last one too",
  async (lost) => {
    const { net, sender, reader, writer } = await pair(RELIABLE);
    const fragments = [];
    net.intercept = (datagram) => {
      const fragment = submessagesOf(datagram).find(([id]) => id === 0x16);
      return fragment === undefined || fragments.push(fragment.readUInt32LE(24)) !== lost + 1;
    };
    await net.finish(writer.write(shape(1, "RED", 45_001)).then(() => writer.waitForAcknowledgments()));
    expect(reader.take()[0].data).toEqual(shape(1, "RED", 45_001));
    expect([fragments.toSorted((a, b) => a - b), sender.participant.getCounters().retransmissions]).toEqual([
      [...range(lost + 1, 1), ...range(39 - lost, lost + 1)],
      1,
    ]);
  },
);

test("a late joiner gets the last samples of each instance, across the holes between them", async () => {
  const durable = { reliability: "reliable", durability: "transient-local" };
  const net = Object.assign(new Simulation(), { loss: 0.3 });
  const writer = (await join(net)).writer({ ...durable, history: 2 });
  await net.finish(
    Promise.all(
      [shape(-1, "OLD"), ...range(5000).map((n) => shape(n, `C${n % 2}`))].map((one) => writer.write(one)),
    ),
  );
  const late = await join(net);
  const [reader, volatile] = [late.reader({ ...durable, history: "all" }), late.reader(RELIABLE)];
  await net.finish(reader.waitForWriters().then(() => reader.waitForHistoricalData()));
  expect(numbers(reader.take())).toEqual([-1, 4996, 4997, 4998, 4999]);
  await net.finish(
    writer
      .waitForReaders({ count: 2 })
      .then(() => writer.write(shape(7)))
      .then(() => writer.waitForAcknowledgments()),
  );
  expect([numbers(volatile.take()), reader.getSampleLostStatus().totalCount]).toEqual([[7], 0]);
});

test("a keep-last writer moves a reliable reader past what it has replaced", async () => {
  const { net, receiver, reader, writer, send } = await pair({ history: 1 }, RELIABLE);
  await send(0);
  net.isolate(receiver.participant);
  await send(1, 2, 3);
  net.isolate(receiver.participant, false);
  await net.finish(writer.waitForAcknowledgments());
  expect([numbers(reader.take()), reader.getSampleLostStatus().totalCount]).toEqual([[0, 3], 2]);
});

test("best-effort samples are never repeated or out of order, and the missing ones are counted", async () => {
  const { net, reader, send } = await pair({ reliability: "best-effort" }, { history: "all" });
  await send(0);
  Object.assign(net, { loss: 0.2, duplication: 0.3, delay: [0, 3] });
  for (const n of range(300, 1)) await send(shape(n, "RED", n % 10 ? 0 : 30_000));
  Object.assign(net, { loss: 0, delay: [5, 5] });
  await send(301);
  await net.run(500);
  const got = numbers(reader.take());
  expect(got).toEqual([...new Set(got)].sort((a, b) => a - b));
  expect([got.length > 100, got.length + reader.getSampleLostStatus().totalCount]).toEqual([true, 302]);
});

test("a slow reader slows the writer, and loses nothing", async () => {
  const { net, reader, writer } = await pair(RELIABLE, { ...RELIABLE, resourceLimits: { maxSamples: 100 } });
  let written = 0;
  const writing = (async () => {
    for (; written < 30_000; written++) await writer.write(shape(written));
  })();
  await net.run(3000);
  expect([written, reader.read().length, reader.getSampleRejectedStatus().lastReason]).toEqual([
    10_100,
    100,
    "maxSamples",
  ]);
  const got = [];
  const reading = (async () => {
    for await (const { data } of reader) if (got.push(data.n) === 30_000) break;
  })();
  await net.finish(Promise.all([writing, reading]));
  expect(got).toEqual(range(30_000));
});

test("what a full reader has not taken in yet outlives its writer", async () => {
  const { net, reader, writer, send } = await pair(RELIABLE, {
    ...RELIABLE,
    resourceLimits: { maxSamples: 2 },
  });
  await send(...range(5));
  await net.finish(writer.close());
  await net.run(10);
  expect(numbers(reader.take())).toEqual([...range(5), "disposed"]);
});

test("small samples share datagrams, and a lone one goes at once", async () => {
  const { net, writer, reader } = await pair(RELIABLE);
  const sizes = [];
  net.intercept = (datagram) => Boolean(sizes.push(datagram.length));
  void writer.write(shape(0));
  expect(sizes).toHaveLength(1);
  for (const n of range(500, 1)) void writer.write(shape(n));
  await net.run(0.1);
  expect([reader.take().length, sizes.length < 25]).toEqual([501, true]);
});

test("a sample over the limit is refused by the writer, and skipped by a reader", async () => {
  const net = new Simulation();
  const small = await join(net, { limits: { maxSampleSize: 20_000 } });
  const [writer, reader] = [(await join(net)).writer(RELIABLE), small.reader(RELIABLE)];
  await expect(small.writer().write(shape(0, "RED", 20_000))).rejects.toMatchObject({
    code: "OUT_OF_RESOURCES",
  });
  await net.finish(writer.waitForReaders());
  await net.finish(
    Promise.all([
      writer.write(shape(1, "RED", 50_000)),
      writer.write(shape(2)),
      writer.waitForAcknowledgments(),
    ]),
  );
  expect([numbers(reader.take()), reader.getSampleLostStatus().totalCount]).toEqual([[2], 1]);
  expect(eventsOf(small, "limit-reached")).toMatchObject([{ limit: "maxSampleSize", remote: writer.guid }]);
});

test("samples get through a reassembly memory that holds only two", async () => {
  const { net, writer, reader } = await pair(RELIABLE, RELIABLE, {
    limits: { maxSampleSize: 110_000, maxReassemblyBytes: 220_000 },
  });
  net.loss = 0.2;
  await net.finish(
    Promise.all([
      ...range(30).map((n) => writer.write(shape(n, "RED", 100_000))),
      writer.waitForAcknowledgments(),
    ]),
  );
  expect(numbers(reader.take())).toEqual(range(30));
});

test("participants and endpoints past the limits are ignored, with an event", async () => {
  const net = new Simulation();
  const careful = await join(net, { limits: { maxRemoteParticipants: 1, maxRemoteEndpoints: 2 } });
  const first = await join(net);
  range(3).forEach(() => first.writer());
  await net.run(10);
  await join(net);
  await net.run(10);
  expect([
    careful.participant.getDiscoveredParticipants().length,
    careful.participant.getDiscoveredPublications().length,
  ]).toEqual([1, 2]);
  expect(new Set(eventsOf(careful, "limit-reached").map(({ limit }) => limit))).toEqual(
    new Set(["maxRemoteEndpoints", "maxRemoteParticipants"]),
  );
});

/** The virtual milliseconds that some megabytes take to be acknowledged. */
async function timeToSend({ net, writer, reader }, megabytes) {
  const started = net.now;
  const writes = range(megabytes).map((n) => writer.write(shape(n, "RED", 1_000_000)));
  await net.finish(Promise.all([...writes, writer.waitForAcknowledgments()]));
  expect(numbers(reader.take())).toEqual(range(megabytes));
  return net.now - started;
}

test("sending goes on when a reader that lacks something answers only every 100 ms, as Cyclone's do", async () => {
  const both = await pair(RELIABLE);
  const { net, receiver } = both;
  let lastAnswer = -Infinity;
  net.loss = 0.1;
  net.intercept = (_, from) => {
    if (from !== net.hostOf(receiver.participant).number) return true;
    if (net.now - lastAnswer < 100 && net.now !== lastAnswer) return false;
    lastAnswer = net.now;
    return true;
  };
  expect(await timeToSend(both, 3)).toBeLessThan(4500);
});

test("a long round trip is not taken for lost answers, so nothing is sent twice", async () => {
  const both = await pair(RELIABLE);
  both.net.delay = [150, 150];
  await timeToSend(both, 10);
  expect(both.sender.participant.getCounters().retransmissions).toBe(0);
});
