import { expect, test } from "vitest";
import { RttEstimator } from "../../dist/runtime/rtps/congestion/rtt-estimator.js";

test("it follows the formulas of RFC 9002", () => {
  const rtt = new RttEstimator(20);
  expect(rtt.probeTimeout).toBe(60);
  rtt.update(100, 0);
  expect([rtt.smoothed, rtt.min, rtt.probeTimeout]).toEqual([100, 100, 300]);
  rtt.update(180, 1);
  expect([rtt.smoothed, rtt.min, rtt.probeTimeout]).toEqual([110, 100, 110 + 4 * 57.5]);
});

test("a steady round trip still leaves room for a timer's granularity", () => {
  const rtt = new RttEstimator(20);
  for (let now = 0; now < 100; now++) rtt.update(5, now);
  expect(rtt.probeTimeout).toBe(6);
});

test("the least round trip rises within twenty seconds of the way growing longer", () => {
  const rtt = new RttEstimator(20);
  rtt.update(5, 0);
  for (let now = 100; now < 20_000; now += 100) rtt.update(50, now);
  expect(rtt.min).toBe(5);
  rtt.update(50, 20_000);
  expect(rtt.min).toBe(50);
});

test("a peer that was frozen for a minute does not make the timeout one", () => {
  const rtt = new RttEstimator(20);
  rtt.update(1, 0);
  rtt.update(60_000, 60_000);
  expect(rtt.probeTimeout).toBeLessThan(6000);
});
