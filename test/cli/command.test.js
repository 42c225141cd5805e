import { expect, test } from "vitest";
import { project } from "../support/command.js";

const POINT = "module geo { struct Point { double x; }; };";

test("compiles, and prints one line", () => {
  const { idl2ts, list } = project({ "a.idl": POINT });
  const { status, stdout, stderr } = idl2ts("a.idl -o out");
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(/^idl2ts: 1 type in out: 3 files written, 0 unchanged, 0 removed \([\d.]+ s\)\n$/);
  expect(list("out")).toEqual([".idl2ts-manifest", "geo/codec.ts", "geo/index.ts", "index.ts"]);
});

test("--help has examples, and --version a number", () => {
  const { idl2ts } = project();
  expect(idl2ts("--help")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Examples:\n +idl2ts /),
  });
  expect(idl2ts("--version")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/),
  });
});

test.each([
  ["", "no inputs"],
  ["a.idl", "no output folder"],
  ["a.idl -o out --strcit", "--strict"],
  ["a.idl -o out --default-extensibility soft", "final, appendable, mutable"],
  ["a.idl -o out --check --watch", "cannot be used with"],
  ["a.idl -o out -D 1=2", "`define` must be"],
  ["--config none.json", "none.json: there is no such config file"],
])("wrong usage exits with 2: %j", (args, message) => {
  const { status, stderr } = project({ "a.idl": POINT }).idl2ts(args);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^ +at /m);
  expect(status).toBe(2);
});

test("an error exits with 1, shows the line without colour, and writes nothing", () => {
  const { idl2ts, list } = project({
    "a.idl": '#include "b.idl"',
    "b.idl": "struct S { dobule x; };",
    "out/mine": "",
  });
  const { status, stderr } = idl2ts("a.idl -o out");
  expect(stderr.trimEnd().split("\n")).toEqual([
    "b.idl:1:12: error[unknown-name]: cannot find type `dobule`",
    "   1 | struct S { dobule x; };",
    "     |            ^^^^^^",
    "  included from a.idl:1:10",
    "  help: did you mean `double`?",
  ]);
  expect([status, list("out")]).toEqual([1, ["mine"]]);
});

test("prints diagnostics as JSON and for GitHub", () => {
  const { idl2ts } = project({ "idl/a,b.idl": "enum E { A = 1 };\nstruct S { T x; };" });
  const lines = (style) =>
    idl2ts(`. -o out --diagnostics ${style}`, { cwd: "idl" }).stderr.trim().split("\n");
  expect(lines("json").map((line) => JSON.parse(line))).toMatchObject([
    { severity: "warning", code: "nonstandard-syntax", file: "a,b.idl", line: 1 },
    { severity: "error", code: "unknown-name", line: 2, column: 12, endColumn: 13 },
  ]);
  expect(lines("github")[1]).toBe(
    "::error file=idl/a%2Cb.idl,line=2,col=12,endColumn=13,title=unknown-name::cannot find type `T`",
  );
});

test("a terminal gets colour, and progress on a long run", () => {
  const { idl2ts, at } = project({
    "a.idl": "enum E { A = 1 };",
    "terminal.cjs":
      "process.stderr.isTTY = true; process.env.TERM = 'xterm'; let now = 0; performance.now = () => (now += 1000);",
  });
  const { stderr } = idl2ts("a.idl -o out", { node: ["-r", at("terminal.cjs")] });
  expect(stderr).toContain("\r\x1b[Kidl2ts: generating module 1 of 1");
  expect(stderr).toContain("\x1b[33mwarning[nonstandard-syntax]");
});

test("expands globs itself, and leaves out what `!` names", () => {
  const types = ["idl/a.idl", "idl/deep/b.IDL", "idl/old/c.idl", "other/d.idl"];
  const { idl2ts, read } = project(
    Object.fromEntries(types.map((file, n) => [file, `const long C${n} = 1;`])),
  );
  expect(idl2ts(["idl/**/*.{idl,IDL}", "!**/old/**", "-o", "out"]).status).toBe(0);
  expect(read("out/index.ts").match(/C\d/g)).toEqual(["C0", "C1"]);
  expect(idl2ts(["nothing/*.idl", "-o", "out"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("input-not-found"),
  });
});

const CONFIG = { inputs: ["idl"], outDir: "gen", include: ["vendor"], define: { SIZE: 3 } };
const SOURCES = {
  "idl/a.idl": "#include <v.idl>\nconst long N = SIZE + V;",
  "vendor/v.idl": "#define V 10",
  "src/keep": "",
};

test.each([
  [
    "idl2ts.config.js",
    `import { defineConfig } from "idl2ts"; export default defineConfig(${JSON.stringify(CONFIG)});`,
  ],
  ["idl2ts.config.cjs", `module.exports = ${JSON.stringify(CONFIG)};`],
  ["idl2ts.config.json", `\ufeff${JSON.stringify(CONFIG)}`],
  ["idl2ts.config.json", `// Why.\n${JSON.stringify(CONFIG).slice(0, -1)}, /* "outDir": "//" */ }`],
  ["package.json", JSON.stringify({ type: "module", idl2ts: CONFIG })],
])("finds %s from a folder below, and lets flags override it", (name, text) => {
  const { idl2ts, read } = project({ ...SOURCES, [name]: text });
  expect(idl2ts("", { cwd: "src" }).stderr).toBe("");
  expect(read("gen/index.ts")).toContain("N = 13;");
  idl2ts("-D SIZE=5");
  expect(read("gen/index.ts")).toContain("N = 15;");
});

test.each([
  [
    "idl2ts.config.json",
    '{ "outdir": "x" }',
    "idl2ts.config.json: unknown option `outdir`; did you mean `outDir`?",
  ],
  [
    "idl2ts.config.json",
    '{ // why\n "inputs": ["a"]\n "outDir": "b" }',
    "idl2ts.config.json:3:2: comma expected",
  ],
  ["idl2ts.config.json", "{} /* open", "idl2ts.config.json:1:4: unexpected end of comment"],
  ["idl2ts.config.json", '{ "inputs": "a" }', "`inputs` must be an array of paths"],
  ["idl2ts.config.js", "export const x = 1;", "idl2ts.config.js: it has no default export"],
  ["idl2ts.config.js", "throw new Error('no');", "idl2ts.config.js: no"],
])("says what is wrong with %s: %j", (name, text, message) => {
  expect(project({ [name]: text }).idl2ts()).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
