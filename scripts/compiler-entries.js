// The compiler is ES modules alone. Its entries get a file for `require`, and one for the `browser` condition.

import path from "node:path";
import { pathToFileURL } from "node:url";
import { needsNode } from "./hosts.js";
import { COMMONJS, ENTRIES, specifierOf, write } from "./layout.js";

/** It imports nothing that a bundler would follow. Under jsdom, where Node is there after all, it loads the real entry. */
function browserEntry(specifier, file, names) {
  return [
    `if (globalThis.process?.getBuiltinModule === undefined) throw new Error(${needsNode(`The compiler, "${specifier}",`)});`,
    `const load = globalThis.process.getBuiltinModule("node:module").createRequire(import.meta.url);`,
    `const entry = load("./${path.basename(file)}");`,
    ...names.map((name) => `export ${name === "default" ? name : `const ${name} =`} entry.${name};`),
    "",
  ].join("\n");
}

function commonJsEntry(specifier, names) {
  return [
    `Object.defineProperty(exports, "__esModule", { value: true });`,
    `const entry = require("${specifier}");`,
    ...names.map((name) => `exports.${name} = entry.${name};`),
    "",
  ].join("\n");
}

export async function writeCompilerEntries() {
  for (const { specifier, module, file } of ENTRIES.filter(({ isRuntime }) => !isRuntime)) {
    const names = Object.keys(await import(pathToFileURL(file)));
    write(file.replace(/js$/, "browser.js"), browserEntry(specifier, file, names));
    const commonJs = path.join(COMMONJS, `${module}.cjs`);
    write(commonJs, commonJsEntry(specifierOf(file, commonJs), names));
  }
}
