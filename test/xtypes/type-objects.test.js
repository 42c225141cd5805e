import fs from "node:fs";
import { compile } from "idl2ts";
import { describe, expect, test } from "vitest";
import { TypeInformation } from "../../dist/runtime/xtypes/generated/index.js";
import { TypeObjects } from "../../dist/runtime/xtypes/type-objects.js";
import { loadGenerated, lookUp, ROOT } from "../support/load.js";
import { hex } from "../support/values.js";

const folder = `${ROOT}/test/vectors/data`;
const suites = fs
  .readdirSync(folder)
  .filter((file) => file.endsWith(".idl"))
  .map((file) => [file, JSON.parse(fs.readFileSync(`${folder}/${file.replace("idl", "json")}`)).types ?? {}]);

// The hashes are those of Cyclone DDS, which takes a type as final unless it says otherwise.
const generated = loadGenerated(
  (await compile({ inputs: [folder], format: false, defaultExtensibility: "final" })).files,
);

describe.each(suites.filter(([, types]) => Object.keys(types).length > 0))("%s", (_, types) => {
  test.each(Object.entries(types))("%s has Cyclone's hashes and type information", (name, expected) => {
    const [minimal, complete] = ["minimal", "complete"].map(
      (kind) => new TypeObjects(lookUp(generated, name).descriptor, kind),
    );
    expect([hex(minimal.root.id.value), hex(complete.root.id.value)]).toEqual([
      expected.minimalHash,
      expected.completeHash,
    ]);
    expect(
      hex(
        TypeInformation.encode({ minimal: minimal.information, complete: complete.information }).subarray(4),
      ),
    ).toBe(expected.typeInformation);
  });
});
