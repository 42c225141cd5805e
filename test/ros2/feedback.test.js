import { expect, test } from "vitest";
import { range } from "../support/dds.js";
import { Fibonacci, nodeOn } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

async function serving(settings) {
  const net = Object.assign(new Simulation(), settings);
  const [server, caller] = [await nodeOn(net, "server"), await nodeOn(net, "caller")];
  server.createActionServer(Fibonacci, "count", async ({ order }, { publishFeedback }) => {
    await publishFeedback({ sequence: Int32Array.of(order) });
    return { sequence: new Int32Array() };
  });
  return { net, caller };
}

test("on a bad network, a short goal's feedback comes before its result", async () => {
  const { net, caller } = await serving({ loss: 0.15, delay: [0, 10] });
  const client = caller.createActionClient(Fibonacci, "count");
  const heard = [];
  const onFeedback = ({ sequence }) => heard.push(...sequence);
  for (const order of range(60))
    await net.finish(client.sendGoal({ order }, { onFeedback }).then((goal) => goal.getResult()));
  expect(heard).toEqual(range(60));
});

test.each([
  ["waits for a client's reader that comes late", 300, [5]],
  ["starts after 2 s for a client that has no reader", 3000, []],
])("an executor %s", async (_, delay, expected) => {
  const { net, caller } = await serving();
  const { actionMessagesOf } = await import("../../dist/runtime/ros2/actions/action-messages.js");
  const { SendGoal, GetResult, FeedbackMessage } = actionMessagesOf(Fibonacci);
  const goal_id = { uuid: new Uint8Array(16).fill(1) };
  const results = caller.createClient(GetResult, "count/_action/get_result");
  await net.finish(
    caller.createClient(SendGoal, "count/_action/send_goal").call({ goal_id, goal: { order: 5 } }),
  );
  await net.run(delay);
  const heard = [];
  caller.createSubscription(FeedbackMessage, "count/_action/feedback", ({ feedback }) =>
    heard.push(...feedback.sequence),
  );
  const { status } = await net.finish(results.call({ goal_id }, { timeout: 200 }));
  expect([status, heard]).toEqual([4, expected]);
});
