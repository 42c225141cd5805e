// Pairs of types, ours and other vendors', with default policies on both sides.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { DomainParticipant } from "idl2ts/dds";
import { expect, onTestFinished, test } from "vitest";
import { typesOf } from "../support/dds.js";
import { lookUp, makeProject } from "../support/load.js";
import { randomIdl } from "../support/random-idl.js";
import { meeting, sampleOf, startProgram, UNSUPPORTED, until, WAIT } from "./support.js";

let domainId = 60;

/** For each name, a writer and a reader of our type, which Cyclone joins by an echo of its own type. */
async function meet(ourIdl, theirIdl, names) {
  const folder = makeProject({ "types.idl": theirIdl });
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const descriptors = names.map((name) => `&${name.replaceAll("::", "_")}_desc`).join(",");
  const source = path.join(import.meta.dirname, "cyclone-topics.c");
  const run = (command, ...args) => execFileSync(command, args, { cwd: folder, stdio: "pipe" });
  run("idlc", "types.idl");
  run("gcc", "-I.", `-DDESCRIPTORS=${descriptors}`, source, "types.c", "-lddsc", "-o", "topics");
  const types = await typesOf(ourIdl);
  const participant = await DomainParticipant.create({ domainId: ++domainId });
  onTestFinished(() => participant.close());
  const peer = startProgram(path.join(folder, "topics"), [String(domainId)]);
  const ways = names.map((name, index) => {
    const type = lookUp(types, name);
    const writer = participant.createDataWriter(participant.createTopic(`to${index}`, type));
    const reader = participant.createDataReader(participant.createTopic(`from${index}`, type));
    return { name, type, writer, reader };
  });
  const endpoints = ways.flatMap(({ writer, reader }) => [writer, reader]);
  await until(() =>
    endpoints
      .filter((one) => !/is matched|has an incompatible/.test(one.explain()))
      .map((one) => one.explain()),
  ).toEqual([]);
  return { peer, ways };
}

/** Each row's two types go in a module of its own. */
function meetRows(rows) {
  const side = (column) =>
    rows.map((row, index) => `module m${index} { ${row[column] ?? row[0]}\n};`).join("\n");
  return meet(
    side(0),
    side(1),
    rows.map((_, index) => `m${index}::T`),
  );
}

const verdictOf = (endpoint) => /incompatible type: (.*)\./.exec(endpoint.explain())?.[1] ?? "match";

test("an unannotated type is refused where a value would be misread, and only there", async () => {
  // prettier-ignore
  const rows = [
    ["struct T { double a; };", "struct T { long a, b; };", [false, false]],
    ["struct T { long x, y; };", "struct T { long y, x; };", [false, false]],
    ["enum E { STOP, GO }; struct T { E e; };", "enum E { FIRE, HOLD }; struct T { E e; };", [false, false]],
    ["struct T { long a, b; };", "struct T { long a; };", [true, true]],
    ["struct T { long a; };", "struct T { long a, b; };", [false, true]],
    ["struct T { long a; };", "struct T { long renamed; };", [true, true]],
  ];
  const { ways } = await meetRows(rows);
  expect(ways.map(({ writer, reader }) => [writer, reader].map((one) => verdictOf(one) === "match"))).toEqual(
    rows.map((row) => row[2]),
  );
  const { writer, reader } = ways[3];
  await Promise.all([writer.waitForReaders(WAIT), reader.waitForWriters(WAIT)]);
  await writer.write({ a: 1, b: 2 });
  await until(() => reader.read().map(({ data }) => data)).toEqual([{ a: 1, b: 0 }]);
});

