import fs from "node:fs";
import { compile } from "idl2ts";
import { createTestNetwork } from "idl2ts/dds/testing";
import { DdsError, Node, toTime, transformPoint, transformPose, transformVector } from "idl2ts/ros2";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { TFMessage } from "../../dist/runtime/ros2/generated/tf2_msgs/msg/index.js";
import { Clock } from "../../dist/runtime/ros2/time/node-clock.js";
import { FrameTree } from "../../dist/runtime/ros2/transforms/frame-tree.js";
import { succeeded, typeCheck } from "../support/compile.js";
import { codeOf, range } from "../support/dds.js";
import { nodeOn, Text } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";
import { differencesIn } from "./tf2-answers.js";

const at = (seconds) => toTime(BigInt(Math.round(seconds * 1000)) * 1_000_000n);
const yaw = (degrees) => ({
  x: 0,
  y: 0,
  z: Math.sin((degrees * Math.PI) / 360),
  w: Math.cos((degrees * Math.PI) / 360),
});
const near = (value) =>
  Object.fromEntries(Object.entries(value).map(([name, number]) => [name, expect.closeTo(number, 9)]));
const link = (frame_id, child_frame_id, seconds, x = 0, rotation = undefined) => ({
  header: { frame_id, stamp: seconds === undefined ? undefined : at(seconds) },
  child_frame_id,
  transform: { translation: { x }, rotation },
});
const xOf = ({ transform }) => transform.translation.x;
const namesIn = (buffer) => buffer.getFrames().map(({ name }) => name);

async function filled(links, options) {
  const net = new Simulation();
  const node = await nodeOn(net, "listener");
  const buffer = node.createTransformBuffer(options);
  for (const one of links) await buffer.setTransform(one, { isStatic: one.header.stamp === undefined });
  return { net, node, buffer };
}

function warnings() {
  const spy = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message);
}

