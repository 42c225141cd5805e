import { expect, test } from "vitest";
import { diagnose, generate, succeeded, tryCompile, typeCheck } from "../support/compile.js";
import { hex } from "../support/values.js";

test("works out constants exactly", async () => {
  const root = await generate(`
    enum Colour { RED, GREEN };
    bitmask Flags { F0, F1, F2 };
    const unsigned short NOT_ZERO = ~0;
    const long SIGNED_NOT = ~5;
    const unsigned long long TOP = 1 << 63;
    const long ROUNDED = -7 / 2 + -7 % 2;
    const fixed PRICE = 12.50d * 3d - 0.25d;
    const fixed THIRD = 1d / 3d;
    typedef fixed<5, 2> Money;
    const Money FEE = 1.5d;
    const char TAB = '\\t';
    const wchar OMEGA = L'\\u03a9';
    const wstring WIDE = L"a" L"\\u0416";
    const Colour FAVOURITE = GREEN;
    const Flags BOTH = F0 | F2;
    module other { const Colour SAME = FAVOURITE; };`);
  expect(root).toMatchObject({
    NOT_ZERO: 65535,
    SIGNED_NOT: -6,
    TOP: 2n ** 63n,
    ROUNDED: -4,
    PRICE: "37.25",
    THIRD: `0.${"3".repeat(31)}`,
    FEE: "1.50",
    TAB: "\t",
    OMEGA: "Ω",
    WIDE: "aЖ",
    FAVOURITE: 1,
    BOTH: 5,
  });
  expect(root.other.SAME).toBe(1);
});

test("names a type that is declared inside another after both", async () => {
  const root = await generate(`
    struct Outer_Kind { long first; };
    struct Outer {
      struct Inner { long x; } one;
      enum Kind { A, B };
      Kind sort;
      union Either switch (enum Side { L, R }) { case L: Inner left; } two;
    };
    typedef struct Pair { Outer::Inner a, b; } Couple;
    interface Service { struct Reply { long code; }; const long VERSION = 2; };`);
  expect(Object.keys(root).sort()).toEqual([
    ...["Outer", "Outer_Either", "Outer_Either_Side", "Outer_Inner", "Outer_Kind", "Outer_Kind$"],
    ...["Pair", "Service_Reply", "Service_VERSION"],
  ]);
  expect(root.Outer_Inner.typeName).toBe("Outer::Inner");
  expect(root.Outer.create().two).toEqual({ case: "left", discriminator: 0, value: { x: 0 } });
});

test("declares interfaces and exceptions", async () => {
  const { files } = succeeded(
    await tryCompile(`
      exception Busy { long seconds; };
      interface Later;
      interface Base { typedef long Handle; readonly attribute string name; };
      interface Pump : Base {
        attribute double low, high;
        /// Starts it.
        boolean start(in Handle _function, inout long tries, out string note) raises (Busy);
        oneway void new(in Later next, in any extra);
      };`),
  );
  const usage = `
    import type { Busy, Pump } from "./index.js";
    export function use(pump: Pump, busy: Busy): string {
      const { returnValue, tries, note }: { returnValue: boolean; tries: number; note: string } = pump.start(1, busy.seconds);
      pump.low = pump.high;
      pump.new({}, null);
      // @ts-expect-error: it is read-only
      pump.name = note;
      return [returnValue, tries].join();
    }`;
  typeCheck(new Map([...files, ["usage.ts", usage]]));
  expect(files.get("index.ts")).toContain("@throws Busy");
  expect([...files.keys()]).toEqual(["index.ts"]);
});

test("gives a type that holds `any` its interface, a warning and no codec", async () => {
  const source =
    "struct A { any x; };\nstruct B { sequence<A> y; };\nnative H; struct C { H z; };\nstruct D { @external D self; };\nstruct E { long n; };";
  expect(await diagnose(source)).toEqual(["1:8 no-codec", "2:8 no-codec", "3:18 no-codec", "4:8 no-codec"]);
  expect(Object.keys(await generate(source))).toEqual(["E"]);
});

test("accepts a repeated definition that means the same, however it is spelt", async () => {
  const files = {
    "a.idl": "module m { struct S { long x[2]; }; };",
    "b.idl": "module m { /** Doc. */ struct S { int32 x[1 + 1]; }; };",
  };
  expect(await diagnose(files)).toEqual([]);
});

test("does not let a file that is not included change what a name means", async () => {
  const root = await generate({
    "a.idl": "module m { struct T { string wrong; }; }; typedef string uint8;",
    "b.idl": "struct T { long right; }; module m { struct User { T x; uint8 y; }; };",
  });
  expect(root.m.User.create()).toEqual({ x: { right: 0 }, y: 0 });
});

