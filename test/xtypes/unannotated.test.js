// Types that vendors describe each in their own way: they match by name, unless a value would be misread.

import { describe, expect, test } from "vitest";
import { eventsOf, RELIABLE, typesOf } from "../support/dds.js";
import { Simulation } from "../support/simulation.js";
import { joinAs } from "../support/vendor-disguise.js";

/** The writer's and the reader's type are each the `T` of their IDL. */
async function meet(writerIdl, readerIdl, { writerIs = "idl2ts", readerIs = "idl2ts", topicOptions } = {}) {
  const net = new Simulation();
  const sender = await joinAs(net, writerIs, { type: (await typesOf(writerIdl)).T });
  const receiver = await joinAs(net, readerIs, { type: (await typesOf(readerIdl)).T, topicOptions });
  const [writer, reader] = [sender.writer(RELIABLE), receiver.reader(RELIABLE)];
  await net.run(500);
  async function pass(init) {
    await net.finish(Promise.all([writer.write(writer.topic.type.create(init)), net.sleep(1)]));
    return reader.take().map(({ data }) => data);
  }
  return { net, sender, receiver, writer, reader, pass };
}

// prettier-ignore
test.each([
  ["struct T { long a, b; };", "struct T { double a; };", "T.a is double in the reader's type, but int32"],
  ["struct T { double h, x, y; };", "struct T { double x, y; };", "member 1 of T is x in the reader's type, but h"],
  ["struct T { long x, y; };", "@final struct T { long y, x; };", "member 1 of T is y"],
  ["struct T { long a; };", "struct T { unsigned long a; };", "T.a is uint32"],
  ["struct T { long a; };", "@final struct T { long a, b; };", "T.b is present"],
  ["struct T { @key long a; long b; };", "struct T { long a; @key long b; };", "T.a is no key"],
  ["struct I { long a, b; }; struct T { I i; long z; };", "struct I { long a; }; struct T { I i; long z; };", "T.i.b is missing"],
  ["struct I { long a, b; }; struct T { I i[2]; };", "struct I { long a; }; struct T { I i[2]; };", "T.i[].b is missing"],
  ["enum E { STOP, GO }; struct T { E e; };", "enum E { FIRE, HOLD }; struct T { E e; };", "T.e (value 0) is FIRE"],
  ["struct T { sequence<T> more; long n; };", "struct T { sequence<T> more; float n; };", "T.n is float"],
  ["@final struct T { fixed<4, 2> f; long n; };", "@final struct T { fixed<4, 2> f; float n; };", "T.n is float"],
  ["union T switch (long) { case 1: long a; case 2: long b; };", "union T switch (long) { case 1: long b; case 2: long a; };", "case 1 of T is b"],
  [
    "union U switch (long) { case 1: long a; case 2: long b; }; struct T { U u; long z; };",
    "union U switch (long) { case 1: long a; }; struct T { U u; long z; };",
    "case 2 of T.u is missing",
  ],
])("%s is not read as %s", async (writerIdl, readerIdl, reason) => {
  const { sender, receiver, pass } = await meet(writerIdl, readerIdl);
  for (const host of [sender, receiver])
    expect(eventsOf(host, "incompatible-type")).toMatchObject([{ reason: expect.stringContaining(reason) }]);
  expect(await pass()).toEqual([]);
});

