// Time is virtual, and `wire` is the bytes that left the writer's host for each byte of payload.

import { describe, expect, test } from "vitest";
import { join, range, RELIABLE } from "../support/dds.js";
import { across, blob, stream, transfer } from "../support/links.js";

const WIFI = { mbit: 50, rtt: 20, loss: 0.02 };
const SEEDS = [1, 2];

describe.each(SEEDS)("seed %i", (seed) => {
  // The last two columns are the most time, as a multiple of the payload's at the link's rate, and the most on the wire.
  test.each([
    ["a slow link with a deep queue", { mbit: 20 }, 1.15, 1.13],
    ["a slow link with a short queue", { mbit: 5, rtt: 2, queue: 16_000 }, 1.2, 1.14],
    ["a very slow link", { mbit: 1, rtt: 50, count: 15 }, 1.2, 1.16],
    ["a VPN", { mbit: 10, rtt: 40, mtu: 1280, queue: 32_000 }, 1.3, 1.13],
    ["Wi-Fi", WIFI, 1.35, 1.15],
    ["Wi-Fi with small samples", { ...WIFI, size: 200, count: 15_000 }, 1.8, 1.45],
    ["Wi-Fi that reorders", { ...WIFI, jitter: 5 }, 1.7, 1.35],
    ["a tenth lost", { mbit: 20, rtt: 5, loss: 0.1 }, 1.45, 1.27],
    ["a long way", { mbit: 20, rtt: 200, loss: 0.005 }, 1.9, 1.14],
    [
      "a tunnel that swallows large packets",
      { mbit: 20, rtt: 10, pathMtu: 1280, size: 300, count: 8000 },
      1.45,
      1.35,
    ],
    ["a firewall that drops fragments", { mbit: 500, dropsFragments: true, count: 200 }, 1.4, 1.15],
    ["Fast DDS's manner on Wi-Fi", { ...WIFI, manner: "Fast DDS" }, 1.45, 1.19],
    ["Cyclone's manner on Wi-Fi", { ...WIFI, manner: "Cyclone", size: 300_000, count: 15 }, 2.2, 1.2],
    ["Cyclone's manner with small samples", { ...WIFI, manner: "Cyclone", size: 200, count: 5000 }, 12, 1.6],
    [
      "Cyclone's manner, which reports an overrun late",
      { mbit: 10, rtt: 40, queue: 32_000, manner: "Cyclone" },
      2.2,
      1.2,
    ],
    [
      "the same with small samples",
      { mbit: 10, rtt: 40, queue: 16_000, manner: "Cyclone", size: 500, count: 4000 },
      3,
      1.6,
    ],
    ["a peer that echoes no probe", { mbit: 20, rtt: 10, loss: 0.01, manner: "a minimal peer" }, 2.2, 1.6],
  ])("%s", async (_, { count = 60, size = 65_536, ...link }, mostTime, mostWire) => {
    const { isIntact, seconds, wire } = await transfer(await across({ seed, ...link }), count, size);
    expect(isIntact).toBe(true);
    expect(seconds / ((count * size * 8) / (link.mbit * 1e6))).toBeLessThan(mostTime);
    expect(wire).toBeLessThan(mostWire);
  });
});

test.each([576, 1280, 1500])("on a lossy link with an MTU of %i, IP has nothing to fragment", async (mtu) => {
  const link = await across({ ...WIFI, mtu });
  const before = link.near.fragmentedDatagrams;
  for (const size of [100, 1300, 70_000]) expect((await transfer(link, 30, size)).isIntact).toBe(true);
  expect(link.near.fragmentedDatagrams).toBe(before);
});

test("a fast and clean link gets large datagrams, and stops getting them before the receiver is clogged", async () => {
  const link = await across({ mbit: 1000 });
  await transfer(link, 200, 65_536);
  expect(link.near.fragmentedDatagrams).toBeGreaterThan(150);
  link.net.loss = 0.05;
  expect(await transfer(link, 200, 65_536, 1000)).toMatchObject({ isIntact: true });
  expect(link.far.debris).toBeLessThan(2.5e6);
});

test("the flow goes on when the path's MTU shrinks without a word", async () => {
  const link = await across({ mbit: 20, rtt: 10 });
  await transfer(link, 2000, 300);
  link.net.pathMtu = 1280;
  expect(await transfer(link, 2000, 300, 3000)).toMatchObject({ isIntact: true });
});

test("the rate follows a link that slows down and speeds up", async () => {
  const link = await across({ mbit: 50, rtt: 10 });
  const secondsAt = async (mbit, count) => (
    (link.net.mbit = mbit),
    (await transfer(link, count, 65_536)).seconds
  );
  await secondsAt(50, 60);
  expect(await secondsAt(5, 30)).toBeLessThan(1.2 * 3.15);
  expect(await secondsAt(50, 150)).toBeLessThan(1.5 * 1.57);
});

