import { expect, test } from "vitest";
import { project } from "../support/command.js";

const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join("\n");

const PAST_A_LIMIT = {
  "a huge file": () => " ".repeat(17 * 1024 * 1024),
  "a flood of tokens": () => "( ".repeat(8_000_000),
  "deep includes": () =>
    Object.fromEntries(
      Array.from({ length: 300 }, (_, n) => [n ? `${n}.idl` : "a.idl", `#include "${n + 1}.idl"`]),
    ),
  "deep modules": () => "module m {".repeat(50_000),
  "deep sequences": () => `typedef ${"sequence<".repeat(50_000)}`,
  "deep parentheses": () => `const long A = ${"(".repeat(50_000)}`,
  "deep conditions": () => `#if ${"(".repeat(50_000)}\n#endif`,
  "deep macro calls": () => `#define F(x) x\nconst long A = ${"F(".repeat(5000)}1${")".repeat(5000)};`,
  "a long chain of typedefs": () =>
    `typedef long T0;\n${lines(20_000, (n) => `typedef sequence<T${n}> T${n + 1};`)}\nstruct S { T20000 x; };`,
  "a long chain of bases": () => `struct T0 {};\n${lines(20_000, (n) => `struct T${n + 1} : T${n} {};`)}`,
  "macros that double": () =>
    `#define M0 1 +\n${lines(60, (n) => `#define M${n + 1} M${n} M${n}`)}\nconst long A = M60 1;`,
  "a macro that pastes itself": () =>
    `#define P(x) x##x\n#define D(x) P(x)\nconst long ${"D(".repeat(40)}a${")".repeat(40)} = 1;`,
  "a huge integer": () => `const long A = ${"4294967295 * ".repeat(100)}1;`,
  "a huge literal": () => `const long A = ${"9".repeat(5_000_000)};`,
  "a huge string": () => `const string A = "${"a".repeat(2_000_000)}";`,
  "a huge array": () => "struct S { long x[100000][100000]; };",
  "a key that doubles": () =>
    `struct K0 { long x; };\n${lines(40, (n) => `struct K${n + 1} { @key K${n} a, b; };`)}`,
};

test.each(Object.keys(PAST_A_LIMIT))("%s gets a positioned error under a 512 MB heap", (name) => {
  const source = PAST_A_LIMIT[name]();
  const { idl2ts } = project(typeof source === "string" ? { "a.idl": source } : source);
  const { status, stderr } = idl2ts("a.idl -o out", { node: ["--max-old-space-size=512"] });
  expect(stderr).toMatch(/^\w+\.idl:\d+:\d+: error.*(limit|bits)/m);
  expect(status).toBe(1);
});
