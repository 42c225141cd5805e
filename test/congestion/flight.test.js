import { expect, test } from "vitest";
import { Flight } from "../../dist/runtime/rtps/congestion/flight.js";

/** Probes 1 to 3, each after 10,000 bytes, 10 ms apart. */
function flying() {
  const flight = new Flight();
  flight.probe(0, -10);
  flight.answer(0, -5, 0);
  for (const probe of [1, 2, 3]) {
    flight.spend(10_000, 10 * (probe - 1));
    flight.payload += 9000;
    flight.probe(probe, 10 * (probe - 1));
  }
  return flight;
}

test("one answer stands for the probes before it, and theirs are then no news", () => {
  const flight = flying();
  expect(flight.answer(2, 50)).toMatchObject({ drained: 20_000, inFlight: 10_000, rtt: 40, rate: 400 });
  expect([flight.answer(1, 51), flight.answer(2, 51), flight.answer(9, 51), flight.size]).toEqual([
    undefined,
    undefined,
    undefined,
    10_000,
  ]);
});

test("what readers ask for again is not counted as delivered", () => {
  const flight = flying();
  flight.lose(15_000);
  expect(flight.answer(3, 60)).toMatchObject({ lossRate: 0.5, rate: 250 });
});

test("a peer's own count shows a loss that nobody has reported", () => {
  expect(flying().answer(3, 60, 13_500)).toMatchObject({ lossRate: 0.5, rate: 250 });
});

test("that count may wrap", () => {
  const flight = new Flight();
  flight.probe(1, 0);
  flight.answer(1, 1, 2 ** 32 - 400);
  flight.spend(1000, 2);
  flight.payload += 1000;
  flight.probe(2, 2);
  expect(flight.answer(2, 12, 600).lossRate).toBe(0);
});

test("a sample is the application's limit if there was nothing to send during it", () => {
  const flight = flying();
  flight.answer(3, 60);
  const sample = (probe, isIdle) => {
    flight.spend(1000, 60);
    if (isIdle) flight.idle();
    flight.probe(probe, 60);
    return flight.answer(probe, 70).isAppLimited;
  };
  expect([sample(4, false), sample(5, true)]).toEqual([false, true]);
});
