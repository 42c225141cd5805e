// Random types and values, through the serializer of Debian's Cyclone DDS (cyclonedds-dev, cyclonedds-tools).

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { succeeded, tryCompile } from "../support/compile.js";
import { loadGenerated, lookUp, makeProject } from "../support/load.js";
import { randomIdl } from "../support/random-idl.js";
import { valuesOf } from "../support/random-values.js";
import { bytes, hex } from "../support/values.js";
import { UNSUPPORTED } from "./support.js";

const seed = Number(process.env.SEED ?? 7);

function buildEcho(idl, names) {
  const folder = makeProject({
    "types.idl": idl.replace(/@(final|appendable|mutable) (struct|union)/g, "@topic $&"),
  });
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const descriptors = names.map((name) => `&${name.replace("::", "_")}_desc`).join(",");
  const source = path.join(import.meta.dirname, "cyclone-echo.c");
  const run = (command, ...args) => execFileSync(command, args, { cwd: folder, stdio: "pipe" });
  run("idlc", "-t", "types.idl");
  run("gcc", "-I.", `-DDESCRIPTORS=${descriptors}`, source, "types.c", "-lddsc", "-o", "echo");
  return (lines) =>
    execFileSync(path.join(folder, "echo"), { input: lines.join("\n"), encoding: "utf8" }).split("\n");
}

const body = (sample) => hex(sample.subarray(4, sample.length - sample[3]));

/** Cyclone 0.10 has XCDR1 only for types that are final all the way down, with nothing optional. */
const isPlain = ({ descriptor }) => !/"(appendable|mutable|optional)"/.test(JSON.stringify(descriptor));

test.each(fc.sample(randomIdl(30, UNSUPPORTED), { seed, numRuns: 6 }))(
  "Cyclone DDS agrees on random file %#",
  async ({ idl, names }) => {
    const root = loadGenerated(succeeded(await tryCompile(idl)).files);
    const trials = names.flatMap((name, index) => {
      const type = lookUp(root, name);
      const forms = (isPlain(type) ? [1, 2] : [2]).flatMap((version) =>
        [0, 1].map((big) => ({ version, big })),
      );
      return fc
        .sample(valuesOf(type.descriptor), { seed, numRuns: 8 })
        .flatMap((value) => forms.map((form) => ({ index, type, value, ...form })));
    });
    const answers = buildEcho(
      idl,
      names,
    )(
      trials.map(({ index, type, value, version, big }) => {
        const sample = type.encode(value, { encoding: `xcdr${version}`, endianness: big ? "big" : "little" });
        return `${index} ${version} ${big} ${body(sample)}`;
      }),
    );
    expect(trials.length).toBeGreaterThan(100);
    for (const [line, { type, value, version }] of trials.entries()) {
      const options = { encoding: `xcdr${version}` };
      const ours = type.encode(value, options);
      const [sample, key] = answers[line].split(" ");
      const header = `${hex(ours.subarray(0, 3))}00`;
      const context = `${type.typeName} in\n${idl}`;
      expect(sample, context).not.toBe("refused");
      expect(type.decode(bytes(header + sample)), context).toStrictEqual(value);
      // This version flags the keys of mutable types as must-understand, which later ones do not.
      if (!JSON.stringify(type.descriptor).includes('"key":true')) expect(sample, context).toBe(body(ours));
      // It also writes every serialized key as if final, and in the order of member ids.
      if (type.hasKey && isPlain(type) && !JSON.stringify(type.descriptor).includes("hashId")) {
        expect(key, context).toBe(body(type.encodeKey(value, options)));
      }
    }
  },
);
