import { expect, test } from "vitest";
import { ReorderingWindow } from "../../dist/runtime/rtps/congestion/reordering-window.js";

test("duplicates widen it by a quarter of the round trip at a time, up to a whole one, and it closes without them", () => {
  const [window, rtt] = [new ReorderingWindow(), { min: 40, smoothed: 50 }];
  const after = (now) => (window.onDuplicate(rtt, now), window.duration(rtt, now));
  expect(window.duration(rtt, 0)).toBe(0);
  expect([0, 50, 100, 200, 300, 400].map(after)).toEqual([10, 10, 20, 30, 40, 40]);
  expect(window.duration(rtt, 10_401)).toBe(0);
});
