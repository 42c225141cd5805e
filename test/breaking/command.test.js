import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { MAIN, project, run } from "../support/command.js";

const OLD = "@final struct Pump { long rpm; };\n";
const NEW = "\n@final struct Pump { long rpm; long hours; };\n";

const findingsOf = ({ stderr }) =>
  stderr
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
const placesOf = (result) =>
  findingsOf(result).map(({ code, file, related }) =>
    [code, file, ...related.map((one) => one.file)].join(" "),
  );

describe("against a folder", () => {
  test("prints diagnostics in each style, writes nothing, and loads neither ts-morph nor prettier", () => {
    const loaded = `process.on("exit", () => console.log(Object.keys(require.cache).join()));`;
    const { idl2ts, list } = project({ "old/a.idl": OLD, "new/a.idl": NEW, "loaded.cjs": loaded });
    const pretty = idl2ts("breaking new --against old", { node: ["--require", "./loaded.cjs"] });
    expect(pretty.status).toBe(1);
    expect(pretty.stderr).toMatch(
      /^new\/a.idl:2:37: error\[wire-member-added\]: `Pump.hours`[^]*^old\/a.idl:1:15: the old[^]*help:/m,
    );
    expect(pretty.stdout).toContain("1 type of old compared: 1 breaking change");
    expect(pretty.stdout).toContain("commander");
    expect(pretty.stdout).not.toMatch(/ts-morph|prettier|handlebars/);
    expect(findingsOf(idl2ts("breaking new --against old --diagnostics json"))).toMatchObject([
      { topicTypes: ["Pump"] },
    ]);
    expect(idl2ts("breaking new --against old --diagnostics github").stderr).toMatch(
      /^::error file=new\/a.idl,line=2,.*title=wire-member-added::/,
    );
    expect(list("new")).toEqual(["a.idl"]);
  });

  test("takes it for the inputs' folder or for the whole project, includes and all", () => {
    const user = '#include "pump.idl"\nstruct Site { Pump pump; };';
    const { idl2ts } = project({
      ...{ "idl/a.idl": user, "idl/b.idl": "struct B { long b; };", "common/pump.idl": NEW },
      ...{ "v1/idl/a.idl": user, "v1/idl/b.idl": "struct B { long b; };", "v1/common/pump.idl": OLD },
    });
    const found = ["wire-member-added common/pump.idl v1/common/pump.idl"];
    for (const args of [
      "idl/a.idl -I common --against v1",
      "common --against v1/common",
      "common/*.idl --against v1/common/pump.idl",
      ". -I common --against v1",
    ])
      expect(placesOf(idl2ts(`breaking ${args} --diagnostics json`)), args).toEqual(found);
  });

  test("does not take a dependency that is no longer used for a removed type", () => {
    const { idl2ts } = project({
      "old/a.idl": '#include "lib.idl"\n' + OLD,
      "new/a.idl": OLD,
      "vendor/lib.idl": "struct Lib { long a; };",
    });
    expect(idl2ts("breaking new --against old -I vendor")).toMatchObject({ status: 0, stderr: "" });
  });

  test("finds a ROS package by its name there, with the standard ones that it uses", () => {
    const { idl2ts } = project({
      "src/my_msgs/msg/Pump.msg": "std_msgs/Header header\nint64 rpm",
      "old/my_msgs/msg/Pump.msg": "std_msgs/Header header\nint32 rpm",
      "other/a.idl": OLD,
    });
    expect(placesOf(idl2ts("breaking my_msgs -I src --ros jazzy --against old --diagnostics json"))).toEqual([
      "wire-type-changed src/my_msgs/msg/Pump.msg old/my_msgs/msg/Pump.msg",
    ]);
    expect(idl2ts("breaking my_msgs -I src --ros jazzy --against other")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("other has no old version of the inputs"),
    });
  });

  test("fails if either version has an error, or the folder has no interface file", () => {
    const { idl2ts } = project({ "good/a.idl": OLD, "bad/a.idl": "struct {", "empty/notes.txt": "" });
    for (const [args, text] of [
      ["good --against bad", "in bad; nothing was compared"],
      ["bad --against good", "in the inputs; nothing was compared"],
      ["good --against empty", "in empty; nothing was compared"],
    ])
      expect(idl2ts(`breaking ${args}`)).toMatchObject({ status: 1, stdout: expect.stringContaining(text) });
  });
});

test("the config has the flags and the waivers, and a build ignores them", () => {
  const waive = [{ rule: "wire-member-added", type: "Pump", reason: "not yet released" }, { type: "Gone" }];
  const config = (breaking) => ({ "idl2ts.config.json": JSON.stringify({ inputs: ["new"], breaking }) });
  const { idl2ts, write } = project({
    "old/a.idl": OLD,
    "new/a.idl": NEW,
    ...config({ against: "old", level: "code", waive }),
  });
  expect(placesOf(idl2ts("breaking --diagnostics json", { cwd: "new" }))).toEqual([
    "code-member-added a.idl ../old/a.idl",
  ]);
  expect(idl2ts("breaking --level wire")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/1 waived[^]*Gone waives nothing/),
  });
  for (const [breaking, text] of [
    [{}, "pass --against"],
    [{ waive: [{ rule: "wire-member-aded" }] }, "did you mean `wire-member-added`?"],
    [{ waive: [{ reason: "all" }] }, "`breaking.waive[0]` must have"],
    [{ levle: "code" }, "unknown option `breaking.levle`"],
  ]) {
    write(config(breaking));
    expect(idl2ts("breaking")).toMatchObject({ status: 2, stderr: expect.stringContaining(text) });
  }
});

