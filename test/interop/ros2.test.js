// Each peer is the node /peer. It publishes `theirs` on `say <word>`, prints `heard <text>` for `ours`, serves `their_add`,
// calls `our_add` on `call <a> <b>` and prints `sum <n> for <request>`, and prints `node <namespace> <name> <readers> <writers>`.

import { Node } from "idl2ts/ros2";
import { describe, expect, onTestFinished, test } from "vitest";
import { range } from "../support/dds.js";
import { AddTwoInts, Text } from "../support/ros.js";
import { startProgram, until, WAIT } from "./support.js";

const PEERS = {
  "Cyclone, Humble": "ros-cyclone-24",
  "Cyclone, Iron and later": "ros-cyclone-16",
  "Fast DDS, Humble": "ros-fast-peer",
};

let domainId = 80;

async function meet(...programs) {
  const node = await Node.create("ours", { namespace: "/demo", domainId: ++domainId });
  onTestFinished(() => node.close());
  return [node, ...programs.map((program) => startProgram(program, [String(domainId)]))];
}

describe.each(Object.entries(PEERS))("%s", (_, program) => {
  test("topics go both ways", async () => {
    const [node, peer] = await meet(program);
    const [publisher, subscription] = [
      node.createPublisher(Text, "/ours"),
      node.createSubscription(Text, "/theirs"),
    ];
    await Promise.all([publisher.waitForSubscriptions(WAIT), subscription.waitForPublishers(WAIT)]);
    await publisher.publish({ data: "héllo" });
    await peer.tell("say back");
    await peer.says("heard héllo");
    await until(() => subscription.take()?.message).toEqual({ data: "back" });
  });

  test("its service answers many calls at once, from two clients", async () => {
    const [node] = await meet(program);
    const clients = [0, 1].map(() => node.createClient(AddTwoInts, "/their_add"));
    const calls = range(40).map((n) => clients[n % 2].call({ a: BigInt(n), b: 2n ** 60n }, WAIT));
    expect((await Promise.all(calls)).map(({ sum }) => Number(sum - 2n ** 60n))).toEqual(range(40));
  });

  test("each shows in the other's graph", async () => {
    const [node, peer] = await meet(program);
    node.createPublisher(Text, "a");
    node.createService(AddTwoInts, "b", () => {});
    // Seven services, /rosout and /parameter_events are every node's.
    await peer.says("node /demo ours 8 11");
    const { graph } = node;
    await graph.waitFor(
      () =>
        graph.getPublishers("/theirs")[0]?.node?.name === "peer" &&
        graph.getServices().filter(({ name }) => !name.startsWith("/demo/ours/")).length === 2,
      WAIT,
    );
    await peer.quit();
    await graph.waitFor(() => graph.getNodes().length === 1, WAIT);
  });
});

test("one service of ours answers all three at once, each in its own way", async () => {
  const [node, ...peers] = await meet(...Object.values(PEERS));
  node.createService(AddTwoInts, "/our_add", ({ a, b }) => ({ sum: a + b }));
  await Promise.all(peers.map((peer, n) => peer.tell(`call ${n} 10`, `call ${n} 20`)));
  await until(() => peers.map((peer) => peer.lines(/^sum/))).toEqual(
    range(3).map((n) => [`sum 1${n} for 1`, `sum 2${n} for 2`]),
  );
});

test("a second context in one Cyclone process gets its replies", async () => {
  const [node, peer] = await meet("ros-cyclone-24");
  node.createService(AddTwoInts, "/our_add", ({ a, b }) => ({ sum: a + b }));
  await peer.tell("call 1 1");
  await peer.says("sum 2 for 1");
  await peer.tell("sibling");
  const readers = () =>
    node.context.participant
      .getDiscoveredSubscriptions()
      .filter(({ topicName }) => topicName === "rr/our_addReply");
  await until(readers).toHaveLength(2);
  for (const n of range(5)) {
    await peer.tell(`call ${n} 10`);
    await peer.says(`sibling's sum 1${n}`);
  }
});
