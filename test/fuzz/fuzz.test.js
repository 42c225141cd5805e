import { expect, test } from "vitest";
import { fuzz, TARGETS } from "./fuzz.js";

test.each(Object.keys(TARGETS))(
  "the first cases of %s end in a result or in our own error",
  async (target) => {
    const [, cases] = TARGETS[target];
    const result = await fuzz(target, { cases });
    expect(result).toMatchObject({ faults: [], cases });
    expect(result.accepted ?? result.damagedDatagrams).toBeGreaterThan(0);
  },
);