test("a folder called breaking still compiles", () => {
  const { idl2ts, list } = project({ "breaking/a.idl": NEW, "old/a.idl": OLD });
  expect(idl2ts("breaking -o gen --no-format").status).toBe(0);
  expect(list("gen")).toContain("index.ts");
  expect(idl2ts("breaking breaking --against=old").stderr).toContain("wire-member-added");
});

describe.skipIf(spawnSync("git", ["--version"]).status !== 0)("against a git revision", () => {
  function repository(files) {
    const made = project({ ".gitignore": "node_modules\ninstall\n", ...files });
    const settings = [
      "user.name=test",
      "user.email=",
      "commit.gpgsign=false",
      "tag.gpgsign=false",
      "protocol.file.allow=always",
    ];
    const git = (args, cwd = ".") =>
      run("git", [...settings.flatMap((one) => ["-c", one]), ...args.split(" ")], {
        cwd: made.at(cwd),
      }).trim();
    const commit = (cwd) => ["add -A", "commit -qm step"].map((args) => git(args, cwd));
    git("-c init.defaultBranch=main init -q");
    commit();
    return { ...made, git, commit };
  }

  test("takes a branch, a tag, an id or a relative one, from a subfolder", () => {
    const { idl2ts, git, commit, write } = repository({ "app/idl/a b.idl": OLD });
    git("tag -am release v1");
    git("checkout -qb work");
    write({ "app/idl/a b.idl": NEW });
    commit();
    for (const revision of ["main", "v1", git("rev-parse --short main"), "HEAD~1"]) {
      const result = idl2ts(`breaking idl --against ${revision} --diagnostics json`, { cwd: "app" });
      expect(placesOf(result)).toEqual([`wire-member-added idl/a b.idl ${revision}:app/idl/a b.idl`]);
    }
    expect(idl2ts("breaking app --against HEAD").status).toBe(0);
    expect(git("status --short")).toBe("");
  });

  test("reads what git does not keep from the disk, and follows links into the revision", () => {
    const outside = project({ "far.idl": "struct Far { long a; };" });
    const includes = ["far.idl", "built.idl", "pump.idl"].map((name) => `#include "${name}"\n`).join("");
    const { idl2ts, write, at } = repository({
      "idl/a.idl": includes,
      "install/built.idl": "struct Built { long a; };",
      "packages/pump/pump.idl": OLD,
    });
    fs.symlinkSync(at("packages/pump"), at("node_modules/pump"), "junction");
    write({ "packages/pump/pump.idl": NEW });
    expect(
      placesOf(
        idl2ts(
          `breaking idl -I ${outside.folder} -I install -I node_modules/pump --against main --diagnostics json`,
        ),
      ),
    ).toEqual(["wire-member-added node_modules/pump/pump.idl main:packages/pump/pump.idl"]);
    expect(idl2ts("breaking install --against main")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("git ignores the inputs"),
    });
  });

  test("reads a submodule at the commit that the revision records", () => {
    const shared = repository({ "idl/pump.idl": OLD });
    const { idl2ts, git, commit, write } = repository({ "a.idl": '#include "shared/idl/pump.idl"' });
    git(`submodule -q add ${shared.folder} shared`);
    commit();
    write({ "shared/idl/pump.idl": NEW });
    commit("shared");
    expect(placesOf(idl2ts("breaking a.idl --against main --diagnostics json"))).toEqual([
      "wire-member-added shared/idl/pump.idl main:shared/idl/pump.idl",
    ]);
  });

  test("notes an input that did not exist then, and finds a file that no longer does", () => {
    const { idl2ts, write, remove } = repository({ "idl/a.idl": OLD, "idl/b.idl": "struct B { long b; };" });
    write({ "more/c.idl": "struct C { string c; };" });
    expect(idl2ts("breaking more --against main")).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("note[input-is-new]"),
    });
    remove("idl/b.idl");
    expect(placesOf(idl2ts("breaking idl more/*.idl --against main --diagnostics json"))).toEqual([
      "input-is-new more/*.idl",
      "wire-type-removed main:idl/b.idl",
    ]);
  });

  test("says why a revision cannot be had, and takes its text as nothing but a name", () => {
    const { idl2ts, git, commit, write, folder, env, at } = repository({ "idl/a.idl": "struct {" });
    const fails = (result, text, status = 2) =>
      expect(result).toMatchObject({ status, stderr: expect.stringContaining(text) });
    write({ "idl/a.idl": OLD });
    commit();
    fails(idl2ts("breaking idl --against HEAD~1"), "HEAD~1:idl/a.idl:1:", 1);
    for (const text of ["nope", "--output=made", "$(touch made)", "main\nmain", "main:idl"])
      fails(idl2ts(["breaking", "idl", `--against=${text}`]), "there is no such commit");
    expect(fs.existsSync(at("made"))).toBe(false);
    git(`clone -q --depth 1 file://${folder} install`);
    fails(idl2ts("breaking idl --against HEAD~1", { cwd: "install" }), "fetch-depth: 0");
    const options = { cwd: folder, env: { ...env, PATH: at("idl") }, encoding: "utf8" };
    fails(
      spawnSync(process.execPath, [MAIN, "breaking", "idl", "--against", "main"], options),
      "git is not installed",
    );
    fails(project({ "a.idl": OLD }).idl2ts("breaking a.idl --against main"), "is no folder");
  });
});
