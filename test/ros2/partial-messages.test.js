import { expect, test } from "vitest";
import { codeOf } from "../support/dds.js";
import { AddTwoInts, Fibonacci, nodeOn, TYPES } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

const { Imu } = TYPES.sensor_msgs.msg;

async function imuTopic() {
  const net = new Simulation();
  const node = await nodeOn(net, "imu");
  const received = [];
  node.createSubscription(Imu, "imu", (message) => received.push(message));
  return { net, received, publisher: node.createPublisher(Imu, "imu") };
}

test("members that a message leaves out get their defaults, between whole messages too", async () => {
  const { net, received, publisher } = await imuTopic();
  const whole = Imu.create({ header: { frame_id: "whole" }, orientation: { w: 0.5 } });
  for (const message of [whole, { angular_velocity: { z: 2 } }, {}, whole, whole])
    await net.finish(publisher.publish(message));
  await net.run(100);
  expect(
    received.map(({ header, orientation, angular_velocity }) => [
      header.frame_id,
      orientation.w,
      angular_velocity.z,
    ]),
  ).toEqual([
    ["whole", 0.5, 0],
    ["", 1, 2],
    ["", 1, 0],
    ["whole", 0.5, 0],
    ["whole", 0.5, 0],
  ]);
});

test.each([
  [{ angular_velocty: { z: 2 } }, "Imu.angular_velocty: the type has no such member"],
  [
    { header: { stamp: { secs: 2 } } },
    "Imu.header.stamp.secs: the type has no such member; there are: sec, nanosec",
  ],
  [{ header: { stamp: new Date() } }, "Imu.header.stamp: expected an object, got Date"],
  [{ orientation: { x: "1" } }, "Imu.orientation.x: expected"],
  [undefined, "Imu: missing"],
  ["text", "Imu: expected an object"],
])("%j is refused, not sent as defaults", async (message, text) => {
  const { net, received, publisher } = await imuTopic();
  await expect(publisher.publish(message)).rejects.toMatchObject(codeOf("BAD_PARAMETER", text));
  await net.run(100);
  expect(received).toEqual([]);
});

test("requests and goals may be partial, before there is a server and after", async () => {
  const net = new Simulation();
  const [server, caller] = [await nodeOn(net, "server"), await nodeOn(net, "caller")];
  const client = caller.createClient(AddTwoInts, "add");
  const early = client.call({ a: 2n });
  server.createService(AddTwoInts, "add", ({ a, b }) => ({ sum: a + b }));
  server.createActionServer(Fibonacci, "count", ({ order }) => ({ sequence: Int32Array.of(order) }));
  expect([await net.finish(early), await net.finish(client.call({ b: 3n }))]).toEqual([
    { sum: 2n },
    { sum: 3n },
  ]);
  const counter = caller.createActionClient(Fibonacci, "count");
  const goal = await net.finish(counter.sendGoal({}));
  expect((await net.finish(goal.getResult())).result.sequence).toEqual(Int32Array.of(0));
  await expect(net.finish(counter.sendGoal({ ordre: 1 }))).rejects.toThrow(
    "goal.ordre: the type has no such member",
  );
});
