import { toDate, toNanoseconds, toTime, typeHash } from "idl2ts/ros2";
import { expect, test } from "vitest";
import { Clock } from "../../dist/runtime/ros2/time/node-clock.js";
import { nodeOn } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

test.each([
  [{ sec: 1_700_000_000, nanosec: 123_456_789 }, 1_700_000_000_123_456_789n, "2023-11-14T22:13:20.123Z"],
  [{ sec: -2, nanosec: 999_999_999 }, -1_000_000_001n, "1969-12-31T23:59:58.999Z"],
])("%j as a bigint and as a Date", (time, nanoseconds, iso) => {
  expect([toNanoseconds(time), toTime(nanoseconds), toDate(time).toISOString()]).toEqual([
    nanoseconds,
    time,
    iso,
  ]);
  expect(toTime(new Date(iso))).toEqual({ ...time, nanosec: time.nanosec - (time.nanosec % 1e6) });
});

test.each([[Date.UTC(2024)], [new Date(NaN)], [{ secs: 1, nsecs: 0 }], [undefined], [new Date("2040")]])(
  "%o is no ROS time",
  (value) => {
    expect(() => toTime(value)).toThrow(/must be|do not fit/);
  },
);

test("the clock's message has the hash of Jazzy's file", () => {
  expect(typeHash(Clock)).toBe("RIHS01_692f7a66e93a3c83e71765d033b60349ba68023a8c689a79e48078bcb5c58564");
});

test("a timer keeps its rate, waits for its own promise, and ends with its node", async () => {
  const net = new Simulation();
  const node = await nodeOn(net, "ticker");
  const start = toNanoseconds(node.now());
  const ticks = { quick: [], slow: [] };
  const note = (name) => ticks[name].push(Math.round(Number(toNanoseconds(node.now()) - start) / 1e6));
  const quick = node.createTimer(100, () => note("quick"));
  node.createTimer(100, () => (note("slow"), net.sleep(250)));
  await net.run(250);
  quick.reset();
  await net.run(270);
  await net.finish(node.close());
  await net.run(1000);
  expect(ticks).toEqual({ quick: [100, 200, 350, 450], slow: [100, 400] });
  expect(quick.isClosed).toBe(true);
});

test("under use_sim_time, time and timers follow /clock", async () => {
  const net = new Simulation();
  const node = await nodeOn(net, "follower", { args: ["--ros-args", "-p", "use_sim_time:=true"] });
  const clock = (await nodeOn(net, "simulator")).createPublisher(Clock, "/clock", { qos: "sensor-data" });
  const ticks = [];
  let steadyTicks = 0;
  node.createTimer(1000, () => ticks.push(Number(toNanoseconds(node.now())) / 1e9));
  node.createTimer(1000, () => steadyTicks++, { clock: "steady" });
  await net.run(2500);
  expect([node.now(), ticks, steadyTicks]).toEqual([{ sec: 0, nanosec: 0 }, [], 2]);
  for (const seconds of [0.5, 1, 1, 4.5, 5, 2.5, 3, 3.5]) {
    await net.finish(clock.publish({ clock: toTime(BigInt(seconds * 1e9)) }));
    await net.run(10);
  }
  expect(ticks.splice(0)).toEqual([1, 4.5, 5, 3.5]);
  node.parameters.set({ use_sim_time: false });
  await net.run(1500);
  expect([ticks.length, clock.getSubscriptionCount()]).toEqual([1, 0]);
  expect(node.now().sec).toBeGreaterThan(1e9);
});

test("a timer's arguments are checked", async () => {
  const node = await nodeOn(new Simulation(), "ticker");
  expect(() => node.createTimer(() => {}, 100)).toThrow("the period must be");
  expect(() => node.createTimer(100n, () => {})).toThrow("milliseconds");
  expect(() => node.createTimer(100)).toThrow("the callback must be a function");
});