describe("lookups", () => {
  test("give tf2's answers in random scenes", async () => {
    const node = await nodeOn(new Simulation(), "listener");
    const lines = fs.readFileSync(new URL("tf2-answers.jsonl", import.meta.url), "utf8").trim();
    const scenes = lines.split("\n").map((line) => JSON.parse(line));
    expect(scenes).toHaveLength(30);
    for (const scene of scenes) expect(await differencesIn(node, scene)).toEqual([]);
  });

  test("turn the short way, and a transform with the same stamp replaces the earlier", async () => {
    const { buffer } = await filled([
      link("map", "base", 1, 0, yaw(170)),
      link("map", "base", 5, 99),
      link("/map", "/base", 5, 8, yaw(-170)),
    ]);
    expect(buffer.lookupSync("map", "base", { time: new Date(2000) })).toEqual({
      header: { stamp: at(2), frame_id: "map" },
      child_frame_id: "base",
      transform: { translation: { x: 2, y: 0, z: 0 }, rotation: near(yaw(175)) },
    });
  });

  test.each([
    ["map", "bsae", {}, "unknown-frame", "bsae", '"bsae" is unknown; there are: "a", "arm", "b", "base"'],
    [
      "map",
      "moon",
      { time: at(99) },
      "unconnected",
      "earth",
      'root "earth", and that of "map" the root "map"',
    ],
    ["map", "a", {}, "loop", "a", 'a loop: "a" in "b" in "a"'],
    [
      "map",
      "base",
      { time: at(12.025) },
      "future",
      "base",
      '12.025 s, is 0.025 s after the latest transform of "base" in "map"',
    ],
    ["base", "map", { time: at(9) }, "past", "base", "9 s, is 1 s before the earliest"],
    ["map", "arm", {}, "past", "arm", "the latest common time, 12 s, is 8 s before"],
  ])("from %s to %s with %j: %s", async (target, source, options, reason, frame, text) => {
    const { net, buffer } = await filled([
      ...[10, 12].map((time) => link("map", "base", time)),
      link("base", "arm", 20),
      link("earth", "moon", 10),
      link("a", "b"),
      link("b", "a"),
    ]);
    expect(buffer.canTransform(target, source, options)).toBe(false);
    expect(() => buffer.lookupSync(target, source, options)).toThrow(text);
    const error = await net
      .finish(buffer.lookup(target, source, { ...options, timeout: 50 }))
      .catch((e) => e);
    expect(error).toBeInstanceOf(DdsError);
    expect(error).toMatchObject({ ...codeOf("TIMEOUT", text), reason, frame });
  });

  test("wait for data, give up on a time that the cache has passed, and end with a signal or the node", async () => {
    const { net, node, buffer } = await filled([link("map", "base", 10)], { cacheTime: 2000 });
    const controller = new AbortController();
    const waits = [
      { time: at(11) },
      { time: at(9) },
      { time: at(99), signal: controller.signal },
      { time: at(99) },
    ];
    const outcomes = Promise.all(waits.map((wait) => buffer.lookup("map", "base", wait).then(xOf, (e) => e)));
    await buffer.setTransform(link("map", "base", 12, 4));
    controller.abort();
    await net.finish(node.close());
    expect(await outcomes).toMatchObject([
      2,
      { code: "PRECONDITION_NOT_MET", reason: "past" },
      { name: "AbortError" },
      codeOf("ALREADY_DELETED"),
    ]);
    expect(() => buffer.getFrames()).toThrow("closed");
  });

  test("refuse arguments that could be misread", async () => {
    const { node, buffer } = await filled([link("map", "base")]);
    for (const [args, text] of [
      [["map", "base", 1000], "options must be an object"],
      [["map", "base", at(1)], "options.sec is unknown"],
      [["map", "base", new Date()], "options must be"],
      [["map", "base", { time: 5 }], "options.time must be"],
      [["map", "base", { timout: 5 }], "options.timout is unknown"],
      [["map", "base", { targetTime: 0n }], "needs options.fixedFrame"],
      [["/map", "base"], "no slash"],
      [["map"], "the source must be"],
    ])
      await expect(buffer.lookup(...args)).rejects.toMatchObject(codeOf("BAD_PARAMETER", text));
    expect(() => buffer.lookupSync("map", "base", { timeout: 5 })).toThrow("timeout is unknown");
    expect(() => node.createTransformBuffer({ cache: 5 })).toThrow("cache is unknown");
    expect(() => node.createTransformBuffer({ qos: { relability: "reliable" } })).toThrow("relability");
  });

  test("share nothing with what was given or returned, before the code is loaded too", async () => {
    const buffer = (await nodeOn(new Simulation(), "listener")).createTransformBuffer();
    const given = link("map", "base", 1, 1);
    const done = buffer.setTransform(given);
    given.transform.translation.x = 2;
    expect([buffer.canTransform("map", "map"), buffer.canTransform("map", "base")]).toEqual([true, false]);
    await done;
    for (const source of ["base", "map"]) buffer.lookupSync("map", source).transform.translation.x = 3;
    expect(["base", "map"].map((source) => xOf(buffer.lookupSync("map", source)))).toEqual([1, 0]);
  });
});

test("points, vectors and poses are transformed, stamped ones as of their stamp", async () => {
  const { buffer } = await filled([link("map", "base", 1, 0, yaw(90)), link("map", "base", 3, 20, yaw(90))]);
  const header = { frame_id: "base", stamp: at(2) };
  const given = { point: { x: 1, y: 2, z: 3 }, vector: { x: 1, y: 2, z: 3 } };
  given.pose = { position: given.point, orientation: yaw(30) };
  const point = near({ x: 8, y: 1, z: 3 });
  const expected = {
    point,
    vector: near({ x: -2, y: 1, z: 3 }),
    pose: { position: point, orientation: near(yaw(120)) },
  };
  const found = buffer.lookupSync("map", "base", { time: at(2) });
  for (const [name, apply] of Object.entries({
    point: transformPoint,
    vector: transformVector,
    pose: transformPose,
  })) {
    expect([apply(found, given[name]), apply(found.transform, given[name])]).toEqual(
      Array(2).fill(expected[name]),
    );
    expect(await buffer.transform({ header, [name]: given[name] }, "map")).toEqual({
      header: { frame_id: "map", stamp: at(2) },
      [name]: expected[name],
    });
  }
  await expect(buffer.transform({ header, pose: given.pose, twist: {} }, "map")).rejects.toThrow(
    "it has: header, pose, twist",
  );
  expect(() => transformPoint(buffer.lookup("map", "base"), given.point)).toThrow("translation must be");
  expect(() => transformPoint(found, { x: 1, y: 2 })).toThrow("the point must be");
});

