import { expect, test } from "vitest";
import { Pacer } from "../../dist/runtime/rtps/congestion/pacer.js";

function sendAll(pacer, now) {
  let bytes = 0;
  for (; pacer.isOpen(now); bytes += 1000) pacer.spend(1000);
  return bytes;
}

test("a burst goes at once, and the rest at the rate", () => {
  const pacer = new Pacer();
  pacer.set(100, 8000);
  expect(sendAll(pacer, 0)).toBe(8000);
  let bytes = 0;
  for (let now = 1; now <= 1000; now++) bytes += sendAll(pacer, now);
  expect(bytes).toBe(100_000);
});

test("a pause earns no more than a burst", () => {
  const pacer = new Pacer();
  pacer.set(100, 8000);
  sendAll(pacer, 0);
  expect(sendAll(pacer, 60_000)).toBe(8000);
});

test("a datagram larger than the burst goes, and is then paid for", () => {
  const pacer = new Pacer();
  pacer.set(100, 8000);
  expect(pacer.isOpen(0)).toBe(true);
  pacer.spend(65_000);
  expect([pacer.isOpen(569), Math.round(pacer.opensAt), pacer.isOpen(571)]).toEqual([false, 570, true]);
});
