import { expect, test } from "vitest";
import { diagnose, generate, tryCompile } from "../support/compile.js";

test("expands object and function macros, with quoting, pasting and variadic arguments", async () => {
  const root = await generate(`
    #define TWICE(x) ((x) * 2)
    #define QUOTE(x) #x
    #define QUOTED(x) QUOTE(x)
    #define NAMED(a, b) a ## _ ## b
    #define MEMBERS(type, ...) type __VA_ARGS__;
    #define BASE \\
      20
    #define CALL TWICE
    #define NOTHING()
    const long A = TWICE(BASE + TWICE(1)) NOTHING();
    const string B = QUOTE(BASE  "x") QUOTED(BASE);
    const long NAMED(C, 1) = CALL(4);
    const long NAMED(D, ) = 1;
    const long TWICE = 7;
    struct S { MEMBERS(short, x, y) };`);
  expect(root).toMatchObject({ A: 44, B: 'BASE "x"20', C_1: 8, D_: 1, TWICE: 7 });
  expect(root.S.create()).toEqual({ x: 0, y: 0 });
});

test("does not expand a macro inside itself, or inside a string", async () => {
  const root = await generate(`
    const long A = 1;
    #define A A + B
    #define B A * 2
    const long D = A;
    const string E = "A";`);
  expect(root).toMatchObject({ D: 3, E: "A" });
});

test.each([
  ["1 + 2 * 3 == 7 && !0", true],
  ["defined(V) && V >= 3 && !defined W", true],
  ["UNKNOWN || V < 3", false],
  ["(V >> 1) == 1 && (1 << 4) == 0x10 && 010 == 8", true],
  ["0 && 1 / 0", false],
  ["V > 2 ? -1 < 0 : 0", true],
  ["'a' == 97 && 10UL % 4 <= 2 && __IDL2TS__", true],
])("#if %s is %s", async (condition, expected) => {
  const root = await generate(
    `#if ${condition}\nconst boolean B = TRUE;\n#else\nconst boolean B = FALSE;\n#endif`,
    { define: { V: 3 } },
  );
  expect(root.B).toBe(expected);
});

test("takes one branch, and ignores whatever is in the others", async () => {
  const root = await generate(`
    #if 0
      it's not "IDL at all $ 1.2.3
      #if 1 / 0
      #bogus
      #else
      #error no
      #endif
    #elif 1
      const long A = 1;
    #elif 1
      const long A = 2;
    #else
      const long A = 3;
    #endif // done`);
  expect(root.A).toBe(1);
});

test("keeps true positions after includes, macros, comments and joined lines", async () => {
  const { diagnostics } = await tryCompile(
    {
      "a.idl":
        '#include "b.idl"\n#line 100 "elsewhere"\n/* two\nlines */ #define LONG_NAME \\\n  long\nstruct S { LONG_NAME x; Nope y; BAD z; };',
      "b.idl": "#define BAD Missing\n",
    },
    { inputs: ["a.idl"] },
  );
  expect(diagnostics).toMatchObject([
    { file: "a.idl", line: 6, column: 25, endColumn: 29 },
    { file: "a.idl", line: 6, column: 33, related: [{ file: "b.idl", line: 1, column: 9 }] },
  ]);
});

test("looks for a quoted include beside the file first, and for an angled one last", async () => {
  const files = {
    "src/a.idl": '#include "q.idl"\n#include <sub dir/n.idl>\n#define WHICH "m.idl"\n#include WHICH\n',
    "src/q.idl": "const long Q = 1;",
    "src/sub dir/n.idl": "const long N = 1;",
    "inc/q.idl": "const long Q = 2;",
    "inc/sub dir/n.idl": "const long N = 2;",
    "inc/m.idl": "const long M = 2;",
  };
  expect(await generate(files, { inputs: ["src/a.idl"], include: ["inc"] })).toMatchObject({
    Q: 1,
    N: 2,
    M: 2,
  });
});

test("includes a file inside a module, and again with other macros", async () => {
  const files = {
    "a.idl":
      '#define T long\nmodule a {\n#include "t.inc"\n};\n#undef T\n#define T string\nmodule b {\n#include "t.inc"\n};',
    "t.inc": "struct Box { T content; };",
  };
  const { a, b } = await generate(files);
  expect([a.Box.create(), b.Box.create()]).toEqual([{ content: 0 }, { content: "" }]);
});

test("starts each input with fresh macros, so a guard copied between files hides nothing", async () => {
  const guarded = (text) => `#ifndef GUARD\n#define GUARD\n${text}\n#endif`;
  const root = await generate({
    "a.idl": guarded("#define N 1\nconst long A = N;"),
    "b.idl": guarded("const long N = 2;"),
  });
  expect(root).toMatchObject({ A: 1, N: 2 });
});

test("takes files without guards that include each other, or are included many times over", async () => {
  const files = { "f0.idl": '#include "f40.idl"\nconst long C0 = 0;' };
  for (let n = 1; n <= 40; n++)
    files[`f${n}.idl`] = `#include "f${n - 1}.idl"\n#include "f${n - 1}.idl"\nconst long C${n} = ${n};`;
  expect(await generate(files)).toMatchObject({ C0: 0, C40: 40 });
});

test("honours #pragma once", async () => {
  const files = {
    "a.idl": 'struct S {\n#include "m.inc"\n#include "m.inc"\n};',
    "m.inc": "#pragma once\nlong x;",
  };
  expect((await generate(files)).S.create()).toEqual({ x: 0 });
});

test.each([
  ["#if 1\n", "1:2 invalid-directive"],
  ["#endif", "1:2 invalid-directive"],
  ["#if 1\n#else\n#else\n#endif", "3:2 invalid-directive"],
  ["#if 1 +\n#endif", "1:2 invalid-directive"],
  ["#if 1 / 0\n#endif", "1:2 invalid-directive"],
  ["#inclde <a>", "1:2 invalid-directive"],
  ["#include", "1:2 invalid-directive"],
  ["#define F(a,) a", "1:9 invalid-directive"],
  ["#define F(a) a\nconst long A = F(1, 2) 1;", "2:16 invalid-macro-use"],
  ["#error not for this target", "1:2 error-directive"],
  ["#warning old", "1:2 warning-directive"],
  ["#define A 1\n#define A 1\n#define A 2", "3:9 macro-redefined"],
  ["/* open", "1:1 invalid-token"],
])("reports %j", async (source, expected) => {
  expect(await diagnose(source)).toEqual([expected]);
});