describe("broadcasters", () => {
  test("stamp what has no stamp, keep their order, and send nothing of a list with a fault", async () => {
    const { net, buffer } = await filled([]);
    const node = await nodeOn(net, "robot");
    const broadcaster = node.createTransformBroadcaster();
    await net.run(500);
    const stamp = node.now();
    await broadcaster.send([link("map", "odom", undefined, 1), link("odom", "base", undefined, 2)]);
    expect(await net.finish(buffer.lookup("map", "base"))).toMatchObject({
      header: { stamp },
      transform: { translation: { x: 3 } },
    });
    for (const [bad, text] of [
      [link("a", "a"), "its own parent"],
      [link("", "a"), "frame_id is empty"],
      [link("a", "b", 1, NaN), "is not finite"],
      [link("a", "b", 1, "1"), "translation.x"],
      [link("a", "b", 1, 0, { z: 1 }), "(0, 0, 1, 1) is not a quaternion of length 1"],
      [{ ...link("a", "b"), transform: { position: { x: 1 } } }, "position"],
      [{ ...link("a", "b"), header: { frame_id: "a", stamp: new Date() } }, "stamp"],
      [{ ...link("a", "b"), header: { frame_id: "a", stamp: 5n } }, "stamp"],
      [undefined, "a transform must be"],
    ])
      await expect(broadcaster.send([link("map", "extra"), bad])).rejects.toMatchObject(
        codeOf("BAD_PARAMETER", text),
      );
    await net.run(100);
    const moving = { isStatic: false, earliest: stamp, latest: stamp };
    expect(buffer.getFrames()).toEqual([
      { name: "base", parent: "odom", ...moving },
      { name: "map", isStatic: false },
      { name: "odom", parent: "map", ...moving },
    ]);
  });

  test("every static transform reaches a late joiner on a bad network, under a remapped name", async () => {
    const net = Object.assign(new Simulation(), { loss: 0.2, delay: [0, 10] });
    const remap = { "/tf_static": "/robot/tf_static" };
    const node = await nodeOn(net, "robot", { remap });
    const [one, other] = range(2).map(() => node.createStaticTransformBroadcaster());
    void other.send(link("base", "lidar", undefined, 100));
    await one.send(link("base", "mast", undefined, 1));
    await net.run(1000);
    await other.send(link("mast", "camera", undefined, 2));
    await one.send(link("base", "lidar", undefined, 4));
    await net.finish(other.close());
    const [late, deaf] = [await nodeOn(net, "late", { remap }), await nodeOn(net, "deaf")].map((joiner) =>
      joiner.createTransformBuffer(),
    );
    expect(xOf(await net.finish(late.lookup("lidar", "camera", { time: at(5) })))).toBe(-1);
    expect(deaf.getFrames()).toEqual([]);
  });

  test("a node that closes at once leaves no endpoint", async () => {
    const net = new Simulation();
    const watcher = await nodeOn(net, "watcher");
    const node = await nodeOn(net, "brief", { context: watcher.context });
    node.createTransformBuffer();
    const sent = node.createStaticTransformBroadcaster().send(link("a", "b"));
    await net.finish(Promise.all([node.close(), sent]));
    expect(watcher.graph.getTopics().filter(({ name }) => name.startsWith("/tf"))).toEqual([]);
  });
});

