import { expect, test } from "vitest";
import { eventsOf, join, numbers, pair, range, RELIABLE, shape } from "../support/dds.js";

test.each(["dispose", "unregisterInstance"])(
  "a keep-last writer does not wait for a dead reader after %s",
  async (end) => {
    const { net, receiver, writer } = await pair({ history: 1 }, RELIABLE);
    const healthy = (await join(net)).reader(RELIABLE);
    await net.finish(writer.waitForReaders({ count: 2 }));
    net.isolate(receiver.participant);
    for (const n of range(10_500)) void writer.write(shape(n, n === 0 ? "BLUE" : "RED"));
    await net.run(1000);
    healthy.take();
    await net.finish(Promise.all([writer[end]({ color: "BLUE" }), writer.write(shape(-1))]), 1);
    await net.run(100);
    expect(numbers(healthy.take())).toEqual(["disposed", -1]);
  },
);

test.each(["automatic", "manual-by-participant", "manual-by-topic"])(
  "a pause of our own is not taken for the death of a writer whose liveliness is %s, and a real death still is",
  async (kind) => {
    const qos = { ...RELIABLE, liveliness: { kind, leaseDuration: 1000 } };
    const { net, sender, receiver, writer, reader, send } = await pair(qos, qos, { leaseDuration: 1500 });
    await send(1);
    // The whole process stands still. Timers then run before any datagram is read, as they do in Node.
    net.now += 2000;
    writer.assertLiveliness();
    await net.run(900);
    expect([numbers(reader.take()), eventsOf(receiver, "participant-lost")]).toEqual([[1], []]);
    net.isolate(sender.participant);
    await net.run(1100);
    expect(numbers(reader.take())).toEqual(["no-writers"]);
  },
);
