// Nothing under releases/ is ever changed: it is what users have.

import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { project } from "../support/command.js";
import { typeCheck } from "../support/compile.js";
import { loadGenerated, lookUp } from "../support/load.js";
import { bytes, hex } from "../support/values.js";
import { RELEASES, sourcesOf } from "./releases.js";

/** The release's folder after today's command has run in it. */
function regenerated(release) {
  const { folder, idl2ts, contents } = project();
  fs.cpSync(path.join(RELEASES, release), folder, { recursive: true });
  expect(idl2ts()).toMatchObject({ status: 0, stderr: "" });
  const fresh = Object.entries(contents("generated")).filter(([name]) => name.endsWith(".ts"));
  return new Map([
    ["program.ts", sourcesOf(release).get("program.ts")],
    ...fresh.map(([name, text]) => [`generated/${name}`, text]),
  ]);
}

describe.each(fs.readdirSync(RELEASES))("release %s", (release) => {
  test.each([
    ["its own generated code", sourcesOf],
    ["code generated today", regenerated],
  ])("with %s, its program compiles and runs, and what it stored reads the same", async (_, load) => {
    const files = load(release);
    typeCheck(files, { types: ["node"], isolatedDeclarations: false });
    const program = loadGenerated(files, "program.js");
    expect(await program.main()).toEqual([1, 2, 3]);
    const stored = JSON.parse(fs.readFileSync(path.join(RELEASES, release, "stored.json"), "utf8"));
    expect(stored.length).toBeGreaterThan(0);
    for (const sample of stored) {
      const [type, { form }] = [lookUp(program, sample.type), sample];
      const value = type.fromJson(sample.json);
      expect({
        ...sample,
        json: type.toJson(type.decode(bytes(sample.bytes), form)),
        bytes: hex(type.encode(value, form)),
        key: hex(type.encodeKey(value, form)),
        keyHash: hex(type.keyHash(type.decodeKey(bytes(sample.key), form))),
      }).toEqual(sample);
    }
  });
});
