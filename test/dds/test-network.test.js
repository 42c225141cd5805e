// idl2ts/dds/testing, through its public surface alone.

import dgram from "node:dgram";
import { DomainParticipant, GuardCondition, udpTransport, WaitSet } from "idl2ts/dds";
import * as sync from "idl2ts/dds/sync";
import { createTestNetwork } from "idl2ts/dds/testing";
import { Context, Node } from "idl2ts/ros2";
import { expect, onTestFinished, test, vi } from "vitest";
import { project, run } from "../support/command.js";
import { typeCheck } from "../support/compile.js";
import { codeOf, numbers, range, RELIABLE, Shape, shape, thrownBy } from "../support/dds.js";
import { AddTwoInts, Text } from "../support/ros.js";

function networkWith(options) {
  const network = createTestNetwork(options);
  onTestFinished(() => network.close());
  return network;
}

async function connected(options, qos = RELIABLE) {
  const network = networkWith(options);
  const [near, far] = [await network.createParticipant(), await network.createParticipant()];
  const writer = near.createDataWriter(near.createTopic("shapes", Shape), { qos });
  const reader = far.createDataReader(far.createTopic("shapes", Shape), { qos });
  await network.advanceUntil(
    () => writer.getMatchedSubscriptions().length + reader.getMatchedPublications().length === 2,
  );
  return { network, near, far, writer, reader };
}

test.each([false, true])(
  "samples cross with no socket, once time passes (fake timers: %s)",
  async (isFaked) => {
    const sockets = vi.spyOn(dgram, "createSocket");
    if (isFaked) vi.useFakeTimers();
    onTestFinished(() => void (vi.useRealTimers(), sockets.mockRestore()));
    const { network, writer, reader } = await connected({ delay: 40 });
    await network.advance(1000);
    const sentAt = network.now;
    await writer.write(shape(1));
    await network.advance(39);
    expect([reader.read(), network.now]).toEqual([[], sentAt + 39]);
    await network.advanceUntil(() => reader.read().length > 0);
    expect(network.now).toBeCloseTo(sentAt + 40);
    expect(reader.take()[0].info.sourceTimestamp).toBeCloseTo(Date.UTC(2030, 0) + sentAt, 1);
    expect(sockets).not.toHaveBeenCalled();
  },
);

test("the seed decides what is lost", async () => {
  async function arrivals(seed) {
    const { network, writer, reader } = await connected(
      { seed, loss: 0.3, delay: [1, 8] },
      { reliability: "best-effort", history: "all" },
    );
    for (const n of range(200)) await writer.write(shape(n)).then(() => network.advance(5));
    return numbers(reader.take());
  }
  const [first, again, other] = [await arrivals(5), await arrivals(5), await arrivals(6)];
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
  expect(first.length).toBeGreaterThan(100);
  expect(first.length).toBeLessThan(170);
});

test("the rate limits a transfer, and a change of conditions keeps the others", async () => {
  const { network, writer, reader } = await connected({ rate: 8 });
  network.setConditions({ loss: 0.01, rate: undefined });
  const began = network.now;
  await writer.write(shape(0, "RED", 1_000_000));
  await network.advanceUntil(() => reader.read().length > 0);
  expect(network.now - began).toBeGreaterThan(1000);
  expect(network.now - began).toBeLessThan(2500);
});

test("a participant that is cut off catches up, or is lost with its lease and found again", async () => {
  const { network, near, far, writer, reader } = await connected();
  network.disconnect(far);
  await writer.write(shape(1));
  await network.advance(5000);
  expect(reader.take()).toEqual([]);
  network.reconnect(far);
  await network.advanceUntil(writer.waitForAcknowledgments());
  expect(numbers(reader.take())).toEqual([1]);
  network.disconnect(far);
  await network.advance(21_000);
  expect(near.getDiscoveredParticipants()).toEqual([]);
  network.reconnect(far);
  await network.advanceUntil(writer.waitForReaders());
  expect(near.getDiscoveredParticipants()).toMatchObject([{ guid: far.guid }]);
});

test("nodes and contexts join by their options, and may be closed after the network", async () => {
  const network = networkWith({ loss: 0.1 });
  const options = { transports: [network.transport], args: [] };
  const [server, context] = [await Node.create("server", options), await Context.create(options)];
  const node = await Node.create("client", { context });
  server.createService(AddTwoInts, "add", ({ a, b }) => ({ sum: a + b }));
  const [client, subscription] = [
    node.createClient(AddTwoInts, "add"),
    node.createSubscription(Text, "news"),
  ];
  const publisher = server.createPublisher(Text, "news");
  await network.advanceUntil(Promise.all([client.waitForService(), publisher.waitForSubscriptions()]));
  expect(await network.advanceUntil(client.call({ a: 1n, b: 2n }))).toEqual({ sum: 3n });
  await publisher.publish({ data: "hello" });
  const heard = await network.advanceUntil(subscription[Symbol.asyncIterator]().next());
  expect(heard.value).toEqual({ data: "hello" });
  network.disconnect(server.context.participant);
  const unanswered = client.call({ a: 1n, b: 2n }).catch((error) => error);
  await network.close();
  expect([server.context.participant.isClosed, context.participant.isClosed]).toEqual([true, true]);
  await Promise.all([server.close(), context.close()]);
  expect(await unanswered).toMatchObject({ name: "DdsError" });
});

test("closing takes the time that writers linger, includes the half made, and admits no more", async () => {
  const { network, near, far, writer } = await connected();
  network.disconnect(far);
  await writer.write(shape(1));
  const late = network.createParticipant();
  await network[Symbol.asyncDispose]();
  expect([near, far, await late].map(({ isClosed }) => isClosed)).toEqual([true, true, true]);
  await expect(network.createParticipant()).rejects.toMatchObject(codeOf("PRECONDITION_NOT_MET", "closed"));
});