test("applies @default, @default_literal and ranges to new values", async () => {
  const { S, U, V } = await generate(`
    enum E { A, @default_literal B, C };
    @default(7) typedef short Seven;
    struct S {
      Seven a; @default(8) Seven b; E c; @default(C) E d; @default(0.1) float f; @default("hi") string g;
      @min(3) long h; @max(-2) int64 i; @default({1, 2}) octet j[2]; Seven k[2]; @default(1) @optional long l;
      @default(1.5d) fixed<4, 2> m;
    };
    union U switch (@default(2) long) { case 1: long a; case 2: string b; };
    union V switch (long) { case 5: long a; case 3: string b; };`);
  expect(S.create()).toEqual({
    ...{ a: 7, b: 8, c: 1, d: 2, f: Math.fround(0.1), g: "hi", h: 3, i: -2n },
    ...{ j: Uint8Array.of(1, 2), k: Int16Array.of(7, 7), m: "1.50" },
  });
  expect([U.create(), V.create()]).toEqual([
    { case: "b", discriminator: 2, value: "" },
    { case: "b", discriminator: 3, value: "" },
  ]);
});

test("starts a recursive union at a member that ends", async () => {
  const { Tree } = await generate(
    "union Tree; struct Fork { @external Tree left; }; union Tree switch (octet) { case 0: Fork branch; case 1: long leaf; };",
  );
  expect(Tree.create()).toEqual({ case: "leaf", discriminator: 1, value: 0 });
});

test("leaves a @non_serialized member off the wire", async () => {
  const { S } = await generate(
    "@final struct S { octet a; @non_serialized @default(4) long local; octet b; };",
  );
  const sample = S.encode({ a: 1, local: 9, b: 2 });
  expect(hex(sample)).toBe("0001000201020000");
  expect(S.decode(sample)).toEqual({ a: 1, local: 4, b: 2 });
});

test.each([
  ["struct S { long x; };", "xcdr1", "appendable"],
  ["@final struct S { long x; };", "xcdr1", "final"],
  ["@appendable struct S { long x; };", "xcdr2", "appendable"],
  ["@final struct S { @optional long x; };", "xcdr2", "final"],
  ["@mutable struct I { }; typedef sequence<I> L; @final struct S { map<long, L> x; };", "xcdr2", "final"],
  ["@mutable struct B { }; struct S : B { };", "xcdr2", "mutable"],
  ["@data_representation(XCDR1) @mutable struct S { };", "xcdr1", "mutable"],
  ["@data_representation(XCDR2) @final struct S { };", "xcdr2", "final"],
  ["@data_representation(XCDR1 | XCDR2) @extensibility(FINAL) struct S { };", "xcdr1", "final"],
])("%s encodes as %s, and is %s", async (source, encoding, extensibility) => {
  const { S } = await generate(source);
  expect(S).toMatchObject({ defaultEncoding: encoding, extensibility });
  expect(S.encode(S.create())).toEqual(S.encode(S.create(), { encoding, endianness: "little" }));
});

test("takes the default extensibility from the options", async () => {
  const { S, F } = await generate("struct S { }; @final struct F { };", { defaultExtensibility: "mutable" });
  expect([S.extensibility, F.extensibility]).toEqual(["mutable", "final"]);
});

test("describes a type, and all that it reaches, as plain data", async () => {
  const { m } = await generate(`
    @annotation Owner { string team default "core"; boolean checked default FALSE; };
    @default_nested @autoid(HASH) module m {
      typedef sequence<string<4>, 2> Tags;
      struct Base { @id(3) @key int64 serial; };
      @topic(name = "Things") @Owner @autoid(SEQUENTIAL)
      struct Thing : Base { @unit("m") @range(min = -1, max = 5000000000) int64 x; @optional Tags labels; };
    };`);
  const int64 = { kind: "int64" };
  const assumed = { kind: "struct", extensibility: "appendable", extensibilityAssumed: true };
  expect(JSON.parse(JSON.stringify(m.Thing.descriptor))).toEqual({
    ...assumed,
    name: "m::Thing",
    base: "m::Base",
    topic: { name: "Things" },
    annotations: [{ name: "Owner", parameters: { team: "core", checked: false } }],
    members: [
      { name: "x", id: 4, type: int64, min: "-1", max: "5000000000", unit: "m" },
      { name: "labels", id: 5, type: { kind: "named", name: "m::Tags" }, optional: true },
    ],
    types: {
      "m::Base": {
        ...assumed,
        name: "m::Base",
        autoId: "hash",
        nested: true,
        members: [{ name: "serial", id: 3, type: int64, key: true }],
      },
      "m::Tags": {
        kind: "typedef",
        name: "m::Tags",
        type: { kind: "sequence", bound: 2, element: { kind: "string", bound: 4 } },
      },
    },
  });
});
