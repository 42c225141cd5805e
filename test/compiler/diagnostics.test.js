import fs from "node:fs";
import path from "node:path";
import { formatDiagnostic } from "idl2ts";
import { describe, expect, test } from "vitest";
import { CATALOGUE } from "../../dist/compiler/source/catalogue.js";
import { diagnose, tryCompile } from "../support/compile.js";
import { ROOT } from "../support/load.js";

const printed = async (source, options) =>
  (await tryCompile(source, options)).diagnostics.map((one) => formatDiagnostic(one)).join("\n");

test("shows the place, the line with carets, the include chain and a suggestion", async () => {
  const files = {
    "a.idl": '#include "b.idl"',
    "b.idl": '\n#include "c.idl"',
    "c.idl": "struct Point { long x; };\nstruct Line {\n\tPiont from;\n};",
  };
  expect(await printed(files, { inputs: ["a.idl"] })).toBe(
    [
      "c.idl:3:2: error[unknown-name]: cannot find type `Piont`",
      "   3 |     Piont from;",
      "     |     ^^^^^",
      "  included from b.idl:2:10",
      "  included from a.idl:1:10",
      "  help: did you mean `Point`?",
    ].join("\n"),
  );
});

test("shows both of two different definitions", async () => {
  expect(await printed({ "a.idl": "struct S { long x; };", "b.idl": "struct S { short x; };" })).toBe(
    [
      "b.idl:1:8: error[conflicting-definition]: `S` is defined twice, differently",
      "   1 | struct S { short x; };",
      "     |        ^",
      "a.idl:1:8: the other definition",
      "   1 | struct S { long x; };",
      "     |        ^",
    ].join("\n"),
  );
});

test("reports several errors in one run, without follow-on errors", async () => {
  const source = [
    "module m {",
    "  struct A { long x long y; short z; }",
    "  strcut B { long x; };",
    "  struct C { B b1; sequence<long> ; };",
    "  const octet D = 256;",
    "  union U switch (long) { case 1: long a; case 1: long b; };",
    "};",
  ].join("\n");
  expect(await diagnose(source)).toEqual([
    "2:21 syntax-error",
    "2:39 syntax-error",
    "3:3 syntax-error",
    "4:35 syntax-error",
    "5:19 invalid-constant",
    "6:48 duplicate-value",
  ]);
});

test.each([
  ["strcut S { long x; };", "did you mean `struct`?"],
  ["struct S { dobule x; };", "did you mean `double`?"],
  ["module a { struct T { long x; }; }; struct S { T x; };", "did you mean `a::T`?"],
  ["module geo { struct T { long x; }; }; struct S { goe::T x; };", "did you mean `geo::T`?"],
  ["const long LIMIT = 1; typedef long A[LIMT];", "did you mean `LIMIT`?"],
  ["struct S { @optinal long x; };", "did you mean `@optional`?"],
  ["struct S { long case; };", "write `_case`"],
  ["const string S = “x”;", "typographic quote"],
  ["struct S { long serial; };\n#pragma keylist S seriel", "did you mean `serial`?"],
])("helps with %s", async (source, help) => {
  expect(await printed(source)).toContain(help);
});

