// Fast DDS 3 counts a sample's padding in its header, but does not send it if the sample is fragmented.

import { CdrError } from "idl2ts/cdr";
import { describe, expect, test } from "vitest";
import { generate } from "../support/compile.js";
import { describedTypeOf } from "../support/described.js";

const root = await generate(`
  @final struct Final { sequence<octet> data; octet last; };
  @appendable struct Appendable { sequence<octet> data; octet last; };
  @mutable struct Mutable { sequence<octet> data; octet last; };
  @appendable struct Optional { sequence<octet> data; @optional octet last; };
  @appendable struct Newer { sequence<octet> data; octet last; @default(9) octet added; };
  @final struct Named { @key string name; };`);

const unpadded = (sample) => sample.slice(0, sample.length - sample[3]);

/** Each count of padding, in samples that are read from the pool and in samples that are read in place. */
const values = [0, 1, 2, 3, 2000, 2001, 2002, 2003].map((size) => ({
  data: new Uint8Array(size).fill(5),
  last: 7,
}));

describe.each([
  ["generated", "xcdr1", (type) => type],
  ["generated", "xcdr2", (type) => type],
  ["described", "xcdr1", describedTypeOf],
  ["described", "xcdr2", describedTypeOf],
])("a %s codec, in %s", (_, encoding, codecOf) => {
  test.each(["Final", "Appendable", "Mutable", "Optional"])("reads %s without its padding", (name) => {
    for (const value of values)
      expect(codecOf(root[name]).decode(unpadded(root[name].encode(value, { encoding })))).toEqual(value);
  });

  test("reads a key without its padding", () => {
    for (const name of ["", "a", "ab", "abc"]) {
      const key = unpadded(root.Named.encodeKey({ name }, { encoding }));
      expect(codecOf(root.Named).decodeKey(key)).toEqual({ name });
    }
  });

  test("takes no padding for a member that the writer lacks, sent or not", () => {
    for (const value of values) {
      const sample = root.Appendable.encode(value, { encoding });
      for (const form of [sample, unpadded(sample)])
        expect(codecOf(root.Newer).decode(form)).toEqual({ ...value, added: 9 });
    }
  });

  // An appendable sample in XCDR1 that stops between members is an older version of its type.
  test.each(["Final", "Mutable", ...(encoding === "xcdr2" ? ["Appendable", "Optional"] : [])])(
    "refuses %s if more than its padding is missing",
    (name) => {
      const codec = codecOf(root[name]);
      for (const value of values) {
        const sample = unpadded(root[name].encode(value, { encoding }));
        for (let lost = 1; lost <= 8; lost++)
          expect(() => codec.decode(sample.subarray(0, -lost))).toThrow(CdrError);
      }
    },
  );
});
