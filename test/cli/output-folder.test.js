import fs from "node:fs";
import * as prettier from "prettier";
import { expect, test } from "vitest";
import { project } from "../support/command.js";
import { ROOT } from "../support/load.js";

const SOURCES = {
  "idl2ts.config.json": JSON.stringify({ inputs: ["idl"], outDir: "out" }),
  "idl/a.idl": "module a { struct A { long x; }; };",
  "idl/b.idl": "module b { module deep { struct B { long x; }; }; };",
};

function built() {
  const made = project(SOURCES);
  expect(made.idl2ts().status).toBe(0);
  return made;
}

test("rewrites only the files that change", () => {
  const { idl2ts, list, at, write } = built();
  for (const file of list("out")) fs.utimesSync(at(`out/${file}`), 1, 1);
  write({ "idl/a.idl": "module a { struct A { short x; }; };" });
  idl2ts();
  expect(list("out").filter((file) => fs.statSync(at(`out/${file}`)).mtimeMs !== 1000)).toEqual([
    ".idl2ts-manifest",
    "a/codec.ts",
  ]);
});

test("an unchanged run loads no compiler, and still prints the warnings", () => {
  const { idl2ts, write, at } = project({
    ...SOURCES,
    "idl/c.idl": "enum E { A = 1 };",
    "spy.cjs":
      "process.on('exit', () => console.log(Object.keys(require.cache).some((file) => /ts-morph/.test(file))));",
  });
  const spied = () => idl2ts("", { node: ["-r", at("spy.cjs")] });
  const [first, second] = [spied(), spied()];
  expect([first.stdout, second.stdout]).toEqual([
    expect.stringMatching(/true\n$/),
    expect.stringMatching(/up to date.*\nfalse\n$/),
  ]);
  expect(second.stderr).toBe(first.stderr);
  for (const change of [
    { "idl/new.idl": "const long N = 1;" },
    { ".prettierrc": '{ "semi": false }' },
    { "out/a/index.ts": "" },
  ]) {
    write(change);
    expect(spied().stdout).toMatch(/[1-9]\d* files? written/);
  }
});

test("removes output that has lost its source, and nothing else", () => {
  const { idl2ts, list, write, remove, read } = built();
  write({ "out/b/notes.md": "mine", "out/b/deep/index.ts": `${read("out/b/deep/index.ts")}// mine\n` });
  remove("idl/b.idl");
  expect(idl2ts()).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("out/b/deep/index.ts:1:1: note[output-kept]"),
  });
  expect(list("out")).toEqual([
    ".idl2ts-manifest",
    "a/codec.ts",
    "a/index.ts",
    "b/deep/index.ts",
    "b/notes.md",
    "index.ts",
  ]);
});

test.each([["out/a/index.ts"], ["out/a"], ["out/index.ts/file"], ["out"]])(
  "does not overwrite the user's %s",
  (file) => {
    const { idl2ts, contents } = project({ ...SOURCES, [file]: "mine" });
    const before = file === "out" ? undefined : contents("out");
    expect(idl2ts()).toMatchObject({ status: 1, stderr: expect.stringContaining("error[output-conflict]") });
    if (before) expect(contents("out")).toEqual(before);
  },
);

test("does not write through a link in the output folder", () => {
  const { idl2ts, at, list } = project({ ...SOURCES, "elsewhere/keep": "", "out/keep": "" });
  fs.symlinkSync(at("elsewhere"), at("out/a"));
  expect([idl2ts().status, list("elsewhere")]).toEqual([1, ["keep"]]);
});

test("--check lists what is missing, stale or edited, and writes nothing", () => {
  const { idl2ts, write, remove, contents, read } = built();
  expect(idl2ts("--check").status).toBe(0);
  write({
    "idl/a.idl": "module a { struct A { short x; }; };",
    "out/index.ts": `${read("out/index.ts")}// mine\n`,
  });
  remove("out/b/index.ts");
  const before = contents("out");
  const { status, stderr } = idl2ts("--check");
  expect(stderr.match(/^out\/\S+?(?=:)|(?<=\]: )\w+/gm)).toEqual([
    "out/a/codec.ts",
    "stale",
    "out/b/index.ts",
    "missing",
    "out/index.ts",
    "edited",
  ]);
  expect([status, contents("out")]).toEqual([1, before]);
});

test("--check takes a checkout with other line ends", () => {
  const { idl2ts, write, contents } = built();
  write(
    Object.fromEntries(
      Object.entries(contents("out")).map(([file, text]) => [`out/${file}`, text.replaceAll("\n", "\r\n")]),
    ),
  );
  expect(idl2ts("--check").status).toBe(0);
});

test.each([0, 1, 3])("a run that is killed after %i renames is mended by the next", (renames) => {
  const { idl2ts, write, remove, contents, at } = built();
  remove("idl/b.idl");
  write({
    "idl/c.idl": "module c { struct C { long x; }; };",
    "die.cjs": `const fs = require("fs"), rename = fs.renameSync; let left = ${renames};
      fs.renameSync = (...args) => (left-- > 0 ? rename(...args) : process.kill(process.pid, "SIGKILL"));`,
  });
  expect(idl2ts("", { node: ["-r", at("die.cjs")] }).signal).toBe("SIGKILL");
  expect([idl2ts().status, idl2ts("-o fresh").status]).toEqual([0, 0]);
  expect(contents("out")).toEqual(contents("fresh"));
});

test("the output depends on neither the folder nor the order of the inputs", () => {
  const files = {
    "x.idl": "module m { struct X { long a; }; }; module Up { const long A = 1; };",
    "y.idl": "module m { struct Y { long a; }; }; module up { const long A = 2; };",
  };
  const one = project(files);
  const other = project({ "é x/z.idl": files["x.idl"], "é x/a.idl": files["y.idl"] });
  one.idl2ts("x.idl y.idl -o out");
  one.idl2ts("y.idl x.idl -o reversed");
  other.idl2ts([other.at("é x/z.idl"), "é x/a.idl", "-o", "deep/er/out"]);
  expect(one.contents("reversed")).toEqual(one.contents("out"));
  expect(other.list("deep/er/out")).toEqual(one.list("out"));
  expect(one.read("out/up$/index.ts")).toContain("A = 2");
});

test.each([
  [{}, /^import \* as cdr from "idl2ts\/cdr";$/m],
  [
    { semi: false, singleQuote: true, useTabs: true, trailingComma: "none" },
    /^import \* as cdr from 'idl2ts\/cdr'$/m,
  ],
  [
    { endOfLine: "crlf", tabWidth: 4, printWidth: 50, bracketSpacing: false, quoteProps: "consistent" },
    /;\r\n/,
  ],
])("follows the prettier config %j, and passes its check", async (config, sign) => {
  const { idl2ts, contents, at } = project({ ".prettierrc": JSON.stringify(config) });
  idl2ts([`${ROOT}/idl-samples`, "-o", "out"]);
  const files = contents("out");
  expect(files["fleet/codec.ts"]).toMatch(sign);
  for (const [file, text] of Object.entries(files).filter(([name]) => name.endsWith(".ts"))) {
    expect(await prettier.format(text, { ...config, filepath: at(`out/${file}`) }), file).toBe(text);
  }
});

test("a broken prettier config is an error that names the way out", () => {
  const { idl2ts } = project({ ...SOURCES, ".prettierrc": '{ "tabWidth": "wide" }' });
  expect(idl2ts()).toMatchObject({ status: 1, stderr: expect.stringContaining("--no-format") });
});
