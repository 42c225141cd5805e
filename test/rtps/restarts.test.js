import { expect, test } from "vitest";
import { Count } from "../../dist/runtime/rtps/count.js";
import { EntityIds } from "../../dist/runtime/rtps/entity-ids.js";
import { eventsOf, join, numbers, pair, range, RELIABLE, Shape, shape } from "../support/dds.js";
import { ForeignPeer, PREFIX, WRITER } from "../support/foreign-peer.js";
import { Simulation } from "../support/simulation.js";

/** Runs of one participant with a configured GUID. `stamp` is the second that its announcements bear, if any. */
async function fixedGuid(qos) {
  const net = new Simulation();
  const host = await join(net);
  const reader = host.reader(qos);
  await net.run(1);
  async function life(count, stamp) {
    const peer = new ForeignPeer(net, host.participant);
    const announcement = [
      ...(stamp ? [peer.submessage(0x09, 0, peer.words(stamp, 0))] : []),
      peer.participant(),
    ];
    const writer = peer.writer();
    const samples = range(count, 1).map((n) => peer.data(WRITER, n, { payload: Shape.encode(shape(n)) }));
    // It repeats itself as a writer does that gets no acknowledgement.
    for (let round = 0; round < 4; round++) {
      await peer.send(...announcement, writer, peer.heartbeat(1, count), ...samples);
      await net.run(200);
    }
    return { peer, got: numbers(reader.take()).filter(Number.isInteger) };
  }
  return { net, host, life };
}

test.each([
  ["at once", 0, [1000, 2000]],
  ["after its lease", 15_000, [1000, 2000]],
  ["at once, with no clock", 0, []],
  ["after its lease, with no clock", 15_000, []],
])("a peer that crashes and restarts %s is heard from its first sample", async (_, pause, stamps) => {
  const { net, host, life } = await fixedGuid(RELIABLE);
  expect((await life(20, stamps[0])).got).toEqual(range(20, 1));
  await net.run(pause);
  expect((await life(5, stamps[1])).got).toEqual(range(5, 1));
  expect(eventsOf(host, "participant-lost")).toMatchObject([
    { reason: pause ? "lease-expired" : "restarted" },
  ]);
});

test("so is one that said goodbye, and then writes more than before", async () => {
  const { net, life } = await fixedGuid(RELIABLE);
  const { peer } = await life(5);
  const inline = [
    [0x70, Buffer.from(`${PREFIX}000001c1`, "hex")],
    [0x71, Buffer.of(0, 0, 0, 3)],
  ];
  await peer.send(peer.data("000100c2", 2, { inline }));
  await net.run(3000);
  expect((await life(20)).got).toEqual(range(20, 1));
});

test("a best-effort reader takes up a writer that counts from the start again", async () => {
  const net = new Simulation();
  const host = await join(net);
  const [reader, peer] = [host.reader({ history: "all" }), new ForeignPeer(net, host.participant)];
  await peer.send(peer.participant(), peer.writer());
  for (const n of [500, ...range(10, 1)])
    await peer.send(peer.data(WRITER, n, { payload: Shape.encode(shape(n)) })).then(() => net.run(100));
  expect(numbers(reader.take())).toEqual([500, ...range(6, 5)]);
});

test("old datagrams that come late are no restart, and neither is an announcement that is stamped anew each time", async () => {
  const { net, host, life } = await fixedGuid(RELIABLE);
  const { peer } = await life(5);
  peer.count = 0;
  await peer.send(peer.heartbeat(1, 1), peer.heartbeat(1, 2));
  await net.run(2000);
  expect(eventsOf(host, "participant-lost")).toEqual([]);
});

test("a peer that never answers is left alone after seconds, and gives way to a live one", async () => {
  const net = new Simulation();
  const host = await join(net, { limits: { maxRemoteParticipants: 1 } });
  const ghost = new ForeignPeer(net, host.participant);
  const announcement = ghost.participant({ lease: [0x7fffffff, 0xffffffff] });
  await net.run(1);
  await ghost.send(announcement);
  await net.run(7000);
  expect(ghost.received.splice(0).length).toBeLessThan(30);
  await net.run(600_000);
  expect(ghost.received).toEqual([]);
  await ghost.send(announcement);
  await net.run(100);
  expect(ghost.received.length).toBeGreaterThan(0);
  await net.run(5000);
  const live = await join(net);
  await net.run(100);
  expect(host.participant.getDiscoveredParticipants()).toMatchObject([{ guid: live.participant.guid }]);
});

test("a peer with no end to its lease that has died is asked ever more seldom, and at once when it is back", async () => {
  const { net, sender, receiver, writer, reader, send } = await pair(RELIABLE, RELIABLE, {
    leaseDuration: Infinity,
  });
  net.isolate(receiver.participant);
  await send(1);
  await net.run(600_000);
  const sent = () => sender.participant.getCounters().datagramsSent;
  const before = sent();
  await net.run(60_000);
  // Those are the announcements.
  expect(sent() - before).toBeLessThan(70);
  net.isolate(receiver.participant, false);
  await net.finish(writer.waitForAcknowledgments(), 3500);
  expect(numbers(reader.take())).toEqual([1]);
});

test("a count is one pair's own, starts above all earlier ones, and skips 0 when it wraps", () => {
  const record = { highestCount: 2 ** 32 - 3 };
  let wraps = 0;
  const [busy, idle] = [0, 1].map(() => new Count(record, () => wraps++));
  expect([range(4).map(() => busy.next()), wraps]).toEqual([[2 ** 32 - 2, 2 ** 32 - 1, 1, 2], 1]);
  expect([idle.next(), new Count(record, () => {}).next()]).toEqual([2 ** 32 - 2, 3]);
});

test.each([2 ** 31, 2 ** 32])("repairs go on while the counts pass %d", async (edge) => {
  const net = Object.assign(new Simulation(), { loss: 0.2 });
  const [sender, receiver] = [await join(net), await join(net)];
  for (const { participant } of [sender, receiver]) participant.local.engine.context.highestCount = edge - 40;
  const [writer, reader] = [sender.writer(RELIABLE), receiver.reader(RELIABLE)];
  await net.finish(writer.waitForReaders());
  for (const n of range(100))
    await net.finish(
      writer.write(shape(n)).then(() => writer.waitForAcknowledgments()),
      450,
    );
  expect(numbers(reader.take())).toEqual(range(100));
});

test("entity keys go round at 2^24, past those that are still in use", () => {
  const ids = new EntityIds(2 ** 24 - 2);
  const [last, first, second] = range(3).map(() => ids.allocate(3));
  expect([last, first, second]).toEqual([0xffffff03, 0x103, 0x203]);
  ids.release(second);
  ids.lastKey = 2 ** 24 - 2;
  expect(ids.allocate(4)).toBe(0x204);
});
