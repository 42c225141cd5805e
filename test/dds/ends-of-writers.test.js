import { expect, test } from "vitest";
import { join, Note, numbers, pair, RELIABLE, Shape, shape } from "../support/dds.js";
import { ForeignPeer, PREFIX, WRITER } from "../support/foreign-peer.js";
import { Simulation } from "../support/simulation.js";

test.each([
  [true, "disposed"],
  [false, "no-writers"],
])(
  "closing a keyless writer whose autodispose is %s leaves its instance %s",
  async (autodisposeUnregisteredInstances, state) => {
    const { net, writer, reader, send } = await pair(
      { ...RELIABLE, autodisposeUnregisteredInstances },
      RELIABLE,
      { type: Note },
    );
    await send({ text: "a" });
    await net.finish(writer.close());
    await net.run(10);
    expect(reader.take().map(({ valid, info }) => valid || info.instanceState)).toEqual([true, state]);
  },
);

const farewell = (peer, announcer, entity) =>
  peer.data(announcer, 2, {
    inline: [
      [0x70, Buffer.from(PREFIX + entity, "hex")],
      [0x71, Buffer.of(0, 0, 0, 3)],
    ],
  });

const ENDS = {
  "is deleted": (peer) => peer.send(farewell(peer, "000003c2", WRITER)),
  "leaves with its participant": (peer) => peer.send(farewell(peer, "000100c2", "000001c1")),
  dies: (peer) => peer.net.run(11_000),
};

test.each([
  ["0110", "is deleted", undefined, "disposed"],
  ["0110", "leaves with its participant", 1, "disposed"],
  ["0110", "is deleted", 0, "no-writers"],
  ["0110", "dies", undefined, "no-writers"],
  ["01ff", "is deleted", undefined, "no-writers"],
])(
  "a writer of vendor %s that %s, with autodispose announced as %s, leaves its instance %s",
  async (vendor, end, autodispose, state) => {
    const net = new Simulation();
    const host = await join(net);
    const [reader, peer] = [host.reader(RELIABLE), new ForeignPeer(net, host.participant, { vendor })];
    const more = autodispose === undefined ? [] : [[0x8003, peer.words(autodispose)]];
    await peer.send(
      peer.participant(),
      peer.writer({ more }),
      peer.data(WRITER, 1, { payload: Shape.encode(shape(1)) }),
    );
    await ENDS[end](peer);
    expect(numbers(reader.take())).toEqual([1, state]);
  },
);
