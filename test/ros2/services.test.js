import { WaitSet } from "idl2ts/ros2";
import { describe, expect, test } from "vitest";
import { start } from "../support/command.js";
import { codeOf, range } from "../support/dds.js";
import { ROOT } from "../support/load.js";
import { AddTwoInts, Fibonacci, nodeOn, TYPES } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

const add = ({ a, b }) => ({ sum: a + b });

async function twoNodes(settings) {
  const net = Object.assign(new Simulation(), settings);
  const [server, caller] = [await nodeOn(net, "server"), await nodeOn(net, "caller")];
  const events = server.context.participant.subscribeToEvents({ capacity: Infinity });
  return { net, server, caller, errors: () => events.take().filter(({ kind }) => kind === "listener-error") };
}

describe("services", () => {
  test("many calls from several clients, answered out of order on a bad network, each get their own response", async () => {
    const { net, server, caller } = await twoNodes({ loss: 0.2, delay: [0, 10] });
    const clients = [caller, caller, server].map((node) => node.createClient(AddTwoInts, "add"));
    const calls = clients.flatMap((client, b) =>
      range(100).map((a) => client.call({ a: BigInt(a), b: BigInt(1000 * b) })),
    );
    server.createService(AddTwoInts, "add", (request) =>
      net.sleep(net.random() * 100).then(() => add(request)),
    );
    const responses = await net.finish(Promise.all(calls));
    expect(responses.map(({ sum }) => Number(sum))).toEqual(
      [0, 1000, 2000].flatMap((first) => range(100, first)),
    );
  });

  test("a call can time out, be aborted, be wrong, or be cut short by closing", async () => {
    const { net, server, caller } = await twoNodes();
    const client = caller.createClient(AddTwoInts, "add");
    const request = { a: 1n, b: 2n };
    await expect(client.call({ a: 1 })).rejects.toMatchObject(
      codeOf("BAD_PARAMETER", "AddTwoInts_Request.a"),
    );
    await expect(net.finish(client.call(request, { timeout: 50 }))).rejects.toMatchObject(
      codeOf("TIMEOUT", "a server of /add"),
    );
    server.createService(AddTwoInts, "add", () => new Promise(() => {}));
    await expect(net.finish(client.call(request, { timeout: 50 }))).rejects.toMatchObject(
      codeOf("TIMEOUT", "a response from /add"),
    );
    const controller = new AbortController();
    const [aborted, cut] = [client.call(request, controller), client.call(request)].map((call) =>
      call.catch((error) => error),
    );
    controller.abort();
    await net.finish(caller.close());
    expect([await aborted, await cut]).toMatchObject([{ name: "AbortError" }, codeOf("ALREADY_DELETED")]);
  });

  test("a handler that throws, or returns the wrong thing, is reported and the server carries on", async () => {
    const { net, server, caller, errors } = await twoNodes();
    server.createService(AddTwoInts, "add", ({ a, b }) => (a === 0n ? {} : { sum: a / b }));
    const client = caller.createClient(AddTwoInts, "add");
    const outcomes = await net.finish(
      Promise.allSettled(
        [
          [1n, 0n],
          [0n, 1n],
          [6n, 3n],
        ].map(([a, b]) => client.call({ a, b }, { timeout: 500 })),
      ),
    );
    expect(outcomes.map(({ value, reason }) => value?.sum ?? reason.code)).toEqual([
      "TIMEOUT",
      "TIMEOUT",
      2n,
    ]);
    expect(
      errors()
        .map(({ error }) => error.name)
        .sort(),
    ).toEqual(["DdsError", "RangeError"]);
  });

  test("both ends can be driven by a wait set", async () => {
    const { net, server, caller } = await twoNodes();
    const [service, client] = [
      server.createService(AddTwoInts, "add"),
      caller.createClient(AddTwoInts, "add"),
    ];
    const news = [];
    service.setOnNewRequest((count) => news.push(`${count} request`));
    client.setOnNewResponse((count) => news.push(`${count} response`));
    const waitSet = new WaitSet([service.condition, client.condition]);
    expect(client.isServiceAvailable()).toBe(false);
    const sequenceNumber = await net.finish(
      client.waitForService().then(() => client.sendRequest({ a: 1n, b: 2n })),
    );
    expect(await net.finish(waitSet.wait())).toEqual([service.condition]);
    const { request, respond } = service.takeRequest();
    expect(await net.finish(respond(add(request)).then(() => waitSet.wait()))).toEqual([client.condition]);
    expect([client.takeResponse(), client.takeResponse(), news]).toEqual([
      { sequenceNumber, response: { sum: 3n } },
      undefined,
      ["1 request", "1 response"],
    ]);
  });
});

