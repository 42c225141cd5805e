// CommonJS projects: TypeScript's node16, and Jest.

import fs from "node:fs";
import { expect, test } from "vitest";
import { ROOT } from "../support/load.js";
import { ALL_PARTS, installed, linesOf, runIn } from "./tools.js";

const tsconfig = (compilerOptions, more) =>
  JSON.stringify({ compilerOptions: { target: "es2022", strict: true, ...compilerOptions }, ...more });

const MIXED = {
  "required.ts": `
    import { defineConfig } from "idl2ts";
    import { DomainParticipant } from "idl2ts/dds";
    import * as sync from "idl2ts/dds/sync";
    import { createTestNetwork } from "idl2ts/dds/testing";
    import { Node } from "idl2ts/ros2";
    import plugin from "idl2ts/vite";
    export { Report } from "./gen/robot/index.js";
    export const network = createTestNetwork();
    export const blocking = sync.WaitSet;
    export const names: string[] = [plugin(defineConfig({})).name];
    export const node = (): Promise<Node> => Node.create("mixed", { transports: [network.transport] });
    export const isParticipant = (one: DomainParticipant): boolean => one instanceof DomainParticipant;`,
  "imported.mts": `
    import { DomainParticipant } from "idl2ts/dds";
    import type { WaitSet } from "idl2ts/dds/sync";
    import type { Node } from "idl2ts/ros2";
    import plugin from "idl2ts/vite";
    import { blocking, isParticipant, names, network, node, Report } from "./required.js";
    const participant = await DomainParticipant.create({ transports: [network.transport] });
    const own: [Node, typeof WaitSet] = [await node(), blocking];
    // @ts-expect-error The types are there, and are not \`any\`.
    void (() => isParticipant(own[0]));
    console.log(isParticipant(participant), participant.createTopic("t", Report).typeName, names[0] === plugin().name);
    await network.close();`,
};

test.each([
  ["5", "tsc"],
  ["6", `${ROOT}/node_modules/.bin/tsc`],
])("under TypeScript %s and node16, what is required fits what is imported", async (_, tsc) => {
  const { run } = installed({
    ...MIXED,
    "package.json": "{}",
    "tsconfig.json": tsconfig({ module: "node16", types: ["node"] }, { files: Object.keys(MIXED) }),
  });
  await run(tsc);
  expect(await run(process.execPath, "imported.mjs")).toBe("true robot::Report true\n");
});

test("the CommonJS copy does all that the ES modules do", async () => {
  const { run } = installed({ "package.json": "{}" });
  await run("esbuild", "tour.js", "gen/**/*.ts", "--format=cjs", "--outdir=out");
  expect(await run(process.execPath, "--no-experimental-require-module", "out/tour.js", ...ALL_PARTS)).toBe(
    linesOf(ALL_PARTS),
  );
});

test("Jest with ts-jest runs every entry, also under jsdom, with no flags", async () => {
  const { folder, at, run } = installed({
    "package.json": JSON.stringify({ jest: { preset: "ts-jest" }, devDependencies: { "ts-jest": "*" } }),
    "tsconfig.json": tsconfig({ module: "commonjs", esModuleInterop: true, skipLibCheck: true }),
  });
  await run("idl2ts", "robot.idl", "demo", "-o", "gen", "--views", "--no-format");
  const suite = fs.readFileSync(at("jest-suite.ts"), "utf8");
  for (const name of ["node", "jsdom"])
    fs.writeFileSync(at(`${name}.test.ts`), `/** @jest-environment ${name} */\n${suite}`);
  const { stderr } = await runIn(folder, "jest");
  expect(stderr).toMatch(/Tests: +16 passed, 16 total/);
  expect(stderr).not.toMatch(/did not exit|failed to exit/);
});