// prettier-ignore
test.each([
  ["struct T { long a, b; };", "struct T { long a; };", { a: 1, b: 2 }, { a: 1 }],
  ["struct T { long a, b; };", "@final struct T { long a; };", { a: 1, b: 2 }, { a: 1 }],
  ["@final struct T { long a; };", "struct T { long a, b; };", { a: 1 }, { a: 1, b: 0 }],
  ["struct T { long a, b; };", "struct T { long a, renamed; };", { a: 1, b: 2 }, { a: 1, renamed: 2 }],
  ["struct I { long a, b; }; struct T { I i; };", "struct J { long a; }; struct T { J i; };", { i: { a: 1, b: 2 } }, { i: { a: 1 } }],
  ["struct I { @key long a; }; struct T { I i; };", "struct I { long a; }; struct T { I i; };", { i: { a: 1 } }, { i: { a: 1 } }],
  ["enum E { A, B }; struct T { E e; char c; };", "struct T { long e; octet c; };", { e: 1, c: "A" }, { e: 1, c: 65 }],
  ["struct T { string<3> s; sequence<T> more; };", "struct T { string s; sequence<T> more; };", { s: "x" }, { s: "x", more: [] }],
])("%s is read as %s", async (writerIdl, readerIdl, written, read) => {
  expect(await (await meet(writerIdl, readerIdl)).pass(written)).toEqual([read]);
});

test.each([
  ["struct T { long a; };", "struct T { long a; };"],
  ["struct T { long a; };", "@final struct T { long a; };"],
  ["@final struct T { long a; };", "struct T { long a; };"],
])("%s and %s need the same name, on both sides", async (writerIdl, readerIdl) => {
  const { writer, reader } = await meet(writerIdl, readerIdl, { topicOptions: { typeName: "Other" } });
  for (const endpoint of [writer, reader])
    expect(endpoint.explain()).toContain("the reader's is called Other");
});

describe.each(["Cyclone", "Fast DDS 3", "idl2ts 0.1"])("%s", (vendor) => {
  test("has its type compared, and is not told ours", async () => {
    const { writer, reader, pass } = await meet(
      "@final struct T { long a, b; };",
      "struct T { double a; };",
      {
        writerIs: vendor,
      },
    );
    expect([await pass(), writer.getMatchedSubscriptions().length]).toEqual([[], 1]);
    expect(reader.explain()).toContain("T.a is double in the reader's type, but int32 in the writer's");
  });

  test("does not wait for a reader that has refused its type", async () => {
    const { net, writer, pass } = await meet("@final struct T { long a, b; };", "struct T { double a; };", {
      writerIs: vendor,
    });
    expect(await pass()).toEqual([]);
    await expect(net.finish(writer.waitForAcknowledgments({ timeout: 500 }))).resolves.toBeUndefined();
  });
});

test("a peer that goes by names is not matched under another name, however alike the types", async () => {
  const idl = "@final struct T { long a; };";
  const { writer } = await meet(idl, idl, { readerIs: "Fast DDS 3", topicOptions: { typeName: "Other" } });
  expect(writer.explain()).toContain("the reader's is called Other");
});

// prettier-ignore
test.each([
  ["enum E { A }; @final struct T { E e; };", "enum E { A, B }; @final struct T { E e; };", "enumerator B of a final enum"],
  ["@final struct T { @key string s; };", "@final struct T { @key string<4> s; };", "T.s is bounded by 4"],
  ["@final struct T { @id(1) long a; };", "@final struct T { @id(2) long a; };", "T.a is member 2"],
])("%s is matched with %s, except in Cyclone, which would refuse", async (writerIdl, readerIdl, reason) => {
  expect((await meet(writerIdl, readerIdl)).writer.getMatchedSubscriptions()).toHaveLength(1);
  expect((await meet(writerIdl, readerIdl, { readerIs: "Cyclone" })).writer.explain()).toContain(reason);
});

test("Cyclone is not told of a union, whose members it may number otherwise", async () => {
  const idl = (first) =>
    `@appendable union T switch (long) { case 1: @id(${first}) long a; case 2: @id(${first + 1}) long b; };`;
  const { pass, reader } = await meet(idl(1), idl(2), { readerIs: "Cyclone" });
  expect(await pass({ case: "b", value: 4 })).toMatchObject([{ case: "b", value: 4 }]);
  const renamed = await meet(idl(1), idl(1), { readerIs: "Cyclone", topicOptions: { typeName: "Other" } });
  expect([reader, renamed.reader].map((one) => one.getMatchedPublications().length)).toEqual([1, 0]);
});
