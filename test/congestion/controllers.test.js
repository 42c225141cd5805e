import { describe, expect, test } from "vitest";
import { Bbr } from "../../dist/runtime/rtps/congestion/bbr.js";
import { BETWEEN_HOSTS, NewReno, WITHIN_HOST } from "../../dist/runtime/rtps/congestion/new-reno.js";
import { RttEstimator } from "../../dist/runtime/rtps/congestion/rtt-estimator.js";

const RTT = 50;

function measured() {
  const rtt = new RttEstimator(RTT);
  rtt.update(RTT, 0);
  return rtt;
}

/** Plays round trips on a link that carries `capacity` bytes a millisecond, and drops what its queue cannot hold. */
function play(controller, rounds, { capacity, loss = 0, queue = Infinity, demand = Infinity }) {
  for (let round = 0; round < rounds; round++) {
    const sent = Math.min(controller.window, controller.pacingRate * RTT, demand * RTT);
    const carried = Math.min(sent, capacity * RTT + queue);
    const rtt = Math.max(RTT, carried / capacity);
    const lost = sent - carried * (1 - loss);
    const rates = { rate: (sent - lost) / rtt, lossRate: lost / sent, usualLossRate: loss };
    controller.onDelivery({
      drained: sent,
      inFlight: 0,
      rtt,
      lost,
      ...rates,
      isAppLimited: demand !== Infinity,
      endsRound: true,
    });
  }
  return controller;
}

describe("BBR", () => {
  const bbr = () => new Bbr(measured(), { size: 1472 });

  test("finds the bandwidth in a few round trips, and leaves startup", () => {
    const { bandwidth, phase } = play(bbr(), 9, { capacity: 20_000 });
    expect([bandwidth, phase === "startup"]).toEqual([20_000, false]);
  });

  test.each([0.01, 0.1, 0.2])("a random loss of %d takes no more than its own share", (loss) => {
    expect(play(bbr(), 200, { capacity: 5000, loss }).bandwidth).toBeGreaterThan(0.99 * 5000 * (1 - loss));
  });

  test.each([Infinity, 10_000])("follows a link that slows to a tenth, with a queue of %d", (queue) => {
    const controller = play(bbr(), 30, { capacity: 5000, queue });
    expect(play(controller, 10, { capacity: 500, queue }).bandwidth).toBeLessThan(510);
  });

  test("follows a link that speeds up", () => {
    expect(play(play(bbr(), 30, { capacity: 500 }), 25, { capacity: 5000 }).bandwidth).toBe(5000);
  });

  test("keeps its estimate while there is little to send", () => {
    const controller = play(bbr(), 30, { capacity: 5000 });
    expect(play(controller, 100, { capacity: 5000, demand: 10 }).bandwidth).toBe(5000);
  });
});

describe("NewReno", () => {
  const delivery = (drained, lossRate = 0) => ({
    drained,
    lossRate,
    usualLossRate: lossRate,
    isAppLimited: false,
  });

  test("within a host it doubles unpaced, backs off once for a run of losses, and is paced from then on", () => {
    const reno = new NewReno(measured(), WITHIN_HOST);
    for (let round = 0; round < 2; round++) reno.onDelivery(delivery(reno.window));
    expect([reno.window, reno.pacingRate]).toEqual([4 * WITHIN_HOST.leastWindow, Infinity]);
    for (let loss = 0; loss < 3; loss++) reno.onDelivery(delivery(1000, 0.01));
    expect([reno.window, reno.pacingRate]).toEqual([
      0.7 * 4 * WITHIN_HOST.leastWindow,
      (2 * reno.window) / RTT,
    ]);
  });

  test("between hosts it grows through a little loss, and not while there is little to send", () => {
    const reno = new NewReno(measured(), BETWEEN_HOSTS);
    reno.onDelivery(delivery(10_000, 0.05));
    reno.onDelivery({ ...delivery(10_000), isAppLimited: true });
    expect(reno.window).toBe(BETWEEN_HOSTS.leastWindow + 10_000);
  });
});