test("best-effort samples are lost only as often as packets are, and bursts of a keep-last writer are not thinned", async () => {
  const link = await across({
    mbit: 20,
    loss: 0.05,
    qos: { reliability: "best-effort" },
    readerQos: { history: "all" },
  });
  for (const burst of range(40)) {
    for (const n of range(50)) void link.writer.write(blob(50 * burst + n, 1024));
    await link.net.run(40);
  }
  expect(link.got.length).toBeGreaterThan(0.935 * 2000);
});

test.each([
  ["reliable", 1, { loss: 0.02 }, 600],
  ["reliable", 10, { loss: 0.02 }, 950],
  ["reliable", 1, { loss: 0.02, manner: "Fast DDS" }, 700],
  ["reliable", 1, { loss: 0.02, manner: "Cyclone" }, 1200],
  ["best-effort", 1, { queue: 64_000 }, 400],
])(
  "under overload, a %s topic of depth %i gives whole and recent samples: %j",
  async (reliability, history, faults, oldest) => {
    const link = await across({
      mbit: 20,
      rtt: 10,
      ...faults,
      qos: { reliability, history },
      readerQos: { reliability, history: "all" },
    });
    await stream(link, 30, 500_000, 5);
    // The link has room for 22.
    expect(link.got.filter(({ isWhole }) => isWhole).length).toBeGreaterThanOrEqual(15);
    expect(Math.max(...link.got.map(({ age }) => age))).toBeLessThan(oldest);
  },
);

test.each(["reliable", "best-effort"])(
  "a large %s topic starves neither a small one nor discovery",
  async (reliability) => {
    const link = await across({ mbit: 10, rtt: 10, queue: 2e6, qos: { reliability, history: 5 } });
    const { net, sender, receiver } = link;
    const flood = (async () => {
      for (const n of range(60)) await link.writer.write(blob(n, 1e6)).then(() => net.sleep(100));
    })();
    await net.run(2000);
    const [writer, reader] = [sender, receiver].map(({ participant, topic }, side) =>
      participant[side ? "createDataReader" : "createDataWriter"](
        participant.createTopic("small", topic.type),
        { qos: RELIABLE },
      ),
    );
    await net.finish(writer.waitForReaders(), 250);
    await stream({ net, writer }, 50, 100, 3);
    await net.finish(flood);
    const ages = reader.take().map(({ info }) => info.receptionTimestamp - info.sourceTimestamp);
    expect([ages.length, Math.max(...ages) < 70]).toEqual([150, true]);
  },
);

test("a slow reader on another host does not slow a near one", async () => {
  const link = await across({ mbit: 100, qos: { reliability: "reliable", history: 2 } });
  const frozen = await join(link.net);
  frozen.reader({ reliability: "reliable" });
  await link.net.finish(link.writer.waitForReaders({ count: 2 }));
  link.net.isolate(frozen.participant);
  await stream(link, 10, 200_000, 3);
  expect(link.got.map(({ n }) => n)).toEqual(range(30));
});

test.each(["reliable", "best-effort"])(
  "close() waits for a %s sample that needs seconds",
  async (reliability) => {
    const { net, sender, writer, got } = await across({ mbit: 5, rtt: 10, qos: { reliability } });
    void writer.write(blob(1, 3e6));
    await net.finish(sender.participant.close());
    await net.run(100);
    expect(got).toMatchObject([{ n: 1, isWhole: true }]);
  },
);

test("close() does not wait long for a reader that has gone silent in mid-sample", async () => {
  const { net, receiver, writer } = await across({ mbit: 5, rtt: 10 });
  void writer.write(blob(1, 3e6));
  await net.run(500);
  net.isolate(receiver.participant);
  const began = net.now;
  await net.finish(writer.close());
  expect(net.now - began).toBeLessThan(5000);
});

test("a reader with no room for a sample is not sent it at the speed of the link", async () => {
  const link = await across({ mbit: 100 });
  link.net.intercept = (datagram, from) => from !== link.near.number || datagram.length < 1000;
  void link.writer.write(blob(1, 100_000));
  await link.net.run(5000);
  const before = link.near.bytesSent;
  await link.net.run(5000);
  expect(link.near.bytesSent - before).toBeLessThan(15 * 110_000);
});

test("large samples stay intact while the writer reuses their memory", async () => {
  const link = await across({ ...WIFI, loss: 0.1 });
  for (const size of [20_000, 21_000, 90_000, 30_000, 10, 30_001])
    expect((await transfer(link, 8, size)).isIntact).toBe(true);
});