describe("errors", () => {
  test.each([
    ["struct S { long x; }", "1:21 syntax-error"],
    ["module m { struct S { long x;", "1:30 syntax-error"],
    ["};", "1:1 syntax-error"],
    ["struct S { unsigned x; };", "1:21 syntax-error"],
    ["enum E { };", "1:10 syntax-error"],
    ["enum E { A B };", "1:12 syntax-error"],
    ["struct Größe { long x; };", "1:8 invalid-name"],
    ["struct S { long ___proto__; };", "1:17 invalid-name"],
    ['const string S = "open;\n;', "1:18 invalid-token"],
    ["const long A = 09;", "1:16 invalid-token"],
    ["const char C = 'ab';", "1:16 invalid-token"],
    ["struct S { T x; }; struct T { long y; };", "1:12 used-before-declared"],
    ["const long N = 1; struct S { N x; };", "1:30 wrong-kind"],
    ["struct T; struct S { sequence<T> x; };", "1:31 incomplete-type"],
    ["struct S { S again[2]; };", "1:12 incomplete-type"],
    ["typedef A A;", "1:9 circular-definition"],
    ["const long A = A + 1;", "1:16 circular-definition"],
    ["struct S : S { };", "1:12 circular-definition"],
    ["module m { const long A = 1; }; struct m { long x; };", "1:40 conflicting-definition"],
    ["const long A = 1; const long A = 2;", "1:30 conflicting-definition"],
    ["struct S { long x, x; };", "1:20 duplicate-name"],
    ["enum E { A, @value(0) B };", "1:23 duplicate-value"],
    ["@bit_bound(2) bitmask M { A, B, C };", "1:33 invalid-constant"],
    ["@bit_bound(8) enum E { @value(256) A };", "1:31 invalid-constant"],
    ["bitset B { bitfield<40> x; bitfield<40> y; };", "1:8 invalid-type"],
    ["bitset B { bitfield<9, octet> x; };", "1:24 invalid-type"],
    ["union U switch (float) { case 1: long x; };", "1:17 invalid-type"],
    ["union U switch (octet) { case 256: long x; };", "1:31 invalid-constant"],
    ["enum E { A }; enum F { B }; union U switch (E) { case B: long x; };", "1:55 invalid-constant"],
    ["enum E { A }; struct S : E { };", "1:26 invalid-base"],
    ["@final struct B { }; @mutable struct S : B { };", "1:38 invalid-base"],
    ["typedef long A[0];", "1:16 invalid-constant"],
    ["typedef string<-1> A;", "1:16 invalid-constant"],
    ["typedef fixed<3, 4> A;", "1:18 invalid-constant"],
    ['const long A = "1";', "1:16 invalid-constant"],
    ["const long A = 1.5;", "1:16 invalid-constant"],
    ["const float A = 1e39;", "1:17 invalid-constant"],
    ['const string<2> A = "abc";', "1:21 invalid-constant"],
    ["struct S { @key @optional long x; };", "1:32 invalid-key"],
    ["@final @mutable struct S { };", "1:8 invalid-annotation"],
    ["@extensibility(SOFT) struct S { };", "1:1 invalid-annotation"],
    ["struct S { @id long x; };", "1:12 invalid-annotation"],
    ["struct S { @id(1 2) long x; };", "1:12 invalid-annotation"],
    ["struct S { @range(low = 1) long x; };", "1:12 invalid-annotation"],
    ["struct S { @range(min = 2, max = 1) long x; };", "1:12 invalid-annotation"],
    ["struct S { @max(1) @default(2) long x; };", "1:20 invalid-annotation"],
    ["struct S { @default(300) octet x; };", "1:21 invalid-constant"],
    ["@annotation N { long v; }; @N(w = 1) struct S { };", "1:28 invalid-annotation"],
    ["interface I { void f(); }; interface J : I { void f(); };", "1:51 duplicate-name"],
  ])("%s", async (source, expected) => {
    expect(await diagnose(source)).toEqual([expected]);
    expect((await tryCompile(source)).ok).toBe(false);
  });
});

test("keeps control characters in a source line away from the terminal", async () => {
  expect(await printed("struct S { \x1b[31m x; };")).not.toContain("\x1b");
});

test("quotes only the part of a very long line that matters", async () => {
  const text = await printed(`struct S { ${" ".repeat(5000)}Nope x; };`);
  const [, line, carets] = text.split("\n");
  expect(line.length).toBeLessThan(300);
  expect(line.indexOf("Nope")).toBe(carets.indexOf("^"));
});

test("the manual lists every code, with its severity", () => {
  const section = (page, heading) => fs.readFileSync(path.join(ROOT, "docs", page), "utf8").split(heading)[1];
  const manual = section("diagnostics.md", "## Codes") + section("breaking.md", "## Rules");
  const listed = [...manual.matchAll(/^\| `([a-z\d-]+)` +\| (\w+)/gm)].map(([, code, severity]) => [
    code,
    severity,
  ]);
  expect(listed).toEqual(Object.entries(CATALOGUE).map(([code, { severity }]) => [code, severity]));
});
