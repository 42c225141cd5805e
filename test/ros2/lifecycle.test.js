import { compile } from "idl2ts";
import { describe, expect, test } from "vitest";
import { TransitionEvent } from "../../dist/runtime/ros2/generated/lifecycle_msgs/msg/index.js";
import * as srv from "../../dist/runtime/ros2/generated/lifecycle_msgs/srv/index.js";
import { codeOf, range } from "../support/dds.js";
import { loadGenerated } from "../support/load.js";
import { nodeOn, Text } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

/** A managed node, and a manager that hears its events. */
async function managed(callbacks) {
  const net = new Simulation();
  const [node, manager] = [await nodeOn(net, "camera"), await nodeOn(net, "manager")];
  const lifecycle = await node.createLifecycle(callbacks);
  const events = [];
  manager.createSubscription(TransitionEvent, "/camera/transition_event", (event) => events.push(event));
  const changer = manager.createClient(srv.ChangeState, "/camera/change_state");
  const reports = node.context.participant.subscribeToEvents({ capacity: Infinity });
  await net.run(500);
  const request = (label, id = 0) =>
    changer.call({ transition: { id, label } }).then(({ success }) => success);
  return {
    net,
    node,
    manager,
    lifecycle,
    events,
    request,
    change: (...args) => net.finish(request(...args)),
    call: (type, name) => net.finish(manager.createClient(type, `/camera/${name}`).call({})),
    visited: () =>
      net.run(10).then(() =>
        events
          .splice(0)
          .map(({ goal_state }) => goal_state.label)
          .join(" "),
      ),
    errors: () => reports.take().filter(({ kind }) => kind === "listener-error"),
  };
}

const fail = () => {
  throw new Error("no lens");
};

describe("the services", () => {
  test("list what rclpy's do", async () => {
    const { call, change } = await managed();
    const { available_states } = await call(srv.GetAvailableStates, "get_available_states");
    expect(available_states.map(({ id, label }) => `${id} ${label}`).join(", ")).toBe(
      "0 unknown, 1 unconfigured, 2 inactive, 3 active, 4 finalized, 10 configuring, 11 cleaningup, " +
        "12 shuttingdown, 13 activating, 14 deactivating, 15 errorprocessing",
    );
    const list = async (name) =>
      (await call(srv.GetAvailableTransitions, name)).available_transitions
        .map(
          ({ transition, start_state, goal_state }) => `${transition.id}:${start_state.id}>${goal_state.id}`,
        )
        .join(" ");
    expect(await list("get_transition_graph")).toBe(
      "1:1>10 10:10>2 11:10>1 12:10>15 2:2>11 20:11>1 21:11>2 22:11>15 3:2>13 30:13>3 31:13>2 32:13>15 " +
        "4:3>14 40:14>2 41:14>3 42:14>15 5:1>12 6:2>12 7:3>12 50:12>4 51:12>4 52:12>15 60:15>1 61:15>4 62:15>4",
    );
    await change("configure");
    expect(await list("get_available_transitions")).toBe("2:2>11 3:2>13 6:2>12");
    expect(await call(srv.GetState, "get_state")).toEqual({ current_state: { id: 2, label: "inactive" } });
  });

  test("take a label before an id, and refuse what the state does not allow", async () => {
    const previous = [];
    const { change, visited, events } = await managed({ onShutdown: (state) => void previous.push(state) });
    const requests = [
      ["activate"],
      ["", 6],
      ["", 99],
      ["nonsense", 1],
      ["configure", 5],
      ["", 3],
      ["shutdown"],
      ["", 1],
    ];
    const results = [];
    for (const request of requests) results.push(await change(...request));
    expect(results).toEqual([false, false, false, false, true, true, true, false]);
    expect(events[0]).toMatchObject({ transition: { id: 1, label: "configure" }, start_state: { id: 1 } });
    expect(await visited()).toBe("configuring inactive activating active shuttingdown finalized");
    expect(previous).toEqual(["active"]);
  });

  test("run one transition at a time, and answer questions meanwhile", async () => {
    const { net, lifecycle, request, call, visited } = await managed({ onConfigure: () => net.sleep(5000) });
    const results = Promise.all(
      ["configure", "transition_success", "configure", "activate"].map((label) => request(label)),
    );
    await net.run(10);
    expect((await call(srv.GetState, "get_state")).current_state.label).toBe("configuring");
    await expect(lifecycle.shutdown()).rejects.toMatchObject(
      codeOf("PRECONDITION_NOT_MET", "/camera cannot shutdown while it is configuring"),
    );
    const flood = range(8).map(() => request("configure"));
    expect([await net.finish(flood[7]), lifecycle.state]).toEqual([false, "configuring"]);
    expect(await net.finish(results)).toEqual([true, false, false, true]);
    await net.finish(Promise.all(flood));
    expect(await visited()).toBe("configuring inactive activating active");
  });
});

