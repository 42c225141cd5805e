import { expect, test } from "vitest";
import { join, numbers, range, RELIABLE, Shape, shape } from "../support/dds.js";
import { ForeignPeer, WRITER } from "../support/foreign-peer.js";
import { Simulation } from "../support/simulation.js";

const DURABLE = { ...RELIABLE, durability: "transient-local" };

test.each(["reliable", "best-effort"])(
  "a %s volatile reader gets none of the history that its neighbours get",
  async (reliability) => {
    const net = new Simulation();
    const [writer, late] = [(await join(net)).writer(DURABLE), await join(net)];
    await writer.write(shape(1)).then(() => net.run(500));
    const readers = [
      late.reader({ reliability, history: "all" }),
      late.reader(DURABLE),
      late.reader(DURABLE),
    ];
    await net.run(500);
    await writer.write(shape(2)).then(() => net.run(500));
    expect(readers.map((reader) => numbers(reader.take()))).toEqual([[2], [1, 2], [1, 2]]);
  },
);

/** A durable writer of Cyclone's, which offers all that it has. Its clock is `skew` milliseconds ahead. */
async function cyclone(skew = 0) {
  const net = new Simulation();
  const host = await join(net);
  const peer = new ForeignPeer(net, host.participant, { vendor: "0110" });
  await net.run(1);
  await peer.send(peer.participant({ lease: [1000, 0] }));
  const written = [];
  function write(size = 0) {
    const time = host.participant.local.engine.context.schedule.epoch;
    const at = time + net.now + skew;
    const stamp = peer.submessage(
      0x09,
      0,
      peer.words(Math.floor(at / 1000), Math.floor(((at % 1000) / 1000) * 2 ** 32)),
    );
    const [n, payload] = [written.length + 1, Shape.encode(shape(written.length + 1, "RED", size))];
    written.push([stamp, size ? peer.fragments(n, payload, 1, 2, 400) : peer.data(WRITER, n, { payload })]);
    return written.at(-1);
  }
  async function announceAndRepair() {
    await peer.send(peer.writer({ more: [[0x1d, peer.words(1)]] }), peer.heartbeat(1, written.length));
    for (const submessages of written) await peer.send(...submessages);
  }
  return { net, host, peer, write, announceAndRepair };
}

test.each([0, 700])(
  "of what Cyclone offers at first, a volatile reader takes what was written since it was made (%i bytes)",
  async (size) => {
    const { net, host, write, announceAndRepair } = await cyclone();
    range(2).forEach(() => write(size));
    await net.run(50);
    const reader = host.reader(RELIABLE);
    await net.run(5);
    range(2).forEach(() => write(size));
    await announceAndRepair();
    expect([numbers(reader.take()), reader.getSampleLostStatus().totalCount]).toEqual([[3, 4], 0]);
  },
);

test.each([-3_600_000, 3_600_000])(
  "with a clock that is off by %i ms, it takes what was sent to it before the writer was announced",
  async (skew) => {
    const { net, host, peer, write, announceAndRepair } = await cyclone(skew);
    write();
    await net.run(50);
    const reader = host.reader(RELIABLE);
    await net.run(5);
    await peer.send(...write());
    await announceAndRepair();
    expect(numbers(reader.take())).toEqual([2]);
  },
);