test("we match an annotated type exactly where Cyclone does", async () => {
  const inner = (members) => `@final struct I { ${members} }; @appendable struct T { I i; long z; };`;
  // prettier-ignore
  const { peer, ways } = await meetRows([
    ["enum E { A, B }; @final struct T { E e; };", "enum E { A, B, C }; @final struct T { E e; };"],
    ["enum E { A, B }; @appendable struct T { E e; };", "enum E { A, B }; @appendable struct T { E e; long n; };"],
    ["@appendable enum E { A }; @final struct T { E e; };", "@appendable enum E { A, B }; @final struct T { E e; };"],
    ["@appendable enum E { A }; @final struct T { E e; };", "@final enum E { A }; @final struct T { E e; };"],
    ["@final struct T { @key string<4> s; };", "@final struct T { @key string<8> s; };"],
    ["@final struct T { string<4> s; };", "@final struct T { string<8> s; };"],
    ["@final struct T { @id(1) long a; };", "@final struct T { @id(2) long a; };"],
    ["@final struct T { long a; };", "@final struct T { long b; };"],
    [inner("string<4> s;"), inner("string<8> s;")],
    [inner("@key long a;")],
    [`enum E { A, B }; ${inner("E e;")}`],
    ["@final struct I { string<4> s; }; @mutable struct T { I i; };", "@final struct I { string<8> s; }; @mutable struct T { I i; };"],
    ["@appendable struct I { long a; }; @final struct T { sequence<I> s; };", "@appendable struct I { long a, b; }; @final struct T { sequence<I> s; };"],
  ]);
  const ours = ways.flatMap(({ writer, reader }, index) => [
    ...(verdictOf(writer) === "match" ? [`writers ${index} 1`] : []),
    ...(verdictOf(reader) === "match" ? [`readers ${index} 1`] : []),
  ]);
  expect(ours.length).toBeGreaterThan(4);
  await until(() => peer.lines().sort()).toEqual(ours.sort());
});

test("unannotated types that need XCDR2 go there and back, with their disposals", async () => {
  const idl = (outer, inner) =>
    `${inner} struct I { long a; }; ${outer} struct T { @key long id; @optional double d; sequence<I> s; };`;
  const { ways } = await meetRows([
    [idl("", "")],
    [idl("@mutable", "")],
    [idl("", "@appendable")],
    [idl("", ""), idl("@appendable", "@appendable")],
  ]);
  const sample = { id: 7, d: 2.5, s: [{ a: 3 }, { a: 4 }] };
  for (const { writer, reader } of ways) {
    await Promise.all([writer.waitForReaders(WAIT), reader.waitForWriters(WAIT)]);
    await writer.write(sample);
    await until(() => reader.read().map(({ data }) => data)).toEqual([sample]);
    await writer.dispose(sample);
    await until(() => reader.read().at(-1).info.instanceState).toBe("disposed");
  }
});

test.each(fc.sample(randomIdl(30, UNSUPPORTED), { seed: Number(process.env.SEED ?? 7), numRuns: 3 }))(
  "Cyclone's description of random file %#, with nothing marked final, agrees with ours",
  async ({ idl, names }) => {
    const unannotated = idl
      .replace(/@(final|appendable|mutable) (struct|union)/g, "@topic $&")
      .replaceAll("@final ", "");
    const { ways } = await meet(unannotated, unannotated, names);
    const verdicts = ways.flatMap(({ writer, reader }) => [writer, reader].map(verdictOf));
    expect(new Set(verdicts), unannotated).toEqual(new Set(["match"]));
  },
);

test("an appendable type talks to Fast DDS, whose default reader asks for XCDR1", async () => {
  const { T } = await typesOf(
    "@appendable struct T { @key long id; @key string name; long n; sequence<octet> load; };",
  );
  const { peer, writer: makeWriter } = await meeting("Fast DDS", "Plain", { type: T });
  const [reader, writer] = [peer("reader"), makeWriter()];
  await writer.waitForReaders(WAIT);
  await writer.write(sampleOf(T, 1, 2, 1));
  await reader.says("sample 1 2 1 2");
  await writer.dispose(sampleOf(T, 1, 2));
  await reader.says("disposed 1");
});

test("a reader that refuses the type of Cyclone's writer does not hold it up", async () => {
  const { T } = await typesOf("struct T { @key long id; @key string name; double n; };");
  const { peer, reader: makeReader } = await meeting("Cyclone", "Plain", { type: T });
  const [writer, { reader, heard }] = [peer("writer"), makeReader()];
  await writer.says("readers 1");
  await writer.tell("stream 1 0 10000 300 0");
  expect([heard, verdictOf(reader)]).toEqual([
    [],
    "Plain.n is double in the reader's type, but int32 in the writer's",
  ]);
});