describe("a buffer", () => {
  test("ignores a peer's bad and old transforms, with one warning for each frame", async () => {
    const warned = warnings();
    const { net, buffer } = await filled([]);
    const publisher = (await nodeOn(net, "peer")).createPublisher(TFMessage, "/tf");
    await net.finish(publisher.waitForSubscriptions());
    const transforms = [
      link("a", "b", 50),
      link("a", "b", 39),
      link("a", "c", 1, 0, { w: 0 }),
      link("d", "d", 1),
    ];
    for (const time of [0, 100]) await publisher.publish({ transforms }).then(() => net.run(time));
    expect(namesIn(buffer)).toEqual(["a", "b"]);
    expect(warned()).toEqual([
      `the transform of "b" in "a" on /tf is ignored: it is 11 s older than the frame's latest, and the cache time is 10 s`,
      expect.stringContaining("(0, 0, 0, 0) is not a quaternion"),
      expect.stringContaining("its own parent"),
    ]);
  });

  test("keeps only static transforms when simulated time jumps back, and gets over a straggler", async () => {
    const net = new Simulation();
    const node = await nodeOn(net, "listener", { parameters: { use_sim_time: true } });
    const simulator = await nodeOn(net, "simulator");
    const [buffer, broadcaster] = [node.createTransformBuffer(), simulator.createTransformBroadcaster()];
    const clock = simulator.createPublisher(Clock, "/clock");
    const settle = (sending) => sending.then(() => net.run(500));
    await settle(simulator.createStaticTransformBroadcaster().send(link("base", "lidar")));
    await settle(clock.publish({ clock: at(100) }));
    await settle(broadcaster.send(link("map", "base", 100)));
    await settle(clock.publish({ clock: at(101) }));
    expect(namesIn(buffer)).toEqual(["base", "lidar", "map"]);
    await settle(clock.publish({ clock: at(1) }));
    expect(namesIn(buffer)).toEqual(["base", "lidar"]);
    await settle(broadcaster.send([link("map", "base", 101, 5), link("map", "base", 1, 7)]));
    expect(xOf(buffer.lookupSync("map", "lidar"))).toBe(7);
  });

  test("is bounded by its cache time, and by its limits where that is not enough", () => {
    const full = new Set();
    const tree = new FrameTree(10n ** 9n, (message) => full.add(message), { frames: 10, links: 500 });
    const insert = (...args) =>
      tree.insert(TFMessage.create({ transforms: [link(...args)] }).transforms[0], args[2] === undefined);
    insert("base", "lidar");
    for (const n of range(1000)) insert(`parent${n}`, "base", 1 + n / 10);
    expect([tree.histories.get("base").length, tree.frames.length, full.size]).toEqual([12, 14, 0]);
    for (const n of range(1000)) insert("map", "base", 200 + n / 1000);
    expect(tree.histories.get("base").length).toBeLessThan(500);
    for (const n of range(100)) insert("map", `object${n}`, 1);
    expect([...tree.histories.keys()]).toEqual(["lidar", ...range(9, 91).map((n) => `object${n}`)]);
    expect(full.size).toBe(2);
  });

  test("that cannot subscribe says why, and does not pass for empty", async () => {
    const node = await nodeOn(new Simulation(), "listener");
    node.createPublisher(Text, "/tf");
    const buffer = node.createTransformBuffer();
    await expect(buffer.lookup("a", "b")).rejects.toThrow("/tf already has the type");
    expect(() => buffer.canTransform("a", "b")).toThrow("/tf already has the type");
  });

  test("takes no time of a test network to load", async () => {
    const network = createTestNetwork();
    onTestFinished(() => network.close());
    const node = await Node.create("alone", { args: [], transports: [network.transport] });
    void node.createStaticTransformBroadcaster().send(link("a", "b", undefined, 1));
    const found = node.createTransformBuffer().lookup("a", "b", { timeout: 5 });
    expect(xOf(await network.advanceUntil(found, { timeout: 5 }))).toBe(1);
  });
});

test("values pass to and from generated geometry_msgs", async () => {
  const { files } = succeeded(await compile({ ros: "jazzy", inputs: ["geometry_msgs"], format: false }));
  const program = `
    import { type Node, transformPoint, transformPose } from "idl2ts/ros2";
    import type * as msg from "./geometry_msgs/msg/index.js";
    export async function use(node: Node, point: msg.PointStamped, pose: msg.PoseStamped, odd: msg.TwistStamped): Promise<unknown> {
      const buffer = node.createTransformBuffer();
      const found: msg.TransformStamped = await buffer.lookup("a", "b", { time: pose.header.stamp });
      await node.createTransformBroadcaster().send([found, { child_frame_id: "c" }]);
      const stamped: [msg.PointStamped, msg.PoseStamped] = [await buffer.transform(point, "a"), await buffer.transform(pose, "a")];
      const bare: [msg.Point, msg.Pose] = [transformPoint(found, point.point), transformPose(found.transform, pose.pose)];
      // @ts-expect-error
      await buffer.transform(odd, "a");
      return [stamped, bare];
    }`;
  typeCheck(new Map([...files, ["program.ts", program]]), { types: ["node"] });
});
