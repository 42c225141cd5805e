import { describe, expect, test } from "vitest";
import { range } from "../support/dds.js";
import { nodeOn, rosTypesOf } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

const { srv, action } = (
  await rosTypesOf({
    "test_msgs/srv/Fetch.srv": "uint32 size\n---\nuint8[] data",
    "test_msgs/action/Film.action": "uint32 size\n---\nuint8[] data\n---\nuint8[] data",
  })
).test_msgs;

const MEGABYTE = 1_000_000;
const filled = ({ size }) => ({ data: new Uint8Array(size) });

async function threeNodes(settings) {
  const net = Object.assign(new Simulation(), settings);
  const [server, healthy, frozen] = [await nodeOn(net, "a"), await nodeOn(net, "b"), await nodeOn(net, "c")];
  const freeze = (isFrozen = true) => net.isolate(frozen.context.participant, isFrozen);
  return { net, server, healthy, frozen, freeze };
}

describe("a frozen client", () => {
  test.each([
    ["large replies", 24, 1, MEGABYTE],
    ["many replies", 12, 1000, 1],
  ])("does not hold up another's %s, and has lost nothing when it thaws", async (_, rounds, calls, size) => {
    const { net, server, healthy, frozen, freeze } = await threeNodes();
    const lost = [];
    server.createService(srv.Fetch, "fetch", filled);
    const client = healthy.createClient(srv.Fetch, "fetch");
    const idle = frozen.createClient(srv.Fetch, "fetch", { events: { onMessageLost: (s) => lost.push(s) } });
    await net.finish(idle.call({ size: 1 }));
    freeze();
    for (let round = 0; round < rounds; round++)
      await net.finish(Promise.all(range(calls).map(() => client.call({ size }, { timeout: 1000 }))));
    freeze(false);
    expect([(await net.finish(idle.call({ size: 3 }))).data.length, lost]).toEqual([3, []]);
  });

  test("keeps the replies that it is owed, whatever the depth, while others get theirs", async () => {
    const { net, server, healthy, frozen, freeze } = await threeNodes();
    server.createService(srv.Fetch, "fetch", (request) => net.sleep(50).then(() => filled(request)), {
      qos: 3,
    });
    const [client, owed] = [healthy, frozen].map((node) => node.createClient(srv.Fetch, "fetch"));
    await net.finish(owed.waitForService());
    const calls = range(3).map(() => owed.call({ size: 6 * MEGABYTE }));
    await net.run(20);
    freeze();
    for (const size of range(10)) await net.finish(client.call({ size }, { timeout: 1000 }));
    freeze(false);
    const responses = await net.finish(Promise.all(calls), 10_000);
    expect(responses.map(({ data }) => data.length)).toEqual(Array(3).fill(6 * MEGABYTE));
  });

  test("does not hold up another's feedback or results", async () => {
    const { net, server, healthy, frozen, freeze } = await threeNodes();
    server.createActionServer(action.Film, "film", async (goal, { publishFeedback }) => {
      await publishFeedback(filled(goal));
      return filled(goal);
    });
    const [client, idle] = [healthy, frozen].map((node) => node.createActionClient(action.Film, "film"));
    await net.finish(idle.sendGoal({ size: 1 }).then((goal) => goal.getResult()));
    freeze();
    const sizes = [];
    const onFeedback = ({ data }) => sizes.push(data.length);
    for (let count = 0; count < 20; count++) {
      const goal = await net.finish(client.sendGoal({ size: MEGABYTE }, { onFeedback, timeout: 1000 }));
      onFeedback((await net.finish(goal.getResult({ timeout: 1000 }))).result);
    }
    expect(sizes).toEqual(Array(40).fill(MEGABYTE));
  });
});
