import { expect, test } from "vitest";
import { eventsOf, join, RELIABLE, typesOf } from "../support/dds.js";
import { Simulation } from "../support/simulation.js";

/** The writer's and the reader's type are each the `T` of their IDL. */
async function meet(writerIdl, readerIdl, { prepare, writerQos, topicOptions } = {}) {
  const net = new Simulation();
  const [sender, receiver] = [
    await join(net, { type: (await typesOf(writerIdl)).T }),
    await join(net, { type: (await typesOf(readerIdl)).T, topicOptions }),
  ];
  prepare?.(net);
  const [writer, reader] = [sender.writer({ ...RELIABLE, ...writerQos }), receiver.reader(RELIABLE)];
  await net.run(3000);
  return { net, sender, receiver, writer, reader };
}

test.each([
  [
    "@appendable struct T { @key long a; short b; };",
    "@appendable struct T { @key long a; };",
    { a: 1, b: 2 },
    { a: 1 },
  ],
  [
    "@appendable struct T { long a; };",
    "@appendable struct T { long a; @default(7) short b; };",
    { a: 1 },
    { a: 1, b: 7 },
  ],
  [
    "@mutable struct T { @id(1) long a; @id(2) string b; };",
    "@mutable struct T { @id(3) double c; @id(2) string<9> b; };",
    { b: "x" },
    { b: "x", c: 0 },
  ],
  [
    "@appendable struct B { long a; }; @appendable struct T : B { long b; };",
    "typedef long L; @appendable struct T { L a; long b; };",
    { b: 2 },
    { a: 0, b: 2 },
  ],
  [
    "@appendable struct I { long a, b; }; @final struct T { sequence<I> s; long c; };",
    "@appendable struct J { long a; }; @final struct T { sequence<J, 5> s; long c; };",
    { s: [{ a: 1 }], c: 3 },
    { s: [{ a: 1 }], c: 3 },
  ],
  [
    "enum E { A, B, C }; @final struct T { E e; octet o; };",
    "enum E { A, B }; @final struct T { E e; uint8 o; };",
    { e: 1 },
    { e: 1, o: 0 },
  ],
  [
    "@appendable union T switch (long) { case 1: long a; case 2: short b; };",
    "@appendable union T switch (long) { case 1: long a; };",
    { case: "a", value: 4 },
    { case: "a", discriminator: 1, value: 4 },
  ],
  ["struct T { long a; };", "@final struct T { long a; };", { a: 1 }, { a: 1 }],
  ["@final struct T { sequence<T> more; };", "@final struct T { sequence<T> more; };", {}, { more: [] }],
])("%s is read as %s", async (writerIdl, readerIdl, written, read) => {
  const { net, writer, reader } = await meet(writerIdl, readerIdl);
  await net.finish(Promise.all([writer.write(writer.topic.type.create(written)), net.sleep(1)]));
  expect(reader.take().map(({ data }) => data)).toEqual([read]);
});

test.each([
  [
    "@appendable struct T { long a; short b; };",
    "@appendable struct T { long a; long b; };",
    "T.b is int32 in the reader's type, but int16 in the writer's",
  ],
  [
    "@final struct T { long a, b; };",
    "@final struct T { long a; };",
    "T.b is missing in the reader's type, but present",
  ],
  [
    "@appendable struct T { long x, y; };",
    "@appendable struct T { long y, x; };",
    "member 1 of T is y in the reader's type, but x",
  ],
  [
    "@mutable struct T { long a; };",
    "@appendable struct T { long a; };",
    "T is appendable in the reader's type, but mutable",
  ],
  ["@mutable struct T { @id(1) long a; };", "@mutable struct T { @id(2) long a; };", "T.a is member 2"],
  [
    "@mutable struct T { long a; @must_understand long b; };",
    "@mutable struct T { long a; };",
    "T.b is missing in the reader's type, but marked @must_understand",
  ],
  [
    "@appendable struct T { @key long a; long b; };",
    "@appendable struct T { @key long a; @key long b; };",
    "T.b is a key",
  ],
  ["@appendable struct T { @optional long a; };", "@appendable struct T { long a; };", "T.a is required"],
  [
    "@final struct I { float v[3]; }; @appendable struct T { sequence<I> s; };",
    "@final struct I { float v[4]; }; @appendable struct T { sequence<I> s; };",
    "T.s[].v is array[4]",
  ],
  [
    "enum E { A, B }; @final struct T { E e; };",
    "enum E { B, A }; @final struct T { E e; };",
    "T.e (enumerator B) is 0",
  ],
  [
    "@final union T switch (long) { case 1: long a; };",
    "@final union T switch (long) { default: string a; };",
    "T.a is string",
  ],
])("%s is not read as %s", async (writerIdl, readerIdl, reason) => {
  const { sender, receiver, writer, reader } = await meet(writerIdl, readerIdl);
  for (const host of [sender, receiver])
    expect(eventsOf(host, "incompatible-type")).toMatchObject([{ reason: expect.stringContaining(reason) }]);
  expect([
    writer.getMatchedSubscriptions(),
    reader.getMatchedPublications(),
    reader.topic.getInconsistentTopicStatus().totalCount,
  ]).toEqual([[], [], 1]);
});

test("XCDR1 cannot skip the new members of a nested type", async () => {
  const idl = (members) =>
    `@appendable struct I { long ${members}; }; @appendable struct T { I inner; long z; };`;
  const { reader } = await meet(idl("a, b"), idl("a"), { writerQos: { dataRepresentation: ["xcdr1"] } });
  expect(reader.explain()).toContain("T.inner.b is missing");
});

test("assignable types match under different names, unless type information is off", async () => {
  const idl = "@appendable struct T { long a; };";
  const matches = async (topicOptions) =>
    (await meet(idl, idl, { topicOptions })).reader.getMatchedPublications().length;
  expect([
    await matches({ typeName: "Other" }),
    await matches({ typeName: "Other", typeInformation: false }),
  ]).toEqual([1, 0]);
});

test("a peer that never answers for its type is matched by name, with an event", async () => {
  const prepare = (net) => (net.intercept = (datagram) => !Buffer.from(datagram).includes("dds.builtin.TOS"));
  const { receiver, reader } = await meet(
    "@appendable struct T { long a, b; };",
    "@appendable struct T { long a; };",
    { prepare },
  );
  expect([reader.getMatchedPublications().length, eventsOf(receiver, "type-lookup-failed").length]).toEqual([
    1, 1,
  ]);
});
