import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { eventsOf, join, numbers, RELIABLE, Shape, shape } from "../support/dds.js";
import { ForeignPeer, PREFIX, WRITER } from "../support/foreign-peer.js";
import { Simulation } from "../support/simulation.js";

const ACKNACK = 0x06;
const NACK_FRAG = 0x12;
const status = (bits) => [0x71, Buffer.of(0, 0, 0, bits)];

async function meet({ little, qos = RELIABLE, participant, writer, ...options } = {}) {
  const net = new Simulation();
  const host = await join(net, options);
  const reader = host.reader(qos);
  const peer = new ForeignPeer(net, host.participant, { little });
  const endianness = little === false ? "big" : "little";
  const sample = (n, more) =>
    peer.data(WRITER, n, { payload: Shape.encode(shape(n), { endianness }), ...more });
  if (participant !== null)
    await peer.send(peer.participant(participant?.(peer)), peer.writer(writer?.(peer)));
  return { net, host, reader, peer, sample, endianness };
}

describe.each([
  ["little-endian", true],
  ["big-endian", false],
])("a %s peer", (_, little) => {
  test("is discovered despite locators, parameters and submessages that we do not know", async () => {
    const unknown = (peer) => ({
      more: [
        [0x8007, peer.words(1, 2)],
        [0xc001, peer.words(1)],
        [0x3abc, peer.words(9)],
        [0, peer.words(0)],
      ],
    });
    const { host, peer, reader, sample } = await meet({ little, participant: unknown, writer: unknown });
    const timestamp = peer.submessage(0x09, 0, peer.words(1_900_000_000, 2 ** 31));
    await peer.send(
      peer.submessage(0x80, 0, Buffer.alloc(12)),
      peer.submessage(0x01, 0),
      timestamp,
      sample(1, { extra: 8, inline: [[0x8001, peer.words(5)]] }),
    );
    expect(reader.take()).toMatchObject([
      { data: { n: 1 }, info: { sourceTimestamp: 1_900_000_000_500, publicationHandle: PREFIX + WRITER } },
    ]);
    expect(host.participant.getDiscoveredParticipants()).toMatchObject([
      { vendorId: 0x01ff, leaseDuration: 10_000 },
    ]);
    expect(host.participant.getCounters()).toMatchObject({
      malformedDatagrams: 0,
      packetsRouted: 1,
      bytesDelivered: 20,
    });
  });

  test("is asked for exactly what is missing, and a GAP fills the holes", async () => {
    const { peer, reader, sample } = await meet({ little });
    peer.takeReplies(ACKNACK);
    await peer.send(sample(1), sample(4), sample(7), peer.heartbeat(1, 8));
    expect(peer.takeReplies(ACKNACK)[0].slice(0, 4)).toEqual([0, 2, 7, 0b1101101 * 2 ** 25]);
    await peer.send(peer.gap(2, 4, 0b011 * 2 ** 29));
    expect(numbers(reader.take())).toEqual([1, 4, 7]);
  });

  test("has its fragments put together in any order, and is asked for those that are missing", async () => {
    const { peer, reader, endianness } = await meet({ little });
    const payload = Shape.encode(shape(1, "RED", 990), { endianness });
    await peer.send(
      peer.fragments(1, payload, 4, 1, 333),
      peer.fragments(1, payload, 1, 1, 333),
      peer.heartbeat(1, 1),
    );
    expect(peer.takeReplies(NACK_FRAG)[0].slice(0, 5)).toEqual([0, 1, 2, 2, 0b11 * 2 ** 30]);
    await peer.send(peer.fragments(1, payload, 1, 3, 333));
    expect(reader.take()[0].data).toEqual(shape(1, "RED", 990));
  });

  test("may dispose with only a key hash, or only a serialized key", async () => {
    const { peer, reader, sample, endianness } = await meet({ little });
    const hash = createHash("md5").update(Buffer.from("\0\0\0\x04RED\0")).digest();
    await peer.send(sample(1), peer.data(WRITER, 2, { inline: [[0x70, hash], status(1)] }), sample(3));
    await peer.send(
      peer.data(WRITER, 4, { inline: [status(2)], key: Shape.encodeKey({ color: "RED" }, { endianness }) }),
    );
    const samples = reader.take();
    expect(numbers(samples)).toEqual([1, "disposed", 3, "no-writers"]);
    expect(samples.map(({ key }) => key.color)).toEqual(["RED", "RED", "RED", "RED"]);
  });
});

test("a last submessage of length 0 runs to the end of the datagram", async () => {
  const { peer, reader, sample } = await meet();
  await peer.send(peer.submessage(0x09, 2), sample(1), sample(2).fill(0, 2, 4));
  expect(numbers(reader.take())).toEqual([1, 2]);
});

