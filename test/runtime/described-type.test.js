// The engine's thread works from descriptors, and must agree with the generated code on all that it does with them.

import fc from "fast-check";
import { CdrError } from "idl2ts/cdr";
import { expect, test } from "vitest";
import { flatKey } from "../../dist/runtime/vendors/key-forms.js";
import { typesOf } from "../support/dds.js";
import { describedTypeOf } from "../support/described.js";
import { lookUp } from "../support/load.js";
import { randomIdl } from "../support/random-idl.js";
import { valuesOf } from "../support/random-values.js";

const seed = Number(process.env.SEED ?? 11);

const forms = fc.record({
  encoding: fc.constantFrom("xcdr1", "xcdr2"),
  endianness: fc.constantFrom("little", "big"),
  dialect: fc.constantFrom("xtypes", "fastcdr", "ros2"),
});

test.each(fc.sample(randomIdl(40), { seed, numRuns: 4 }).map((file, index) => ({ ...file, index })))(
  "random file $index",
  async ({ idl, names }) => {
    const root = await typesOf(idl);
    for (const type of names.map((name) => lookUp(root, name))) {
      const described = describedTypeOf(type);
      function check(value, from, to, [at, byte]) {
        const bytes = type.encode(value, from).slice();
        const read = described.decode(bytes, from);
        expect(type.decode(described.encode(read, to), to)).toStrictEqual(value);
        expect(described.keyHash(read)).toEqual(type.keyHash(value));
        if (type.hasKey) {
          const key = described.decodeKey(type.encodeKey(value));
          expect(described.encodeKey(key)).toEqual(described.encodeKey(read));
          expect(type.decodeKey(described.encodeKey(key, to), to)).toStrictEqual(type.key(value));
          expect(flatKey(described, key)).toEqual(flatKey(type, type.key(value)));
          expect(described.keyHash(described.decode(described.encode(described.create(key))))).toEqual(
            type.keyHash(value),
          );
        }
        bytes[at % bytes.length] = byte;
        try {
          described.encodeKey(described.decode(bytes, from));
        } catch (error) {
          if (!(error instanceof CdrError)) throw error;
        }
      }
      try {
        fc.assert(
          fc.property(valuesOf(type.descriptor), forms, forms, fc.tuple(fc.nat(), fc.nat(255)), check),
          { seed, numRuns: 10, endOnFailure: true },
        );
      } catch (error) {
        throw new Error(`${type.typeName}: ${JSON.stringify(type.descriptor)}`, { cause: error });
      }
    }
  },
);

test("members that an older writer lacks read as their defaults, and @key(FALSE) stays out of a key", async () => {
  const { Old, New } = await typesOf(`
    struct In { long a; @key(FALSE) long b; }; enum E { X, @default_literal Y };
    @appendable struct Old { @key In id; }; @appendable struct New { @key In id; @default(7) long n; string s; E e; };`);
  const value = { id: { a: 1, b: 2 } };
  const read = describedTypeOf(New).decode(Old.encode(value));
  expect([read, describedTypeOf(New).keyHash(read)]).toEqual([
    New.decode(Old.encode(value)),
    New.keyHash(value),
  ]);
});
