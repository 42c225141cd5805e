import { describe, expect, test } from "vitest";
import { codeOf } from "../support/dds.js";
import { AddTwoInts, Fibonacci, nodeOn } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

const never = () => new Promise(() => {});
const GONE = codeOf("PRECONDITION_NOT_MET", "went away before it answered");
const outcomeOf = (promise) => promise.catch((error) => error);

async function threeNodes() {
  const net = Object.assign(new Simulation(), { delay: [1, 5] });
  const [first, second, caller] = [await nodeOn(net, "a"), await nodeOn(net, "b"), await nodeOn(net, "c")];
  return { net, first, second, caller };
}

describe.each([
  ["closes its participant", 2000, (net, node) => void node.context.participant.close()],
  ["loses its lease", 25_000, (net, node) => net.isolate(node.context.participant)],
])("a server that %s", (_, limit, leave) => {
  test("fails its calls, also those that waited for room, though another server has come since", async () => {
    const { net, first, second, caller } = await threeNodes();
    first.createService(AddTwoInts, "add", never, { qos: 1 });
    const client = caller.createClient(AddTwoInts, "add");
    const sent = outcomeOf(client.call({}));
    await net.run(500);
    const unsent = outcomeOf(client.call({}));
    leave(net, first);
    expect(await net.finish(Promise.all([sent, unsent]), limit)).toMatchObject([GONE, GONE]);

    const other = second.createService(AddTwoInts, "add", never, { closeTimeout: 0 });
    const stranded = outcomeOf(client.call({}));
    await net.run(500);
    caller.createService(AddTwoInts, "add", () => ({ sum: 1n }));
    void other.close();
    expect(await net.finish(Promise.all([stranded, client.call({})]), 2000)).toMatchObject([
      GONE,
      { sum: 1n },
    ]);
  });

  test("leaves a call to another that has it too", async () => {
    const { net, first, second, caller } = await threeNodes();
    first.createService(AddTwoInts, "add", never);
    second.createService(AddTwoInts, "add", () => net.sleep(40_000).then(() => ({ sum: 2n })));
    const client = caller.createClient(AddTwoInts, "add");
    await net.run(500);
    const call = client.call({});
    await net.run(100);
    leave(net, first);
    expect(await net.finish(call)).toEqual({ sum: 2n });
  });

  test("fails its goals and their cancelling, though another server is there", async () => {
    const { net, first, second, caller } = await threeNodes();
    first.createActionServer(Fibonacci, "count", never);
    const goal = await net.finish(caller.createActionClient(Fibonacci, "count").sendGoal({}));
    second.createActionServer(Fibonacci, "count", never);
    await net.run(500);
    leave(net, first);
    expect(await net.finish(outcomeOf(goal.getResult()), limit)).toMatchObject(GONE);
    expect(await net.finish(outcomeOf(goal.cancel()), limit)).toMatchObject(GONE);
  });
});

test("a result comes from the server that accepted the goal, not from one that does not know it", async () => {
  const { net, first, second, caller } = await threeNodes();
  first.createActionServer(Fibonacci, "count", () =>
    net.sleep(500).then(() => ({ sequence: Int32Array.of(1) })),
  );
  second.createActionServer(Fibonacci, "count", never, {
    acceptGoal: () => net.sleep(100).then(() => false),
  });
  const client = caller.createActionClient(Fibonacci, "count");
  await net.run(500);
  const goal = await net.finish(client.sendGoal({}));
  expect(await net.finish(goal.getResult())).toEqual({
    state: "succeeded",
    result: { sequence: Int32Array.of(1) },
  });
});
