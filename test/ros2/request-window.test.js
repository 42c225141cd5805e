import { expect, test } from "vitest";
import { range } from "../support/dds.js";
import { AddTwoInts, nodeOn } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

/** A server that works as rclpy's does: it keeps 10 requests, and takes one at a time. It never answers a negative one. */
async function oneAtATime(pace, settings, qos = 10) {
  const net = Object.assign(new Simulation(), { delay: [1, 3] }, settings);
  const [server, caller] = [await nodeOn(net, "server"), await nodeOn(net, "caller")];
  const service = server.createService(AddTwoInts, "add", undefined, { qos, closeTimeout: 0 });
  const taken = [];
  let isBusy = false;
  service.setOnNewRequest(async () => {
    for (let next; !isBusy && !service.isClosed && (next = service.takeRequest()); isBusy = false) {
      isBusy = true;
      taken.push(Number(next.request.a));
      if (next.request.a >= 0n) await net.sleep(pace).then(() => next.respond({ sum: next.request.a }));
    }
  });
  const clients = range(3).map(() => caller.createClient(AddTwoInts, "add"));
  await net.finish(Promise.all(clients.map((client) => client.waitForService())));
  const call = (a, options, client = clients[0]) =>
    client.call({ a: BigInt(a) }, options).then(({ sum }) => Number(sum));
  return { net, server, clients, call, taken };
}

test.each([
  [1, 0.2],
  [2000, 0],
])("50 calls of three clients are all answered, at %i ms each with loss %f", async (pace, loss) => {
  const { net, clients, call } = await oneAtATime(pace, { loss });
  expect(await net.finish(Promise.all(range(50).map((a) => call(a, {}, clients[a % 3]))))).toEqual(range(50));
});

test("a request that waits keeps its value and its place, and is not sent once its call has ended", async () => {
  const { net, clients, call, taken } = await oneAtATime(100);
  const calls = range(10).map((a) => call(a));
  const late = call(99, { timeout: 50 }).catch(({ message }) => message);
  const request = { a: 10n, b: 0n };
  calls.push(clients[0].call(request));
  request.a = 77n;
  await net.finish(Promise.all(calls));
  expect([taken, await late]).toEqual([range(11), expect.stringContaining("no room for the request")]);
});

test("requests that are never answered hold the others up for a while at most", async () => {
  const { net, call } = await oneAtATime(1);
  const unanswered = (count, options) => range(count).map(() => call(-1, options).catch(String));
  for (const a of range(10)) {
    unanswered(5);
    expect(await net.finish(call(a, { timeout: 50 }))).toBe(a);
  }
  await net.finish(Promise.all(unanswered(30, { timeout: 100 })));
  expect(await net.finish(call(1, { timeout: 50 }))).toBe(1);
  unanswered(20);
  expect(await net.finish(call(2, { timeout: 4100 }))).toBe(2);
});

test("a server that is out of reach for a while loses none", async () => {
  const { net, server, call } = await oneAtATime(10);
  net.isolate(server.context.participant);
  const calls = Promise.all(range(40).map((a) => call(a)));
  await net.run(10_000);
  net.isolate(server.context.participant, false);
  expect(await net.finish(calls)).toEqual(range(40));
});

test("a server that keeps all is sent all at once", async () => {
  const { net, call, taken } = await oneAtATime(1, {}, { history: "all" });
  for (let count = 0; count < 100; count++) call(-1).catch(String);
  await net.run(50);
  expect(taken).toHaveLength(100);
});