test("networks are apart, and each has room for more hosts than a subnet", async () => {
  const [network, other] = [networkWith(), networkWith()];
  const [first, stranger] = [await network.createParticipant(), await other.createParticipant()];
  for (let n = 0; n < 260; n++) await (await network.createParticipant({ domainId: 1 })).close();
  const last = await network.createParticipant();
  await Promise.all([network.advance(1000), other.advance(1000)]);
  expect([first, stranger].map((one) => one.getDiscoveredParticipants())).toMatchObject([
    [{ guid: last.guid }],
    [],
  ]);
  expect(thrownBy(() => network.disconnect(stranger))).toMatchObject(codeOf("BAD_PARAMETER", "not on this"));
});

test("advanceUntil passes on a rejection, gives up at its timeout, and may run beside another", async () => {
  const { network, writer } = await connected();
  const began = network.now;
  await expect(
    network.advanceUntil(writer.waitForReaders({ count: 2, timeout: 3000 })),
  ).rejects.toMatchObject(codeOf("TIMEOUT", "after 3000 ms waiting"));
  expect(network.now - began).toBeCloseTo(3000, -1);
  for (const never of [new Promise(() => {}), () => false])
    await expect(network.advanceUntil(never)).rejects.toMatchObject(
      codeOf("TIMEOUT", "600000 ms of virtual time"),
    );
  const end = network.now + 5000;
  await Promise.all([
    network.advance(5000),
    network.advance(10),
    network.advanceUntil(() => network.now >= end, { timeout: 5000 }),
  ]);
  expect(network.now).toBe(end);
});

test.each(["getStatusCondition", "createReadCondition"])(
  "a WaitSet times out in virtual time, with %s",
  async (make) => {
    const { network, reader } = await connected();
    const condition = reader[make]();
    condition.setEnabledStatuses?.(["dataAvailable"]);
    const began = network.now;
    const waiting = new WaitSet([new GuardCondition(), condition]).wait({ timeout: 300_000 });
    await expect(network.advanceUntil(waiting)).rejects.toMatchObject(codeOf("TIMEOUT", "300000 ms"));
    expect(network.now).toBe(began + 300_000);
  },
);

test.each([
  [() => createTestNetwork(7), "options must be an object, not 7"],
  [() => createTestNetwork({ latency: 1 }), "options.latency is unknown; there are: loss, delay, rate, seed"],
  [() => createTestNetwork({ loss: 20 }), "options.loss must be a number from 0 to 1, not 20"],
  [() => createTestNetwork({ seed: 0.5 }), "options.seed must be a whole number"],
  [(network) => network.setConditions({ delay: [9, 1] }), "conditions.delay must be"],
  [(network) => network.setConditions({ delay: NaN }), "conditions.delay must be"],
  [(network) => network.setConditions({ rate: 0 }), "conditions.rate must be"],
  [(network) => network.setConditions({ seed: 2 }), "conditions.seed is unknown"],
  [(network) => network.advance(), "the duration must be"],
  [(network) => network.advance(Infinity), "a finite number"],
  [(network) => network.advanceUntil(100), "a promise or a function, not 100"],
  [(network) => network.advanceUntil(async () => false), "the promise itself"],
  [(network) => network.advanceUntil(() => false, 100), "options must be an object"],
  [(network) => network.disconnect({}), "node.context.participant"],
  [(network) => network.createParticipant({ transports: [udpTransport()] }), "no other `transports`"],
  [(network) => network.createParticipant({ multicast: false }), "a test network takes no `multicast`"],
  [({ transport }) => DomainParticipant.create({ transports: [udpTransport(), transport] }), "the only one"],
  [({ transport }) => sync.DomainParticipant.create({ transports: [transport] }), "the blocking API"],
])("a mistake is named: %#", async (mistake, text) => {
  await expect(async () => mistake(networkWith())).rejects.toMatchObject(codeOf("BAD_PARAMETER", text));
});

test("its declarations need no types of Node's, and hide the simulator", () => {
  const program = `
    import { createTestNetwork, type TestNetwork } from "idl2ts/dds/testing";
    import { Node } from "idl2ts/ros2";
    await using network: TestNetwork = createTestNetwork({ delay: [1, 2] });
    export const node: Node = await network.advanceUntil(Node.create("a", { transports: [network.transport] }));
    // @ts-expect-error
    network.transport.clock;
    // @ts-expect-error
    await network.createParticipant({ peers: [] });`;
  const options = { skipLibCheck: false, lib: ["es2022", "dom"] };
  expect(() => typeCheck(new Map([["main.ts", program]]), options)).not.toThrow();
});

test("it needs no test runner and holds no process open, and the other entries do not load it", () => {
  const { folder: cwd } = project({
    "refuse.js": `export function resolve(name, context, next) {
      if (name.includes(process.env.REFUSED)) throw new Error(name + " was loaded");
      return next(name, context);
    }`,
    "main.js": `import { register } from "node:module";
      register("./refuse.js", import.meta.url);
      const entries = await Promise.all(process.argv.slice(2).map((name) => import(name)));
      const network = entries[0].createTestNetwork?.();
      await network?.createParticipant();
      await network?.advance(60_000);
      console.log(network?.now);`,
  });
  const load = (REFUSED, ...names) =>
    run(process.execPath, ["main.js", ...names], { cwd, env: { ...process.env, REFUSED }, timeout: 30_000 });
  expect(load("vitest", "idl2ts/dds/testing")).toBe("60000\n");
  expect(load("testing/", "idl2ts/dds", "idl2ts/ros2")).toBe("undefined\n");
});
