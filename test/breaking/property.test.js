// Holds the verdicts to what happens between the generated code of two versions. BREAKING_CASES and BREAKING_SEED run others.

import { inspect, isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { compareTypes } from "../../dist/runtime/xtypes/assignability.js";
import { describeType } from "../../dist/runtime/xtypes/local-type.js";
import { hashOf } from "../../dist/runtime/xtypes/shapes.js";
import { succeeded, tryCompile } from "../support/compile.js";
import { membersOf, resolve } from "../support/descriptors.js";
import { loadGenerated } from "../support/load.js";
import { randomIdl } from "../support/random-idl.js";
import { valuesOf } from "../support/random-values.js";
import { MUTATIONS } from "./mutations.js";
import { changesOf } from "./support.js";

const CASES = Number(process.env.BREAKING_CASES ?? 50);
const SEED = Number(process.env.BREAKING_SEED ?? 1);
const BATCH = 50;
const SAMPLES = 60;

/** What Cyclone DDS refuses of unions, between programs of its own. Our engine takes those. */
const ONLY_CYCLONE = /a final union must keep its labels|took the id of `c\d`/;

/** A few random types, and the same with one edit. Their names end in `tag`, so that many share one compilation. */
function mutated(name, seed, tag) {
  const [pattern, replace] = MUTATIONS[name];
  for (let attempt = seed * 1000; ; attempt++) {
    const [{ idl, names }] = fc.sample(randomIdl(4), { seed: attempt, numRuns: 1 });
    const choices = fc.sample(fc.noBias(fc.nat()), { seed: attempt, numRuns: 4 });
    const pick = (items) => items[choices.pop() % items.length];
    const match = pick([...idl.matchAll(pattern)]);
    if (match === undefined) continue;
    const edited =
      idl.slice(0, match.index) + replace(match[0], pick) + idl.slice(match.index + match[0].length);
    const flat = (text) =>
      text
        .replace(/^module \w+ \{ (.*) \};$/gm, "$1")
        .replace(/(::)?(left|right)::/g, "")
        .replace(/\bT\d+|Real|ADDED/g, `$&${tag}`);
    const [before, after] = [flat(idl), flat(`typedef double Real;\n${edited}`)];
    try {
      if (edited !== idl && names.length > 0)
        return { name, before, after, names: names.map(flat), found: changesOf(before, after) };
    } catch (error) {
      // The edit made invalid IDL.
      if (!/error\[/.test(error.message)) throw error;
    }
  }
}

/** Whether the reader has each value that it knows of, by name, as the writer meant it. */
function isReadAsWritten([written, read], references, tables) {
  const [one, other] = references.map((reference, side) => {
    const type = resolve(reference, tables[side]);
    return type.kind === "named" ? tables[side][type.name] : type;
  });
  const agree = (values, types) => isReadAsWritten(values, types, tables);
  const shared = (own, others, holds) =>
    own.every((part) => others.filter(({ name }) => name === part.name).every((twin) => holds(part, twin)));
  if (one.kind !== other.kind) return written === read;
  switch (one.kind) {
    case "struct":
      return shared(membersOf(one, tables[0]), membersOf(other, tables[1]), (own, twin) => {
        const values = [written[own.name], read[own.name]];
        if (own.nonSerialized || twin.nonSerialized) return true;
        if (values[0] === undefined) return values[1] === undefined || !twin.optional;
        return values[1] !== undefined && agree(values, [own.type, twin.type]);
      });
    case "union": {
      const [own, twin] = [one, other].map(({ members }) =>
        members.find(({ name }) => name === written.case),
      );
      if (twin === undefined) return read.case === undefined;
      return read.case === written.case && agree([written.value, read.value], [own.type, twin.type]);
    }
    case "enum":
      return shared(
        one.enumerators,
        other.enumerators,
        (own, twin) => (own.value === written) === (twin.value === read),
      );
    case "bitmask": {
      const has = (value, { position }) => (BigInt(value) >> BigInt(position)) & 1n;
      return shared(one.flags, other.flags, (own, twin) => has(written, own) === has(read, twin));
    }
    case "bitset":
      return shared(one.fields, other.fields, ({ name }) => written[name] === read[name]);
    case "map":
      return (
        written.size === read.size &&
        [...written].every(
          ([key, value]) => read.has(key) && agree([value, read.get(key)], [one.value, other.value]),
        )
      );
    case "array":
    case "sequence": {
      const inner = [one, other].map((type) =>
        type.dimensions?.length > 1 ? { ...type, dimensions: type.dimensions.slice(1) } : type.element,
      );
      return (
        written.length === read.length &&
        [...written].every((item, index) => agree([item, read[index]], inner))
      );
    }
    default:
      return isDeepStrictEqual(written, read);
  }
}

/** A writer may set any bit within a bitmask's bound. */
function withTopBits(descriptor) {
  const types = Object.values(descriptor.types).map((type) => {
    const position = type.bitBound - 1;
    const lacksTop = type.flags?.every((flag) => flag.position !== position);
    return [type.name, lacksTop ? { ...type, flags: [...type.flags, { position }] } : type];
  });
  return { ...descriptor, types: Object.fromEntries(types) };
}

const caseCount = ({ descriptor }) =>
  [descriptor, ...Object.values(descriptor.types)].flatMap((type) =>
    type.kind === "union" ? type.members : [],
  ).length;
const holdsEmptyUnion = (value) => inspect(value, { depth: null }).includes("case: undefined");

/** What goes wrong between a writer and a reader, if anything: in matching, in a sample, or in telling instances apart. */
function troubleBetween(writer, reader, samples) {
  const described = [reader, writer].map(({ descriptor }) => {
    const { root, all } = describeType(descriptor, "xtypes").complete;
    return { id: root.id, library: new Map(all.map(({ id, object }) => [hashOf(id), object])) };
  });
  const { conflict } = compareTypes(...described, {
    name: "T",
    encoding: writer.defaultEncoding,
    rigour: "strict",
  });
  if (conflict !== undefined) return conflict;
  const tables = [writer, reader].map(({ descriptor }) => ({
    ...descriptor.types,
    [descriptor.name]: descriptor,
  }));
  const root = { kind: "named", name: writer.descriptor.name };
  for (const value of fc.sample(valuesOf(withTopBits(writer.descriptor)), { seed: SEED, numRuns: samples })) {
    // A discriminator with no member is dropped by a version that has a case for it. The manual has that limit.
    if (caseCount(writer) !== caseCount(reader) && holdsEmptyUnion(value)) continue;
    let bytes;
    try {
      bytes = writer.encode(value);
    } catch {
      // Random values know nothing of @max.
      continue;
    }
    try {
      const read = reader.decode(bytes);
      if (!isReadAsWritten([value, read], [root, root], tables)) return "misread";
      if (writer.hasKey !== reader.hasKey) return "only one has a key";
      if (writer.hasKey && !isDeepStrictEqual(writer.keyHash(value), reader.keyHash(read)))
        return "another instance";
    } catch (error) {
      return `dropped: ${error.message}`;
    }
  }
  return undefined;
}

const batches = Array.from({ length: Math.ceil(CASES / BATCH) }, (_, index) => index);

test.each(batches)("what passes works, and what fails does not: batch %i", async (batch) => {
  const kinds = Object.keys(MUTATIONS);
  const cases = Array.from({ length: BATCH }, (_, index) =>
    mutated(kinds[index % kinds.length], (SEED * 1000 + batch) * BATCH + index, `x${index}`),
  );
  const [old, current] = await Promise.all(
    ["before", "after"].map(async (side) =>
      loadGenerated(succeeded(await tryCompile(cases.map((one) => one[side]).join(""))).files),
    ),
  );
  const troubleOf = (name, samples) =>
    old[name] &&
    (troubleBetween(old[name], current[name], samples) ?? troubleBetween(current[name], old[name], samples));
  const wrong = cases.flatMap(({ name, before, after, names, found }) => {
    // Only this warning is about what idl2ts does with samples.
    const reached = new Set(
      found
        .filter(({ severity, code }) => severity === "error" || code === "wire-empty-case")
        .flatMap(({ topicTypes }) => topicTypes),
    );
    const missed = names
      .filter((type) => !reached.has(type))
      .flatMap((type) => troubleOf(type, SAMPLES) ?? []);
    const unfounded = found
      .filter(({ severity, message }) => severity === "error" && !ONLY_CYCLONE.test(message))
      .filter(({ topicTypes }) => !topicTypes.some((type) => troubleOf(type, 20 * SAMPLES)))
      .map(({ message }) => message);
    return missed.length + unfounded.length === 0 ? [] : [{ name, missed, unfounded, before, after }];
  });
  expect(wrong).toEqual([]);
  const passed = cases.filter(({ found }) => found.length === 0).length;
  expect(passed).toBeGreaterThan(0);
  expect(passed).toBeLessThan(BATCH / 2);
});
