// Completes a new folder of releases/, which has types.idl, a config file and program.ts, with what this build makes of them.
// Usage: node test/compatibility/freeze.js <name of the folder>

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { loadGenerated, ROOT } from "../support/load.js";
import { valuesOf } from "../support/random-values.js";
import { hex } from "../support/values.js";
import { FORMS, RELEASES, sourcesOf } from "./releases.js";

const [release] = process.argv.slice(2);
const folder = path.join(RELEASES, release);
const stored = path.join(folder, "stored.json");
if (fs.existsSync(stored)) throw new Error(`${release} is frozen already`);

execFileSync(process.execPath, [path.join(ROOT, "dist/compiler/cli/main.js")], {
  cwd: folder,
  stdio: "inherit",
});
const types = Object.values(loadGenerated(sourcesOf(release), "program.js").kept).filter(
  ({ encode }) => encode,
);
const samples = types.flatMap((type) =>
  fc.sample(valuesOf(type.descriptor), { seed: 1, numRuns: FORMS.length }).map((value, index) => ({
    type: type.typeName,
    form: FORMS[index],
    json: type.toJson(value),
    bytes: hex(type.encode(value, FORMS[index])),
    key: hex(type.encodeKey(value, FORMS[index])),
    keyHash: hex(type.keyHash(value)),
  })),
);
fs.writeFileSync(stored, `[\n${samples.map((sample) => JSON.stringify(sample)).join(",\n")}\n]\n`);
