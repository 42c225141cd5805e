import { expect, test } from "vitest";
import { generate } from "../support/compile.js";

/** Writes a value of a wider type, and reads it as a narrower one, in both encodings. */
async function received(writer, reader, value) {
  const declare = (name, enumerators, flags, members) =>
    `module ${name} { enum E { ${enumerators} }; bitmask M { ${flags} }; ${members.includes("struct S") ? members : `struct S { ${members} long tail; };`} };`;
  const { w, r } = await generate(
    declare("w", "A, B, C", "X, Y", writer) + declare("r", "A, @default_literal B", "X", reader),
  );
  const [first, second] = ["xcdr1", "xcdr2"].map((encoding) =>
    r.S.decode(w.S.encode(w.S.create({ x: value, tail: 9 }), { encoding })),
  );
  expect([first, first.tail]).toEqual([second, 9]);
  return first.x;
}

const inner = (bound, annotation = "") =>
  `struct I { string<${bound}> text; long n; }; struct S { ${annotation} I x; long tail; };`;
const union = (annotation) =>
  `@final union U switch (${annotation} E) { case A: long p; case B: string q; }; struct S { U x; long tail; };`;

test.each([
  ["string x;", "@try_construct(TRIM) string<3> x;", "abéd", "ab"],
  ["wstring x;", "@try_construct(TRIM) wstring<2> x;", "a😀", "a"],
  ["string x;", '@try_construct(USE_DEFAULT) @default("no") string<3> x;', "abcd", "no"],
  ["string x;", "@try_construct string<3> x;", "abc", "abc"],
  ["sequence<short> x;", "@try_construct(TRIM) sequence<short, 2> x;", [1, 2, 3], Int16Array.of(1, 2)],
  ["sequence<string> x;", "@try_construct(USE_DEFAULT) sequence<string<1> > x;", ["a", "bc"], []],
  [
    "sequence<string> x;",
    "@try_construct(TRIM) sequence<@try_construct(TRIM) string<1>, 1> x;",
    ["ab", "c"],
    ["a"],
  ],
  ["string x[2];", "@try_construct(TRIM) string<1> x[2];", ["ab", "c"], ["a", "c"]],
  [
    "map<long, long> x;",
    "@try_construct(TRIM) map<long, long, 1> x;",
    [
      [1, 2],
      [3, 4],
    ],
    new Map([[1, 2]]),
  ],
  ["E x;", "@try_construct(USE_DEFAULT) E x;", 2, 1],
  ["M x;", "M x;", 3, 3],
  ["M x;", "@try_construct(TRIM) M x;", 3, 1],
  ["M x;", "@try_construct(USE_DEFAULT) M x;", 3, 0],
  ["long x;", "@try_construct(USE_DEFAULT) @range(min = 1, max = 5) long x;", 6, 1],
  ["sequence<long> x;", "@max(5) sequence<@try_construct(USE_DEFAULT) long> x;", [5, 6], Int32Array.of(5, 0)],
  [inner(9), inner(1, "@try_construct(USE_DEFAULT)"), { text: "ab", n: 4 }, { text: "", n: 0 }],
  [
    union(""),
    union("@try_construct(USE_DEFAULT)"),
    { discriminator: 2 },
    { case: "q", discriminator: 1, value: "" },
  ],
])("%s read as %s", async (writer, reader, value, expected) => {
  expect(await received(writer, reader, value)).toEqual(expected);
});

test.each([
  ["string x;", "@try_construct(DISCARD) string<3> x;", "abcd", "S.x: 4 bytes exceed the bound of 3"],
  ["sequence<string> x;", "@try_construct(TRIM) sequence<string<1>, 1> x;", ["ab"], "S.x[0]: 2 bytes"],
  ["long x;", "@min(0) long x;", -1, "S.x: expected at least 0, got -1"],
])("%s is refused as %s", async (writer, reader, value, message) => {
  await expect(received(writer, reader, value)).rejects.toThrow(message);
});
