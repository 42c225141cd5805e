// What a program may hand to a type, and what it may not.

import vm from "node:vm";
import { describe, expect, test } from "vitest";
import { generate } from "../support/compile.js";

describe("a built-in object where a struct belongs", async () => {
  const { Stamped, Hints } = await generate(`
    struct Time { long sec; unsigned long nanosec; };
    struct Hints { @optional long retries; };
    struct Stamped { Time stamp; Hints hints; sequence<Time> earlier; };`);

  test.each([
    [new Date(), "Date"],
    [vm.runInNewContext("new Date()"), "Date"],
    [new Map([["sec", 1]]), "Map"],
    [Promise.resolve({ sec: 1 }), "Promise"],
    [new Int32Array(2), "Int32Array of length 2"],
    [[1, 2], "Array of length 2"],
  ])("is not taken as zero: %o", (value, shown) => {
    const reason = `expected an object, got ${shown}`;
    expect(() => Stamped.create({ stamp: value })).toThrow(`Stamped.stamp: ${reason}`);
    expect(() => Stamped.create({ earlier: [{}, value] })).toThrow(`Stamped.earlier[1]: ${reason}`);
    expect(() => Stamped.encode({ ...Stamped.create(), hints: value })).toThrow(`Stamped.hints: ${reason}`);
    expect(() => Hints.fromJson(value)).toThrow(`Hints: ${reason}`);
  });

  test("is told from a program's own classes", () => {
    class Stamp {
      sec = 5;
      [Symbol.toStringTag] = "Stamp";
    }
    for (const stamp of [new Stamp(), Object.assign(Object.create(null), { sec: 5 })])
      expect(Stamped.create({ stamp }).stamp).toEqual({ sec: 5, nanosec: 0 });
  });
});
