// Programs that are bundled into one file, for Node and by mistake for a browser.

import fs from "node:fs";
import vm from "node:vm";
import { build } from "vite";
import { describe, expect, test } from "vitest";
import { project } from "../support/command.js";
import { ALL_PARTS, installed, linesOf, PORTABLE_PARTS, runIn, TOUR } from "./tools.js";

const esbuild = (...flags) => ["esbuild", "tour.js", "--bundle", "--platform=node", ...flags];
const ROLLUP = ["rollup", "tour.js", "-p", "node-resolve", "--inlineDynamicImports"];

const BUNDLERS = {
  "esbuild as ESM": ["app.mjs", esbuild("--format=esm", "--outfile=app.mjs")],
  "esbuild as minified CommonJS": ["app.cjs", esbuild("--format=cjs", "--minify", "--outfile=app.cjs")],
  "esbuild as minified ESM": ["app.mjs", esbuild("--format=esm", "--minify", "--outfile=app.mjs")],
  Rollup: ["app.mjs", [...ROLLUP, "-o", "app.mjs"]],
  "bun build": ["app.mjs", ["bun", "build", "tour.js", "--target=node", "--minify", "--outfile=app.mjs"]],
};

test.each(Object.keys(BUNDLERS))("bundled by %s, a program runs with nothing installed", async (name) => {
  const [file, command] = BUNDLERS[name];
  const source = installed();
  await source.transpile();
  expect((await runIn(source.folder, ...command)).stderr).not.toMatch(/warning|import\.meta/i);
  const { folder, at, remove } = project();
  remove("node_modules");
  fs.copyFileSync(source.at(file), at(file));
  const run = async (...parts) => (await runIn(folder, process.execPath, file, ...parts)).stdout;

  const lines = (await run(...ALL_PARTS)).split(/(?<=\n)/);
  expect(lines.splice(0, PORTABLE_PARTS.length).join("")).toBe(linesOf(PORTABLE_PARTS));
  const binary = `@koromix/koffi-linux-${process.arch}`;
  expect(lines).toEqual(Array(3).fill(expect.stringContaining(`run npm install ${binary}@`)));

  fs.cpSync(source.at(`../node_modules/${binary}`), at(`node_modules/${binary}`), { recursive: true });
  expect(await run("sharedMemory", "blockingUnix")).toBe(linesOf(["sharedMemory", "blockingUnix"]));
});

test("Bun runs its own bundle", async () => {
  const { run } = installed();
  await run("bun", "build", "tour.js", "--target=bun", "--outfile=app.js");
  expect(await run("bun", "app.js", "blocking")).toBe(`blocking: ${TOUR.blocking}\n`);
});

test("a bundle that both requires and imports an entry has it once", async () => {
  const { run } = installed({
    "main.js":
      'import { DdsError } from "idl2ts/dds"; import other from "./other.cjs"; console.log(other === DdsError);',
    "other.cjs": 'module.exports = require("idl2ts/ros2").DdsError;',
  });
  await run("esbuild", "main.js", "--bundle", "--platform=node", "--outfile=app.cjs");
  expect(await run(process.execPath, "app.cjs")).toBe("true\n");
});

const FOR_BROWSERS = {
  esbuild: ({ run }) =>
    run("esbuild", "main.js", "--bundle", "--platform=browser", "--log-level=error", "--outfile=app.js"),
  Vite: ({ folder: root }) =>
    build({
      root,
      configFile: false,
      logLevel: "silent",
      build: {
        outDir: ".",
        emptyOutDir: false,
        lib: { entry: "main.js", formats: ["iife"], name: "app", fileName: () => "app.js" },
      },
    }),
};

describe.each(Object.keys(FOR_BROWSERS))("bundled for a browser by %s", (bundler) => {
  async function bundled(main) {
    const made = installed({ "main.js": main });
    await FOR_BROWSERS[bundler](made);
    return made;
  }

  test.each([
    ["idl2ts/dds", "DomainParticipant"],
    ["idl2ts/dds/sync", "DomainParticipant"],
    ["idl2ts/dds/testing", "createTestNetwork"],
    ["idl2ts/ros2", "Node"],
    ["idl2ts", "compile"],
  ])("%s says that it needs Node", async (entry, name) => {
    const { at } = await bundled(`import { ${name} } from "${entry}"; console.log(${name});`);
    const page = { TextEncoder, TextDecoder };
    expect(() => vm.runInNewContext(fs.readFileSync(at("app.js"), "utf8"), page)).toThrow(
      /idl2ts.* cannot run in a browser: Node\.js/,
    );
  });

  test("it runs where Node is there after all, as in an Electron window", async () => {
    const { at, run } = await bundled(`import { Node } from "idl2ts/ros2";
      Node.create("window", { domainId: 139 }).then((node) => node.close()).then(() => console.log("ran"));`);
    fs.renameSync(at("app.js"), at("app.cjs"));
    expect(await run(process.execPath, "app.cjs")).toBe("ran\n");
  });
});
