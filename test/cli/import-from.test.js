// Two packages, of which one imports what the other has generated.

import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { project, run } from "../support/command.js";
import { succeeded, tryCompile, typeCheck } from "../support/compile.js";
import { loadGenerated, lookUp, ROOT } from "../support/load.js";

const GEOMETRY = `module geometry {
  enum Unit { METRE, FOOT }; bitset Flags { bitfield<3> level; }; typedef sequence<string, 2> Tags;
  @final struct Point { double x; Unit unit; };
  struct Named { @key string name; Tags tags; };
  module class { union Shape switch (Unit) { case METRE: Point at; }; };
  struct Unused { long n; };
};`;
const APP = `#include "geometry.idl"
module app {
  const geometry::Unit USUAL = geometry::FOOT;
  @final struct Plain { geometry::Point at; geometry::Unit unit; };
  struct Site : geometry::Named { geometry::Flags flags; sequence<geometry::Point> corners; };
  @mutable struct Plan { @key geometry::Named owner; @key geometry::class::Shape shape; Plain origin; };
};`;
const SOURCES = { "geometry.idl": GEOMETRY, "app.idl": APP };

const SITE = { name: "é", tags: ["a"], flags: { level: 5 }, corners: [{ x: 1.5, unit: 1 }] };
const PLAN = {
  owner: { name: "n", tags: ["b"] },
  shape: { case: "at", value: { x: 2 } },
  origin: { unit: 1 },
};

/** Both output folders side by side, with `app` importing `geometry`. */
async function twoPackages(geometry = GEOMETRY) {
  const generate = async (files, options) =>
    [...succeeded(await tryCompile(files, { views: true, ...options })).files].map(([name, text]) => [
      `${options.outDir}/${name}`,
      text,
    ]);
  return new Map([
    ...(await generate(geometry, { outDir: "common" })),
    ...(await generate(SOURCES, {
      outDir: "gen",
      inputs: ["app.idl"],
      importFrom: { geometry: "./common" },
    })),
    ["both.ts", 'export * as common from "./common/index.js"; export * as gen from "./gen/index.js";'],
  ]);
}

describe("a module that another package has generated", async () => {
  const files = await twoPackages();
  const { common, gen } = loadGenerated(files, "both.js");
  const whole = loadGenerated(succeeded(await tryCompile(SOURCES)).files);

  test("is not generated again, and has one identity", () => {
    typeCheck(files);
    expect([...files.keys()].filter((name) => name.startsWith("gen/geometry"))).toEqual([]);
    expect(files.get("gen/other-packages/geometry/codec.ts")).not.toMatch(/Unused|writeString/);
    expect(gen.geometry).toBe(common.geometry);
  });

  test.each([
    ["app::Site", SITE],
    ["app::Plan", PLAN],
  ])("gives %s the bytes, keys and JSON that one run gives", (name, init) => {
    const [split, single] = [gen, whole].map((root) => lookUp(root, name));
    const value = single.create(init);
    expect(split.create(init)).toEqual(value);
    for (const encoding of ["xcdr1", "xcdr2"]) {
      expect(split.encode(value, { encoding })).toEqual(single.encode(value, { encoding }));
      expect(split.decode(single.encode(value, { encoding }))).toEqual(value);
    }
    expect(split.keyHash(value)).toEqual(single.keyHash(value));
    expect(split.fromJson(single.toJson(value))).toEqual(value);
    expect(split.descriptor).toEqual(single.descriptor);
  });

  test.each([
    [GEOMETRY.replace("double x", "float x"), "geometry::Point is different in ../../../common/index.js"],
    [GEOMETRY.replace("METRE, FOOT", "FOOT, METRE"), "geometry::Unit is different"],
    [GEOMETRY.replaceAll("Point", "Spot"), "has no geometry::Point"],
  ])("is refused if it came from other files: %#", async (geometry, message) => {
    const { Site } = loadGenerated(await twoPackages(geometry), "both.js").gen.app;
    expect(() => Site.encode(SITE)).toThrow(message);
  });
});

test("a misspelt module is an error", async () => {
  const { diagnostics } = await tryCompile(SOURCES, { importFrom: { geometri: "@acme/geometry" } });
  expect(diagnostics.at(-1)).toMatchObject({ code: "unknown-name", help: "did you mean `geometry`?" });
});

test("a package needs only its main entry, and may have its own copy of the runtime", () => {
  const home = "node_modules/@acme/geometry";
  const { idl2ts, at, folder } = project({
    ...SOURCES,
    [`${home}/package.json`]: '{ "type": "module", "exports": "./gen/index.js" }',
    "main.js": `import { app } from "./gen/index.js";
      const site = ${JSON.stringify(SITE)};
      console.log(JSON.stringify(app.Site.decode(app.Site.encode(site))));
      try { app.Site.encode({ ...site, corners: [{ x: "1" }] }); } catch (error) { console.log(error.path); }`,
  });
  for (const part of ["package.json", "dist"])
    fs.cpSync(path.join(ROOT, part), at(`${home}/node_modules/idl2ts/${part}`), { recursive: true });
  fs.symlinkSync(path.join(ROOT, "node_modules"), at(`${home}/node_modules/idl2ts/node_modules`), "junction");
  expect(idl2ts(`geometry.idl -o ${home}/gen --emit js --no-format`).status).toBe(0);
  expect(idl2ts("app.idl -o gen --emit js --no-format --import-from geometry=@acme/geometry").status).toBe(0);
  expect(run(process.execPath, ["main.js"], { cwd: folder })).toBe(
    `${JSON.stringify(SITE)}\nSite.corners[0].x\n`,
  );
});

test("a path in a config file starts from that file", () => {
  const config = { inputs: ["app.idl"], outDir: "gen", importFrom: { geometry: "./common" }, format: false };
  const { idl2ts, read } = project({ ...SOURCES, "idl2ts.config.json": JSON.stringify(config), "src/a": "" });
  expect(idl2ts("", { cwd: "src" }).status).toBe(0);
  expect(read("gen/app/index.ts")).toContain('from "../../common/index.js"');
});
