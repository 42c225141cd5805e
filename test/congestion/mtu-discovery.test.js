import { expect, test } from "vitest";
import { FragmentationBudget } from "../../dist/runtime/rtps/congestion/fragmentation-budget.js";
import { MtuDiscovery } from "../../dist/runtime/rtps/congestion/mtu-discovery.js";

const LIMITS = { base: 1252, packet: 1472, largest: 65_000 };
const [SLOW, FAST] = [1000, 100_000];

/** Sends a probe each 20 ms over a path that carries datagrams up to some size. */
function prober() {
  const mtu = new MtuDiscovery(LIMITS);
  let now = 0;
  function run(duration, carries, rate) {
    for (const end = now + duration; now < end; now += 20) {
      mtu.onDemand();
      mtu.onAcknowledged(rate * 20, now);
      if (mtu.paddingFor(now, now, 10, rate) <= carries) mtu.onAnswer(now, now);
    }
    return mtu.size;
  }
  return { mtu, run, now: () => now };
}

test("it starts at the base size, and pads no probe until datagrams are being filled", () => {
  const mtu = new MtuDiscovery(LIMITS);
  expect([mtu.size, mtu.paddingFor(1, 0, 10, FAST)]).toEqual([1252, 0]);
});

test("an answer to an earlier probe confirms nothing", () => {
  const mtu = new MtuDiscovery(LIMITS);
  mtu.onDemand();
  expect([mtu.paddingFor(5, 0, 10, SLOW), mtu.paddingFor(6, 1, 10, SLOW)]).toEqual([1472, 1472]);
  mtu.onAnswer(4, 2);
  expect(mtu.size).toBe(1252);
  mtu.onAnswer(6, 3);
  expect(mtu.size).toBe(1472);
});

test.each([
  ["a tunnel", 1252, FAST, 1252],
  ["a slow link", Infinity, SLOW, 1472],
  ["a firewall that drops fragments", 1472, FAST, 1472],
  ["a fast and clean link", Infinity, FAST, 65_000],
])("on %s that carries %d bytes at rate %d, it settles at %d", (_, carries, rate, size) => {
  expect(prober().run(1000, carries, rate)).toBe(size);
});

test("a path that becomes a black hole is found within a second of the first loss, and used again when it mends", () => {
  const { mtu, run, now } = prober();
  run(1000, Infinity, SLOW);
  mtu.onLoss(1472, now());
  expect([run(1000, 1252, SLOW), run(11_000, Infinity, SLOW)]).toEqual([1252, 1472]);
});

test("IP may fragment as far as the loss rate allows, and only on recent evidence", () => {
  const budget = new FragmentationBudget(1000);
  expect(budget.packetsPerDatagram(0)).toBe(1);
  budget.onAcknowledged(1000 * 1000, 0);
  expect([Math.round(budget.packetsPerDatagram(0)), budget.packetsPerDatagram(1001)]).toEqual([70, 1]);
  budget.onLoss(99 * 1000, 1000, 0);
  expect(budget.packetsPerDatagram(0)).toBe(1);
});

test("once too much has broken, it may not until the receiver has let go of the pieces", () => {
  const budget = new FragmentationBudget(1000);
  budget.onLoss(800_000, 65_000, 0);
  const after = (now) => (budget.onAcknowledged(1e8, now), budget.packetsPerDatagram(now));
  expect([after(29_000), after(30_000) > 40]).toEqual([1, true]);
});
