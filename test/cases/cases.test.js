// Each folder in data/ is a small input of a kind that breaks IDL compilers. Its expect.json says what must hold.

import fs from "node:fs";
import path from "node:path";
import { compile } from "idl2ts";
import { expect, test } from "vitest";
import { succeeded, typeCheck } from "../support/compile.js";
import { loadGenerated, lookUp } from "../support/load.js";
import { fromTagged } from "../support/values.js";

const folder = path.join(import.meta.dirname, "data");

test.each(fs.readdirSync(folder))("%s", async (name) => {
  const cwd = path.join(folder, name);
  const { inputs, include, define, flags, ok, error, ...expected } = JSON.parse(
    fs.readFileSync(path.join(cwd, "expect.json"), "utf8"),
  );
  const macros = Object.fromEntries(define.map((text) => [text.split("=")[0], text.split("=")[1] ?? true]));
  const result = await compile({ cwd, inputs, include, define: macros, strict: flags?.includes("--strict") });
  if (!ok) {
    const message = expect.stringContaining(error.mentions);
    expect(result.diagnostics).toContainEqual(
      expect.objectContaining({ severity: "error", file: error.file, line: error.line, message }),
    );
    expect(result.files.size).toBe(0);
    return;
  }
  typeCheck(succeeded(result).files);
  const root = loadGenerated(result.files);
  for (const [scoped, value] of Object.entries({ ...expected.consts, ...expected.enums })) {
    expect(lookUp(root, scoped)).toEqual(fromTagged(value));
  }
  for (const [scoped, value] of Object.entries(expected.defaults ?? {}))
    expect(lookUp(root, scoped).create()).toEqual(fromTagged(value));
  for (const type of (expected.roundtrip ?? []).map((scoped) => lookUp(root, scoped))) {
    for (const encoding of ["xcdr1", "xcdr2"])
      expect(type.decode(type.encode(type.create(), { encoding }))).toEqual(type.create());
  }
});
