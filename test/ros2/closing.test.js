import { Context, Node } from "idl2ts/ros2";
import { describe, expect, test } from "vitest";
import { range } from "../support/dds.js";
import { AddTwoInts, Fibonacci, nodeOn, Text } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

const add = ({ a, b }) => ({ sum: a + b });
const never = () => new Promise(() => {});
const stopped = (signal) => new Promise((resolve) => signal.addEventListener("abort", resolve));
const counted = (n) => ({ sequence: Int32Array.of(n) });
const ending = ({ state, result }) => [state, ...result.sequence];

async function twoNodes(settings = { loss: 0.1, delay: [5, 10] }) {
  const net = Object.assign(new Simulation(), settings);
  const [server, caller] = [await nodeOn(net, "server"), await nodeOn(net, "caller")];
  const timed = async (promise, started = net.now) => net.finish(promise).then(() => net.now - started);
  return { net, server, caller, timed };
}

const CLOSERS = {
  "the server": (part) => part.close(),
  "the node": (_, node) => node.close(),
  "the context": (_, node) => node.context.close(),
};

describe.each(Object.entries(CLOSERS))("closing %s", (_, close) => {
  test("from outside sends the replies under way first", async () => {
    const { net, server, caller } = await twoNodes();
    let [begun, closing] = [0];
    const service = server.createService(AddTwoInts, "add", async (request) => {
      if (++begun === 5) net.at(net.now, () => (closing = close(service, server)));
      await net.sleep(2000);
      return add(request);
    });
    const client = caller.createClient(AddTwoInts, "add");
    const sums = await net.finish(Promise.all(range(5).map((a) => client.call({ a: BigInt(a), b: 1n }))));
    await net.finish(closing);
    expect(sums.map(({ sum }) => Number(sum))).toEqual(range(5, 1));
  });

  test.each(["at once", "later"])(
    "awaited by a handler %s sends its reply, after the others",
    async (when) => {
      const { net, server, caller, timed } = await twoNodes({ delay: [5, 5] });
      const order = [];
      const service = server.createService(AddTwoInts, "add", async (request) => {
        if (request.a === 0n || when === "later") await net.sleep(request.a === 0n ? 300 : 50);
        if (request.a > 0n) await close(service, server);
        order.push(request.a);
        return add(request);
      });
      const client = caller.createClient(AddTwoInts, "add");
      await net.finish(client.waitForService());
      const calls = Promise.all([0n, 1n].map((a) => client.call({ a, b: 1n })));
      expect(await timed(calls)).toBeLessThan(400);
      expect([await calls, order]).toEqual([
        [{ sum: 1n }, { sum: 2n }],
        [0n, 1n],
      ]);
      await net.run(100);
      expect(client.isServiceAvailable()).toBe(false);
    },
  );

  test("not awaited by a handler ends only after its reply has arrived", async () => {
    const { net, server, caller } = await twoNodes();
    const order = [];
    const service = server.createService(AddTwoInts, "add", async (request) => {
      void close(service, server).then(() => order.push("closed"));
      await net.sleep(500);
      return add(request);
    });
    void caller
      .createClient(AddTwoInts, "add")
      .call({ a: 1n, b: 2n })
      .then(({ sum }) => order.push(sum));
    await net.run(20_000, () => order.length === 2);
    expect(order).toEqual([3n, "closed"]);
  });

  test("gives each goal its result, and aborts those whose executors go on", async () => {
    const { net, server, caller, timed } = await twoNodes();
    const execute = ({ order }, { signal }) =>
      order === 0 ? never() : stopped(signal).then(() => net.sleep(200).then(() => counted(order)));
    const action = server.createActionServer(Fibonacci, "count", execute, { closeTimeout: 1000 });
    const client = caller.createActionClient(Fibonacci, "count");
    const goals = await net.finish(Promise.all(range(3).map((order) => client.sendGoal({ order }))));
    await net.run(500);
    expect(await timed(close(action, server))).toBeLessThan(4000);
    const outcomes = await net.finish(Promise.all(goals.map((goal) => goal.getResult())));
    expect(outcomes.map(ending)).toEqual([["aborted"], ["canceled", 1], ["canceled", 2]]);
  });

  test.each([true, false])("as an executor's last act lets it succeed (awaited: %s)", async (isAwaited) => {
    const { net, server, caller } = await twoNodes({ delay: [50, 50] });
    const action = server.createActionServer(Fibonacci, "count", async () => {
      const closing = close(action, server);
      if (isAwaited) await closing;
      return counted(7);
    });
    const goal = await net.finish(caller.createActionClient(Fibonacci, "count").sendGoal({ order: 1 }));
    expect(ending(await net.finish(goal.getResult({ timeout: 500 })))).toEqual(["succeeded", 7]);
  });
});

test("a handler that never ends holds closing for 5 s, and not the reply of one that awaits it", async () => {
  const { net, server, caller, timed } = await twoNodes({});
  server.createService(AddTwoInts, "stuck", never);
  server.createService(AddTwoInts, "quit", (request) => server.close().then(() => add(request)));
  caller.createClient(AddTwoInts, "stuck").call({}).catch(String);
  await net.run(1000);
  const call = caller.createClient(AddTwoInts, "quit").call({ a: 4n });
  expect([Math.round((await timed(call)) / 1000), await call]).toEqual([5, { sum: 4n }]);
});

test("closing waits for a request that was taken", async () => {
  const { net, server, caller } = await twoNodes();
  const service = server.createService(AddTwoInts, "add");
  service.setOnNewRequest(() => {
    const { request, respond } = service.takeRequest();
    void server.close();
    void net.sleep(300).then(() => respond(add(request)));
  });
  expect(await net.finish(caller.createClient(AddTwoInts, "add").call({ a: 2n }))).toEqual({ sum: 2n });
});

test.each(["its own", "a shared"])("while %s context closes, a handler can publish", async (kind) => {
  const { net, server: own, caller } = await twoNodes();
  const context = kind === "its own" ? own.context : await Context.create({ args: [], ...net.settings });
  const server = kind === "its own" ? own : await Node.create("shared", { context });
  const [publisher, heard] = [server.createPublisher(Text, "news"), caller.createSubscription(Text, "news")];
  let closing;
  server.createService(AddTwoInts, "add", async (request) => {
    closing = context.close();
    await net.sleep(300);
    await publisher.publish({ data: "bye" });
    return add(request);
  });
  await net.finish(publisher.waitForSubscriptions());
  const { sum } = await net.finish(caller.createClient(AddTwoInts, "add").call({ a: 2n }));
  await net.finish(closing);
  expect([sum, heard.take().message, publisher.isClosed]).toEqual([2n, { data: "bye" }, true]);
});
