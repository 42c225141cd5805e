import fs from "node:fs";
import { compile } from "idl2ts";
import { describe, expect, test } from "vitest";
import { project } from "../support/command.js";
import { succeeded, tryCompile } from "../support/compile.js";
import { loadGenerated } from "../support/load.js";

const manifest = (name) => `<?xml version="1.0"?>\n<package format="3"><name>${name}</name></package>`;
const idl = (owner, name, body) => `module ${owner} { module msg { struct ${name} { ${body} }; }; };`;
const load = async (files, options) => loadGenerated(succeeded(await tryCompile(files, options)).files);

/** The package `base` in a folder, whose one message has one field. */
const base = (folder, field = "right", below = "msg") => ({
  [`${folder}/package.xml`]: manifest("base"),
  [`${folder}/${below}/Tag.msg`]: `bool ${field}`,
});

const USERS = {
  "apps/by_msg/msg/User.msg": "base/Tag tag",
  "apps/by_idl/msg/User.idl": `#include "base/msg/Tag.idl"\n${idl("by_idl", "User", "base::msg::Tag tag;")}`,
};

describe("a package is found by a field, by an include and as an input", () => {
  test.each([
    ["in nested repositories", base("ws/src/group/repo/interfaces/base"), ["ws/src"]],
    ["in a folder of another name", base("ws/src/repo/base-main"), ["ws/src"]],
    ["in a repository of its own name", base("src/base/base"), ["src"]],
    ["with no manifest", { "src/a/b/base/msg/Tag.msg": "bool right" }, ["src"]],
    ["with messages far below msg", base("src/base", "right", "msg/a/b/c"), ["src"]],
    ["with msg in a subfolder", base("src/base", "right", "interfaces/msg"), ["src"]],
    [
      "in an isolated install",
      { ...base("install/base/share/base"), "install/COLCON_IGNORE": "" },
      ["install"],
    ],
    ["in a merged install", base("install/share/base"), ["install"]],
    ["in a share folder", base("opt/jazzy/share/base"), ["opt/jazzy/share"]],
    ["as IDL alone", { "i/base/share/base/msg/Tag.idl": idl("base", "Tag", "boolean right;") }, ["i"]],
    [
      "in a workspace's install",
      { ...base("ws/install/base/share/base"), "ws/install/COLCON_IGNORE": "" },
      ["ws"],
    ],
    [
      "in a workspace's sources, before what was built of them",
      {
        ...base("ws/src/a/b/c/base"),
        ...base("ws/build/base", "built"),
        ...base("ws/log/base", "logged"),
        ...base("ws/install/share/base", "installed"),
      },
      ["ws"],
    ],
    [
      "past ignored copies",
      {
        ...base("src/x/y/base"),
        ...base("src/base", "ignored"),
        "src/base/COLCON_IGNORE": "",
        ...base("src/attic/base", "ignored"),
        "src/attic/AMENT_IGNORE": "",
      },
      ["src"],
    ],
    [
      "when an ignored copy at the top is all there is",
      { ...base("src/base"), "src/base/COLCON_IGNORE": "" },
      ["src"],
    ],
    [
      "past a folder of its name that is another package",
      { ...base("src/x/y"), ...base("src/base", "other"), "src/base/package.xml": manifest("other") },
      ["src"],
    ],
    [
      "past a manifest that is not text",
      { ...base("src/x/base"), "src/a/package.xml": "\0\0\0\0\0" },
      ["src"],
    ],
    ["in an overlay", { ...base("src/repo/base"), ...base("opt/share/base", "underlay") }, ["src", "opt"]],
  ])("%s", async (_, files, include) => {
    for (const input of [...Object.keys(USERS), "base", "base/msg/Tag"]) {
      const root = await load({ ...USERS, ...files }, { inputs: [input], include });
      expect(root.base.msg.Tag.create(), input).toEqual({ right: false });
    }
  });

  test("in an install of links, past cycles and dead links", async () => {
    const { folder, at } = project({ ...USERS, ...base("elsewhere/checkout") });
    fs.mkdirSync(at("ws/install/base/share/base/msg"), { recursive: true });
    for (const file of ["package.xml", "msg/Tag.msg"])
      fs.symlinkSync(at(`elsewhere/checkout/${file}`), at(`ws/install/base/share/base/${file}`));
    for (const [target, link] of [
      [".", "ws/again"],
      ["..", "ws/install/base/share/base/msg/up"],
      ["self", "ws/self"],
      ["gone", "ws/dead"],
    ])
      fs.symlinkSync(target, at(link));
    for (const input of [...Object.keys(USERS), "base"]) {
      const { files } = succeeded(
        await compile({ cwd: folder, inputs: [input], include: ["ws"], format: false }),
      );
      expect(Object.keys(loadGenerated(files).base.msg)).toEqual(["Tag"]);
    }
  });
});

test("IDL includes the files of its own package with no -I", async () => {
  const files = {
    "hand-main/package.xml": manifest("hand"),
    "hand-main/msg/Grip.idl": `#include "hand/msg/Finger.idl"\n${idl("hand", "Grip", "Finger first;")}`,
    "hand-main/msg/parts/Finger.idl": idl("hand", "Finger", "short joint;"),
  };
  for (const inputs of [["hand-main/msg/Grip.idl"], ["hand-main"]])
    expect((await load(files, { inputs, strict: true })).hand.msg.Grip.create()).toEqual({
      first: { joint: 0 },
    });
});

test("a package's name gives each of its interfaces once, and none of a package inside it", async () => {
  const files = {
    ...base("share/base"),
    "share/base/msg/Tag.idl": "broken",
    "share/base/srv/Ask.srv": "---",
    "share/base/srv/Ask_Request.msg": "broken",
    "share/base/test/fixture/package.xml": manifest("fixture"),
    "share/base/test/fixture/msg/Bad.msg": "broken",
  };
  const { msg, srv } = (await load(files, { inputs: ["base"], include: ["share"] })).base;
  expect([Object.keys(msg), Object.keys(srv)]).toEqual([["Tag"], ["Ask", "Ask_Request", "Ask_Response"]]);
});

test("a folder or a file keeps its meaning beside a package of its name", async () => {
  const options = { inputs: ["base"], include: ["share"] };
  for (const file of ["base/a.idl", "base"]) {
    const root = await load({ ...base("share/base"), [file]: "struct S { long a; };" }, options);
    expect(Object.keys(root)).toEqual(["S"]);
  }
});

test.each([
  ["bsae", "did you mean `base`?"],
  ["base/msg/Tga", "did you mean `Tag`?"],
  ["base/srv/Ask", "the package `base` has no srv/Ask.srv"],
  ["something_else", "there is no ROS package `something_else` either"],
])("says why the input %s is not found", async (input, help) => {
  const { diagnostics } = await tryCompile(base("src/base"), { inputs: [input], include: ["src"] });
  expect(diagnostics).toMatchObject([{ code: "input-not-found", help: expect.stringContaining(help) }]);
});
