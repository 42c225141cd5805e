import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "vite";
import { expect, test } from "vitest";
import { project, start } from "../support/command.js";

const MARKS = [
  "class FrameTree",
  "class StaticSender",
  "tf2_msgs::",
  "geometry_msgs::",
  "class Lifecycle ",
  "lifecycle_msgs::",
];

const FILES = {
  "log.js": `import fs from "node:fs";
    export function load(url, context, next) {
      if (url.includes("/dist/")) fs.appendFileSync("loaded.txt", url + "\\n");
      return next(url, context);
    }`,
  "main.js": `import { register } from "node:module";
    register("./log.js", import.meta.url);
    const { createTestNetwork } = await import("idl2ts/dds/testing");
    const { Node } = await import("idl2ts/ros2");
    const network = createTestNetwork();
    const node = await Node.create("lean", { transports: [network.transport] });
    await node[process.argv[2]]();
    await network.advanceUntil(node.close());`,
};

test.each([
  ["now", []],
  ["createTransformBuffer", ["class FrameTree", "tf2_msgs::", "geometry_msgs::"]],
  ["createStaticTransformBroadcaster", ["class StaticSender", "tf2_msgs::", "geometry_msgs::"]],
  ["createLifecycle", ["class Lifecycle ", "lifecycle_msgs::"]],
])("of transforms and lifecycles, a node that calls %s loads %j", async (method, expected) => {
  const { folder: cwd, read } = project(FILES);
  const { exited, output } = start(process.execPath, ["main.js", method], { cwd });
  expect(await exited, output()).toBe(0);
  const urls = read("loaded.txt").trim().split("\n");
  const code = urls.map((url) => fs.readFileSync(fileURLToPath(url), "utf8")).join("");
  expect(MARKS.filter((mark) => code.includes(mark))).toEqual(expected);
});

test("both work in a bundle of one file", async () => {
  const { folder: cwd, remove } = project({
    "main.js": `import { createTestNetwork } from "idl2ts/dds/testing";
      import { Node } from "idl2ts/ros2";
      const network = createTestNetwork();
      const node = await Node.create("packed", { transports: [network.transport] });
      const lifecycle = await network.advanceUntil(node.createLifecycle(), { timeout: 1 });
      await lifecycle.configure();
      node.createStaticTransformBroadcaster().send({ header: { frame_id: "a" }, child_frame_id: "b" });
      const found = await network.advanceUntil(node.createTransformBuffer().lookup("a", "b", { timeout: 5 }));
      console.log(lifecycle.state, found.transform.rotation.w);`,
  });
  await build({
    root: cwd,
    configFile: false,
    logLevel: "silent",
    ssr: { noExternal: true },
    build: { ssr: "main.js", rolldownOptions: { output: { codeSplitting: false } } },
  });
  remove("node_modules");
  const { exited, output } = start(process.execPath, ["dist/main.js"], { cwd });
  expect([await exited, output()]).toEqual([0, "inactive 1\n"]);
});
