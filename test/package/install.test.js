import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { project, run } from "../support/command.js";
import { ROOT } from "../support/load.js";
import { TARBALL } from "./tools.js";

const APP = {
  "package.json": JSON.stringify({
    type: "module",
    scripts: { codegen: "idl2ts" },
    idl2ts: { inputs: ["a.idl"], outDir: "gen" },
  }),
  "a.idl": "module geo { @final struct Point { @key short x; }; };",
  "main.ts":
    'import { Point } from "./gen/geo/index.js";\nconsole.log(Point.encode({ x: 258 }).join(), Point.keyHash({ x: 258 })[1]);',
};

/** A repository of the working tree as it stands, so that what is tested need not be committed. */
function snapshot() {
  const { folder, at, remove } = project();
  remove("node_modules");
  for (const file of run("git", ["ls-files", "-coz", "--exclude-standard"], { cwd: ROOT }).split("\0")) {
    if (file !== "" && fs.existsSync(path.join(ROOT, file))) fs.cpSync(path.join(ROOT, file), at(file));
  }
  const git = (...args) =>
    run("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args], { cwd: folder });
  git("init");
  git("add", ".");
  git("commit", "-m", "Snapshot");
  return folder;
}

const SOURCES = {
  "a tarball": () => TARBALL,
  "a git URL": () => `git+file://${snapshot()}`,
};

test.each(Object.keys(SOURCES))(
  "installed from %s, it generates code that compiles and runs",
  { timeout: 300_000 },
  (source) => {
    const { folder: cwd, remove } = project(APP);
    remove("node_modules");
    run("npm", ["install", "--no-audit", "--no-fund", "--prefer-offline", SOURCES[source]()], { cwd });
    expect(run("npx", ["--no", "idl2ts"], { cwd })).toContain("1 type in gen");
    run(
      process.execPath,
      [`${ROOT}/node_modules/typescript/bin/tsc`, "--strict", "--module", "nodenext", "main.ts"],
      { cwd },
    );
    expect(run(process.execPath, ["main.js"], { cwd })).toBe("0,1,0,2,2,1,0,0 2\n");
  },
);

test("publint and are-the-types-wrong find nothing in the tarball", () => {
  const { folder: cwd } = project();
  const tool = (name, ...args) => run(`${ROOT}/node_modules/.bin/${name}`, [TARBALL, ...args], { cwd });
  expect(tool("publint", "--strict")).toContain("All good");
  expect(tool("attw", "--no-color")).toContain("idl2ts/ros2");
});
