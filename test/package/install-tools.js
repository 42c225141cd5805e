// Installs the package from its tarball, once, beside the tools that users have. Tests make their projects below it.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const ROOT = path.resolve(import.meta.dirname, "../..");
const TOOLS = [
  "@rollup/plugin-node-resolve@16",
  "@types/jest@30",
  "@types/node@20",
  "bun@1",
  "deno@2",
  "esbuild@0.28",
  "jest@30",
  "jest-environment-jsdom@30",
  "pnpm@12",
  "rollup@4",
  "ts-jest@29",
  "typescript@5",
];

export default function installTools({ provide }) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "idl2ts-tools-")));
  const run = (program, args, cwd = folder) =>
    execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });
  const packed = run("npm", ["pack", "--ignore-scripts", "--silent", "--pack-destination", folder], ROOT);
  const tarball = path.join(folder, packed.trim().split("\n").at(-1));
  fs.writeFileSync(path.join(folder, "package.json"), "{}");
  run("npm", ["install", "--no-audit", "--no-fund", "--prefer-offline", tarball, ...TOOLS]);

  fs.cpSync(path.join(import.meta.dirname, "programs"), path.join(folder, "programs"), { recursive: true });
  const generate = ["robot.idl", "demo", "-o", "gen", "--views", "--no-format"];
  run(path.join(folder, "node_modules/.bin/idl2ts"), generate, path.join(folder, "programs"));

  provide("tools", { folder, tarball });
  return () => fs.rmSync(folder, { recursive: true });
}
