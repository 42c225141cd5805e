// On loopback, while a test's fake timers stand still.

import { DomainParticipant, WaitSet } from "idl2ts/dds";
import * as sync from "idl2ts/dds/sync";
import { Node } from "idl2ts/ros2";
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { start } from "../support/command.js";
import { codeOf, numbers, range, RELIABLE, Shape, shape } from "../support/dds.js";
import { ROOT } from "../support/load.js";
import { workbench } from "../support/programs.js";
import { AddTwoInts, Text } from "../support/ros.js";

const realNow = Date.now;

describe("under fake timers that came after the import", { timeout: 30_000 }, () => {
  beforeEach(() => void vi.useFakeTimers({ now: 0 }));
  afterEach(() => void vi.useRealTimers());

  test("writes, waits and closing end, with the real time in their stamps and no fake timer set", async () => {
    const both = await Promise.all([0, 1].map(() => DomainParticipant.create({ domainId: 91 })));
    onTestFinished(() => Promise.all(both.map((one) => one.close())));
    const [writer, reader] = ["createDataWriter", "createDataReader"].map((make, n) =>
      both[n][make](both[n].createTopic("shapes", Shape), { qos: RELIABLE }),
    );
    await writer.waitForReaders();
    for (const n of range(2000)) await writer.write(shape(n));
    await writer.waitForAcknowledgments();
    const samples = reader.take();
    expect(numbers(samples)).toEqual(range(2000));
    expect(Math.abs(samples.at(-1).info.sourceTimestamp - realNow())).toBeLessThan(30_000);
    await expect(writer.waitForReaders({ count: 2, timeout: 5 })).rejects.toMatchObject(codeOf("TIMEOUT"));
    await expect(new WaitSet().wait({ timeout: 5 })).rejects.toMatchObject(codeOf("TIMEOUT"));
    expect(vi.getTimerCount()).toBe(0);
    await writer.write(shape(0));
    await Promise.all(both.map((one) => one.close()));
  });

  test("nodes publish and call", async () => {
    const [a, b] = await Promise.all(["a", "b"].map((name) => Node.create(name, { domainId: 92, args: [] })));
    onTestFinished(() => Promise.all([a.close(), b.close()]));
    const heard = new Promise((resolve) => b.createSubscription(Text, "chatter", resolve));
    b.createService(AddTwoInts, "add", ({ a, b }) => ({ sum: a + b }));
    const [publisher, client] = [a.createPublisher(Text, "chatter"), a.createClient(AddTwoInts, "add")];
    await Promise.all([publisher.waitForSubscriptions(), client.waitForService()]);
    await publisher.publish({ data: "hello" });
    expect([await heard, await client.call({ a: 1n, b: 2n })]).toEqual([{ data: "hello" }, { sum: 3n }]);
  });

  test("the blocking API calls its listeners", async () => {
    const participant = sync.DomainParticipant.create({ domainId: 93 });
    onTestFinished(() => participant.close());
    const topic = participant.createTopic("shapes", Shape);
    const heard = new Promise((resolve) =>
      participant.createDataReader(topic, { listener: { onDataAvailable: (own) => resolve(own.take()) } }),
    );
    participant.createDataWriter(topic).write(shape(7));
    expect(numbers(await heard)).toEqual([7]);
  });
});

// Only in a thread does vitest fake `process.nextTick`, and only in a new one is idl2ts not yet imported.
test("every timer and tick may be faked before the import", async () => {
  const { folder, write } = await workbench("struct Count { long n; };");
  write({
    // As an installed package is, and a linked one is not.
    "vitest.config.js": "export default { test: { server: { deps: { external: [/dist.runtime/] } } } };",
    "early.test.js": `
      vi.useFakeTimers({ now: 0, toFake: ["setTimeout", "clearTimeout", "setInterval", "clearInterval",
        "setImmediate", "clearImmediate", "Date", "performance", "hrtime", "nextTick", "queueMicrotask"] });
      const { DomainParticipant } = await import("idl2ts/dds");
      const { createTestNetwork } = await import("idl2ts/dds/testing");
      const { Count } = await import("./index.js");
      afterAll(() => void vi.useRealTimers());

      test.each(["sockets", "a test network"])("on %s", async (place) => {
        const network = place === "sockets" ? undefined : createTestNetwork();
        const finish = (promise) => network?.advanceUntil(promise) ?? promise;
        const options = { domainId: 94, transports: network && [network.transport] };
        const both = [await DomainParticipant.create(options), await DomainParticipant.create(options)];
        const qos = { reliability: "reliable", history: "all" };
        const writer = both[0].createDataWriter(both[0].createTopic("counts", Count), { qos });
        const reader = both[1].createDataReader(both[1].createTopic("counts", Count), { qos });
        await finish(writer.waitForReaders());
        for (let n = 0; n < 1000; n++) await finish(writer.write({ n }));
        await finish(writer.waitForAcknowledgments());
        const samples = reader.take();
        expect([samples.length, samples[0].info.sourceTimestamp > 1e12]).toEqual([1000, true]);
        await expect(finish(writer.waitForReaders({ count: 2, timeout: 5 }))).rejects.toThrow("timed out");
        await finish(Promise.all(both.map((one) => one.close())));
      });`,
  });
  const flags = "run --globals --pool=threads --testTimeout=20000 --no-color".split(" ");
  const { exited, output } = start(process.execPath, [`${ROOT}/node_modules/vitest/vitest.mjs`, ...flags], {
    cwd: folder,
  });
  expect([await exited, output()]).toEqual([0, expect.stringContaining("2 passed")]);
});
