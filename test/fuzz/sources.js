// What the fuzzers start from, and how they try generated code.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { formatDiagnostic } from "idl2ts";
import * as cdr from "idl2ts/cdr";
import ts from "typescript";
import { tryCompile, typeCheck } from "../support/compile.js";
import { ROOT } from "../support/load.js";
import { randomIdl } from "../support/random-idl.js";
import { valuesOf } from "../support/random-values.js";

export function textsMatching(pattern) {
  return ["test/vectors/data", "test/cases/data", "idl-samples"].flatMap((folder) =>
    fs
      .readdirSync(path.join(ROOT, folder), { recursive: true })
      .filter((file) => pattern.test(file))
      .sort()
      .map((file) => fs.readFileSync(path.join(ROOT, folder, file), "utf8")),
  );
}

/** Node never frees an ES module, so a long run links generated files itself. */
export function evaluate(files, name = "index.ts", modules = new Map()) {
  if (modules.has(name)) return modules.get(name);
  const exports = {};
  modules.set(name, exports);
  const compilerOptions = { target: "es2022", module: "commonjs" };
  const { outputText, diagnostics } = ts.transpileModule(files.get(name), {
    compilerOptions,
    reportDiagnostics: true,
  });
  assert.deepEqual(
    diagnostics.map(({ messageText }) => messageText),
    [],
  );
  const require = (from) =>
    from === "idl2ts/cdr"
      ? cdr
      : evaluate(files, path.posix.join(name, "..", from.replace(/\.js$/, ".ts")), modules);
  new Function("exports", "require", outputText)(exports, require);
  return exports;
}

export function typesIn(files) {
  const modules = new Map();
  const indexes = [...files.keys()].filter((name) => name.endsWith("index.ts"));
  return indexes
    .flatMap((name) => Object.values(evaluate(files, name, modules)))
    .filter((value) => typeof value?.decodeKey === "function");
}

/** The result of a call, or undefined if it throws the one error that it may. */
export function unless(Allowed, call) {
  try {
    return call();
  } catch (error) {
    if (!(error instanceof Allowed)) throw error;
  }
}

/** Compiles. What is refused must say where, and what is accepted must run. */
export async function checkCompiling(dice, files, options) {
  const result = await tryCompile(files, { views: dice.chance(0.2), format: dice.chance(0.05), ...options });
  for (const diagnostic of result.diagnostics)
    assert.match(formatDiagnostic(diagnostic), /^\S.*: (error|warning|note)\[/);
  assert.equal(result.ok, !result.diagnostics.some(({ severity }) => severity === "error"));
  if (!result.ok) return undefined;
  if (dice.chance(0.1)) typeCheck(result.files);
  for (const type of typesIn(result.files)) {
    // An array that the file makes huge is its author's to pay for.
    if (/"dimensions":\[[\d,]*\d{4}/.test(JSON.stringify(type.descriptor))) continue;
    const bytes = type.encode(type.create());
    const value = type.decode(bytes);
    assert.deepEqual(type.encode(type.fromJson(type.toJson(value))), bytes);
    assert.deepEqual(type.keyHash(type.decodeKey(type.encodeKey(value))), type.keyHash(value));
  }
  return result;
}

let sampled;

/** Types of every kind, each with a few values. */
export const sampleTypes = () => (sampled ??= makeSampleTypes());

async function makeSampleTypes() {
  const random = fc.sample(randomIdl(30), { seed: 5, numRuns: 3 }).map(({ idl }) => idl);
  const types = [];
  for (const idl of [...textsMatching(/^(\w+|name-members.*|forward-rec.*)\.idl$/), ...random]) {
    const { ok, files } = await tryCompile(idl);
    if (ok) types.push(...typesIn(files));
  }
  const samples = new Map();
  const valueOf = (dice, type) => {
    if (!samples.has(type)) samples.set(type, fc.sample(valuesOf(type.descriptor), { seed: 5, numRuns: 8 }));
    return dice.pick(samples.get(type));
  };
  return { types, valueOf };
}
