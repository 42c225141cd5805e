import { expect, test } from "vitest";
import { deepCopy } from "../../dist/runtime/engine/deep-copy.js";

test("a copy is what structuredClone gives, and shares nothing with its original", () => {
  const original = {
    ["__proto__"]: { id: 1n },
    absent: undefined,
    lists: [[{ x: -0 }], Buffer.from("ab"), new Float64Array([1, NaN, 3]).subarray(1)],
    map: new Map([["k", { flags: [true] }]]),
  };
  const [copy, expected] = [deepCopy(original), structuredClone(original)];
  original["__proto__"].id = 2n;
  original.lists[0][0].x = 1;
  original.lists[1].fill(0);
  original.lists[2].fill(0);
  original.map.get("k").flags.pop();
  expect(copy).toStrictEqual(expected);
  expect(Object.keys(copy)).toContain("__proto__");
});