test("what is addressed to another participant, or has a parameter that must be understood, is ignored", async () => {
  const { peer, reader, sample } = await meet();
  await peer.send(peer.submessage(0x0e, 0, Buffer.alloc(12, 7)), sample(1));
  expect(reader.take()).toEqual([]);
  await peer.send(sample(1, { inline: [[0x4abc, peer.words(0)]] }), sample(2));
  expect(numbers(reader.take())).toEqual([2]);
});

test("a lease that is never renewed ends, any traffic renews it, and an infinite one never ends", async () => {
  const { net, host, peer, sample } = await meet();
  for (const n of [1, 2, 3]) await net.run(9000).then(() => peer.send(sample(n)));
  expect(host.participant.getDiscoveredParticipants()).toHaveLength(1);
  await net.run(10_100);
  expect(host.participant.getDiscoveredParticipants()).toHaveLength(0);
  await peer.send(peer.participant({ lease: [0x7fffffff, 0xffffffff] }));
  await net.run(1_000_000);
  expect(host.participant.getDiscoveredParticipants()).toMatchObject([{ leaseDuration: Infinity }]);
});

test("a peer of another domain is ignored", async () => {
  const { host } = await meet({ participant: (peer) => ({ more: [[0x0f, peer.words(7)]] }) });
  expect(host.participant.getDiscoveredParticipants()).toEqual([]);
});

test("malformed datagrams and undecodable samples are dropped and counted, and the rest still come", async () => {
  const { host, peer, reader, sample } = await meet();
  const malformed = [
    Buffer.from("hello"),
    peer.message(sample(1).subarray(0, 20)),
    peer.message(peer.heartbeat(9, 3)),
    peer.message(peer.fragments(1, Buffer.alloc(8), 5, 1, 4)),
  ];
  for (const datagram of malformed) await peer.sendRaw(datagram);
  await peer.send(peer.data(WRITER, 1, { payload: Buffer.from("00010000ffffff7f", "hex") }), sample(2));
  expect(numbers(reader.take())).toEqual([2]);
  expect(host.participant.getCounters()).toMatchObject({ malformedDatagrams: 4, deliveryErrors: 1 });
  expect(eventsOf(host, "bad-sample")).toMatchObject([{ reason: expect.stringContaining("Shape.color") }]);
  expect(reader.explain()).toContain("could not be decoded");
});

test("the data of an unknown writer is orphaned", async () => {
  const { host, peer, reader, sample } = await meet({ participant: null });
  await peer.send(sample(1));
  expect([reader.take(), host.participant.getCounters().packetsOrphaned]).toEqual([[], 1]);
});

test("on request it goes to the only subscribed topic, until the writer is announced or there are two", async () => {
  const { host, peer, reader, sample } = await meet({ participant: null, routeUnknownWriters: true });
  await peer.send(sample(1), sample(2));
  await peer.send(peer.participant(), peer.writer(), peer.heartbeat(1, 3), sample(1), sample(2), sample(3));
  expect(numbers(reader.take())).toEqual([1, 2, "no-writers", 3]);
  host.participant.subscribeRaw("other", () => {});
  await peer.send(peer.data("00000202", 1, { payload: Shape.encode(shape(9)) }));
  expect([reader.take(), host.participant.getCounters().packetsOrphaned]).toEqual([[], 1]);
});

test("a timestamp of TIME_INVALID counts as none", async () => {
  const { peer, reader, sample } = await meet();
  await peer.send(peer.submessage(0x09, 0, peer.words(0xffffffff, 0xffffffff)), sample(1));
  const [{ info }] = reader.take();
  expect(info.sourceTimestamp).toBe(info.receptionTimestamp);
});

test("a peer that relays another's coming and going stays itself", async () => {
  const { host, peer } = await meet();
  const other = Buffer.from("01ff00000000000000000002000001c1", "hex");
  const known = () => host.participant.getDiscoveredParticipants().map(({ guid }) => guid.slice(0, 24));
  await peer.send(peer.participant({ more: [[0x50, other]] }));
  expect(known()).toHaveLength(2);
  await peer.send(peer.data("000100c2", 3, { inline: [status(3), [0x70, other]] }));
  expect(known()).toEqual([PREFIX]);
});

test("a peer whose reader of participant messages is best-effort is still told that our writers live", async () => {
  const participant = (peer) => ({
    more: [
      [0x58, peer.words(0xc3f)],
      [0x77, peer.words(1)],
    ],
  });
  const { net, host, peer } = await meet({ participant });
  host.writer({ liveliness: { leaseDuration: 400 } });
  await net.run(1000);
  // The offset of the inline QoS in a DATA, and the ids of the reader and the writer.
  const message = Buffer.from("1000000200c7000200c2", "hex");
  expect(peer.received.filter((datagram) => datagram.includes(message)).length).toBeGreaterThan(5);
});