describe("actions", () => {
  async function counting(options) {
    const made = await twoNodes();
    const { net, server, caller } = made;
    async function execute({ order }, { signal, publishFeedback, abort }) {
      if (order === -1) throw new Error("no");
      if (order === -2) abort();
      let done = 0;
      for (; done < order && !signal.aborted; done++)
        await publishFeedback({ sequence: Int32Array.of(done) }).then(() => net.sleep(100));
      return { sequence: Int32Array.of(done) };
    }
    server.createActionServer(Fibonacci, "count", execute, options);
    const client = caller.createActionClient(Fibonacci, "count");
    const send = (order, more) => net.finish(client.sendGoal({ order }, more));
    const ending = async (goal) =>
      net.finish(goal.getResult()).then(({ state, result }) => [state, ...result.sequence]);
    return { ...made, client, send, ending };
  }

  test("goals run side by side, each with its own feedback and result", async () => {
    const { net, send, ending } = await counting();
    const feedback = [[], []];
    const goals = [];
    for (const [n, order] of [3, 2].entries())
      goals.push(await send(order, { onFeedback: ({ sequence }) => feedback[n].push(...sequence) }));
    await net.run(50);
    expect(goals).toMatchObject([{ accepted: true, state: "executing" }, { accepted: true }]);
    await expect(net.finish(goals[0].getResult({ timeout: 1 }))).rejects.toMatchObject(codeOf("TIMEOUT"));
    await net.run(60_000);
    expect([await ending(goals[0]), await ending(goals[1]), feedback]).toEqual([
      ["succeeded", 3],
      ["succeeded", 2],
      [
        [0, 1, 2],
        [0, 1],
      ],
    ]);
  });

  test("a goal can be rejected, aborted, or fail", async () => {
    const { send, ending, errors } = await counting({ acceptGoal: async ({ order }) => order < 10 });
    const rejected = await send(10);
    await expect(rejected.getResult()).rejects.toMatchObject(codeOf("PRECONDITION_NOT_MET", "rejected"));
    expect([
      rejected.accepted,
      await ending(await send(-1)),
      await ending(await send(-2)),
      errors().length,
    ]).toEqual([false, ["aborted"], ["aborted", 0], 1]);
  });

  test("cancelling says what came of it", async () => {
    const { net, client, send, ending } = await counting({ acceptCancel: ({ order }) => order !== 7 });
    const [one, stubborn, others] = [await send(100), await send(7), [await send(100), await send(100)]];
    await net.run(150);
    expect(await net.finish(Promise.all([one.cancel(), stubborn.cancel()]))).toEqual([
      "accepted",
      "rejected",
    ]);
    expect([
      await ending(one),
      await net.finish(one.cancel()),
      await net.finish(client.cancelAllGoals()),
    ]).toEqual([["canceled", 2], "already-ended", "accepted"]);
    for (const goal of [...others, stubborn])
      expect((await ending(goal))[0]).toBe(goal === stubborn ? "succeeded" : "canceled");
    await net.run(11_000);
    expect(await net.finish(one.cancel())).toBe("unknown-goal");
  });

  test("a result is aligned after its status, and empty goals and feedback have their byte", async () => {
    const { net, server, caller } = await twoNodes();
    const { Weigh } = TYPES.test_msgs.action;
    const wire = [];
    net.intercept = (datagram) => Boolean(wire.push(Buffer.from(datagram).toString("hex")));
    server.createActionServer(Weigh, "weigh", (_, { publishFeedback }) =>
      publishFeedback({}).then(() => ({ mass: 1 })),
    );
    const goal = await net.finish(caller.createActionClient(Weigh, "weigh").sendGoal({}));
    expect(await net.finish(goal.getResult())).toEqual({ state: "succeeded", result: { mass: 1 } });
    expect(wire.join()).toMatch(new RegExp(`00010003${goal.id}00000000.*0400000000000000000000000000f03f`));
  });
});

test("the example talker, listener, server and client work together, and stop on Ctrl-C", async () => {
  const env = { ...process.env, ROS_DOMAIN_ID: "75", ROS_LOCALHOST_ONLY: "1" };
  const run = (name) =>
    start(process.execPath, [`${ROOT}/build/examples/ros2/${name}.js`, "--ros-args", "-r", "__ns:=/demo"], {
      env,
    });
  const [talker, listener, server, client] = ["talker", "listener", "server", "client"].map(run);
  expect(await Promise.all([talker.exited, client.exited])).toEqual([0, 0]);
  for (const { child } of [listener, server]) child.kill("SIGINT");
  expect(await Promise.all([listener.exited, server.exited])).toEqual([0, 0]);
  expect(listener.output()).toBe(
    range(5, 1)
      .map((n) => `heard hello ${n}\n`)
      .join(""),
  );
  expect(client.output()).toMatch(/^sum 42\nso far 0 1 1\n[^]*succeeded 0 1 1 2 3 5\n$/);
});
