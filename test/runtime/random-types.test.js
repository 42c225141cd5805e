// Features break in combination, so types are composed at random. SEED=<n> tries others.

import fc from "fast-check";
import { CdrError } from "idl2ts/cdr";
import { beforeAll, describe, expect, test } from "vitest";
import { generate } from "../support/compile.js";
import { lookUp } from "../support/load.js";
import { randomIdl } from "../support/random-idl.js";
import { valuesOf } from "../support/random-values.js";
import { referenceEncode } from "../support/reference-encoder.js";
import { hex } from "../support/values.js";

const seed = Number(process.env.SEED ?? 20_261_220);

const forms = fc.record({
  encoding: fc.constantFrom("xcdr1", "xcdr2"),
  endianness: fc.constantFrom("little", "big"),
});
const dialects = fc.constantFrom("xtypes", "fastcdr", "ros2");

describe.each(fc.sample(randomIdl(40), { seed, numRuns: 5 }).map((file, index) => ({ ...file, index })))(
  "random file $index",
  ({ idl, names }) => {
    let types;
    beforeAll(async () => {
      const root = await generate(idl);
      types = names.map((name) => lookUp(root, name));
    });

    function forAll(extra, check) {
      for (const type of types) {
        const property = fc.property(
          valuesOf(type.descriptor),
          forms,
          extra,
          (...values) => void check(type, ...values),
        );
        try {
          fc.assert(property, { seed, numRuns: 12, endOnFailure: true });
        } catch (error) {
          throw new Error(`${type.typeName} in\n${idl}`, { cause: error });
        }
      }
    }

    test("writes what the reference encoder writes", () => {
      forAll(fc.constant(0), (type, value, form) => {
        expect(hex(type.encode(value, form))).toBe(hex(referenceEncode(type.descriptor, value, form)));
      });
    });

    test("reads back what it wrote, in every dialect", () => {
      forAll(dialects, (type, value, form, dialect) => {
        const options = { ...form, dialect };
        const target = new Uint8Array(type.serializedSize(value, options)).fill(0xff);
        type.encodeInto(value, target, options);
        expect(hex(target)).toBe(hex(type.encode(value, options)));
        expect(type.decode(target, { dialect })).toStrictEqual(value);
      });
    });

    test("keeps values through JSON and create, and keys through their own encoding", () => {
      forAll(fc.constant(0), (type, value, form) => {
        expect(type.fromJson(JSON.parse(JSON.stringify(type.toJson(value))))).toStrictEqual(value);
        expect(type.create(value)).toStrictEqual(value);
        expect(type.decode(type.encode(type.create(), form))).toStrictEqual(type.create());
        const key = type.decodeKey(type.encodeKey(value, form));
        expect(key).toStrictEqual(type.key(value));
        expect(type.keyHash(key)).toStrictEqual(type.keyHash(value));
      });
    });

    test("answers damaged bytes with a value or a CdrError", () => {
      const damage = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 0x3f, 0x7f, 0x80, 0xff)), {
        maxLength: 3,
      });
      forAll(fc.tuple(damage, fc.option(fc.nat())), (type, value, form, [changes, cut]) => {
        const sample = type.encode(value, form).slice();
        for (const [at, byte] of changes) sample[at % sample.length] = byte;
        try {
          expect(type.decode(cut === null ? sample : sample.subarray(0, cut % sample.length))).toBeTypeOf(
            "object",
          );
        } catch (error) {
          if (!(error instanceof CdrError)) throw error;
        }
      });
    });
  },
);