describe("callbacks", () => {
  test.each([
    [{ onConfigure: async () => "failure" }, "unconfigured", []],
    [{ onConfigure: () => ({ then: (resolve) => resolve("failure") }) }, "unconfigured", []],
    [{ onConfigure: () => "error" }, "errorprocessing unconfigured", ['returned "error"']],
    [{ onConfigure: async () => fail() }, "errorprocessing unconfigured", ["no lens"]],
    [{ onConfigure: fail, onError: () => "failure" }, "errorprocessing finalized", ["no lens"]],
    [{ onConfigure: fail, onError: fail }, "errorprocessing finalized", ["no lens", "no lens"]],
    ...[false, true, null, 97, "FAILURE"].map((odd) => [
      { onConfigure: () => odd },
      "errorprocessing unconfigured",
      ["what onConfigure returns must be nothing"],
    ]),
  ])("%# that do not succeed", async (callbacks, states, reported) => {
    const { change, visited, errors } = await managed(callbacks);
    expect([await change("configure"), await visited()]).toEqual([false, `configuring ${states}`]);
    expect(errors().map(({ error }) => error.message)).toEqual(
      reported.map((text) => expect.stringContaining(text)),
    );
  });

  test("make a local transition reject with the reason", async () => {
    const seen = [];
    const { lifecycle, errors } = await managed({
      onActivate: () => "failure",
      onCleanup: fail,
      onError: (previous, { message }) => void seen.push(previous, message),
      onShutdown: () => "failure",
    });
    await lifecycle.configure();
    await expect(lifecycle.activate()).rejects.toMatchObject(
      codeOf("ERROR", '/camera failed to activate, and is now inactive: onActivate returned "failure"'),
    );
    await expect(lifecycle.cleanup()).rejects.toMatchObject({ code: "ERROR", cause: { message: "no lens" } });
    await expect(lifecycle.shutdown()).rejects.toThrow("is now finalized");
    expect([seen, errors()]).toEqual([["inactive", "no lens"], []]);
  });

  test("are checked, and a node has one lifecycle", async () => {
    const node = await nodeOn(new Simulation(), "camera");
    class Driver {
      onConfigre() {}
    }
    for (const [callbacks, text] of [
      [{ onConfigre() {} }, "onConfigre is unknown; there are: onConfigure"],
      [{ onActivate: Promise.resolve() }, "onActivate must be a function"],
      [new Driver(), "a plain object"],
      [Promise.resolve({}), "a plain object"],
      [() => {}, "a plain object"],
    ])
      await expect(node.createLifecycle(callbacks)).rejects.toMatchObject(codeOf("BAD_PARAMETER", text));
    const both = await Promise.allSettled([node.createLifecycle(), node.createLifecycle()]);
    expect(both.map(({ reason }) => reason?.code).sort()).toEqual(["PRECONDITION_NOT_MET", undefined]);
  });
});

test("publishers and timers are silent unless the node is active", async () => {
  const { net, manager, lifecycle } = await managed({ onActivate: () => say() });
  const publisher = lifecycle.createPublisher(Text, "news");
  const [heard, ticks] = [[], []];
  manager.createSubscription(Text, "news", ({ data }) => heard.push(data));
  const say = async () => {
    await publisher.publish({ data: lifecycle.state });
    await publisher.publishSerialized(Text.encode({ data: "bytes" }));
  };
  const start = net.now;
  lifecycle.createTimer(400, () => ticks.push(Math.round(net.now - start)));
  for (const step of ["configure", "activate", "deactivate"]) {
    await lifecycle[step]();
    await say();
    await net.run(1000);
  }
  expect([heard, ticks]).toEqual([
    ["active", "bytes"],
    [1400, 1800],
  ]);
  expect(() => lifecycle.createPublisher(Text, "news", { depth: 1 })).toThrow("depth is unknown");
});

test("a loan is sent if the node is active when it is committed", async () => {
  const { files } = await compile({ files: { "demo/msg/Count.msg": "int32 n" }, views: true, format: false });
  const both = 'export * from "./demo/msg/index.js"; export * from "./demo/msg/views.js";';
  const { Count, CountView } = loadGenerated(new Map([...files, ["both.ts", both]]), "both.js");
  const { net, manager, lifecycle } = await managed();
  const publisher = lifecycle.createPublisher(Count, "count");
  const heard = [];
  manager.createSubscription(Count, "count", ({ n }) => heard.push(n));
  await net.finish(publisher.waitForSubscriptions());
  for (const [n, step] of ["configure", "activate", "deactivate"].entries()) {
    const loan = publisher.loan(CountView);
    loan.view.n = n;
    await lifecycle[step]();
    await loan.commit();
  }
  await net.run(100);
  expect(heard).toEqual([1]);
});

test.each(["awaits", "starts"])("a node whose onShutdown %s its closing still answers", async (how) => {
  const { net, node, manager, lifecycle, change, visited } = await managed({
    onShutdown: () => (how === "awaits" ? node.close() : void node.close()),
  });
  expect([await change("shutdown"), await visited()]).toEqual([true, "shuttingdown finalized"]);
  await net.finish(node.close());
  await net.run(100);
  expect(manager.graph.countPublishers("/camera/transition_event")).toBe(0);
  await expect(lifecycle.configure()).rejects.toMatchObject(codeOf("ALREADY_DELETED"));
});

test("a callback that never ends does not keep the node from closing", async () => {
  const { net, node, request } = await managed({ onConfigure: () => new Promise(() => {}) });
  const results = Promise.all([request("configure"), request("shutdown")]);
  await net.run(100);
  await net.finish(node.close(), 5000);
  expect(await net.finish(results)).toEqual([false, false]);
});
