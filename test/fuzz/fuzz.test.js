import { afterAll, expect, test } from "vitest";
import { Fuzzer, TARGETS } from "./fuzz.js";

const fuzzer = new Fuzzer();
afterAll(() => fuzzer.close());

test.each(Object.keys(TARGETS))(
  "the first cases of %s end in a result or in our own error",
  async (target) => {
    const [, cases] = TARGETS[target];
    const result = await fuzzer.run(target, { cases });
    expect(result).toMatchObject({ faults: [], cases });
    expect(result.accepted ?? result.damagedDatagrams).toBeGreaterThan(0);
  },
);
