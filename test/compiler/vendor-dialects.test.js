import { describe, expect, test } from "vitest";
import { diagnose, generate, tryCompile } from "../support/compile.js";
import { hex } from "../support/values.js";

const keysOf = (type) => Object.keys(type.key(type.create()));

describe("RTI Connext", () => {
  test("comment annotations give the same keys and bytes as the standard ones", async () => {
    const { rti, omg } = await generate(
      `
      module rti {
        struct S {
          long a; //@key
                  //@ID 20
          string<8> b; //@Key // the name
          short c; //@Optional
          double d; //@ID(5) //@key
          long e; //@key false
        }; //@Extensibility MUTABLE_EXTENSIBILITY
           //@top-level false
        //@copy-c #include "anything.h"
        struct T { long a; };//@Extensibility(FINAL_EXTENSIBILITY)
        struct U { long a; }; //@Extensibility EXTENSIBLE_EXTENSIBILITY
        enum E { A, B //@default_literal
        }; //@top-level false
      };
      module omg {
        @mutable @nested struct S { @key @id(20) long a; @key string<8> b; @optional short c; @id(5) @key double d; @key(FALSE) long e; };
      };`,
      { strict: true },
    );
    const value = { a: 1, b: "two", c: 3, d: 4, e: 5 };
    expect(rti.S.encode(value)).toEqual(omg.S.encode(value));
    expect(rti.S.keyHash(value)).toEqual(omg.S.keyHash(value));
    expect(rti.S.descriptor).toEqual({ ...omg.S.descriptor, name: "rti::S" });
    expect([rti.T.extensibility, rti.U.defaultEncoding]).toEqual(["final", "xcdr2"]);
  });

  test("a comment that only looks like an annotation has no effect, and says so where it may mislead", async () => {
    const source =
      "struct S {\n long a; // @key\n long b;\n //@key long old;\n //@optional\n long c; /* @key */\n};";
    expect(await diagnose(source)).toEqual(["2:10 doubtful-comment", "5:2 doubtful-comment"]);
    const { S } = await generate(source, { strict: true });
    expect([S.hasKey, S.create()]).toEqual([false, { a: 0, b: 0, c: 0 }]);
  });

  test("a valuetype is a struct, and a pointer is @external", async () => {
    const { Child } = await generate(`
      valuetype Parent { public long id; //@key
      };
      valuetype Child : Parent { private short *level; factory make(in long id); void touch(); };`);
    expect(hex(Child.encode({ id: 1, level: 2 }))).toBe("000100020100000002000000");
    expect([keysOf(Child), Child.descriptor.members[0].external]).toEqual([["id"], true]);
  });

  test("enumerators take values after `=`", async () => {
    expect((await generate("enum E { A = 5, B, C = A + 10, D = 0x20 };")).E).toEqual({
      A: 5,
      B: 6,
      C: 15,
      D: 32,
    });
  });
});

describe("key pragmas", () => {
  const place = "struct Place { short x; short y; string note; };";

  test("OpenDDS's add up, from any scope", async () => {
    const { m } = await generate(
      `
      module m {
        ${place}
        #pragma DCPS_DATA_TYPE "m::S"
        #pragma DCPS_DATA_KEY "m::S at.y"
        struct S { Place at; long level; long id; };
        #pragma DCPS_DATA_TYPE "m::Place"
      };
      #pragma DCPS_DATA_KEY "m::S id"`,
      { strict: true },
    );
    const value = { at: { x: 1, y: 2, note: "" }, level: 3, id: 4 };
    expect(m.S.key(value)).toEqual({ at: { y: 2 }, id: 4 });
    expect(hex(m.S.keyHash(value))).toBe("00020000000000040000000000000000");
    expect(m.Place.hasKey).toBe(false);
  });

  test("a keylist may be empty, repeated, scoped, or parted by commas", async () => {
    const source = `
      module m {
        struct S { long a, b, c; };
        struct T { long a; };
        #pragma keylist T
      };
      #pragma keylist m::S a, c
      #pragma keylist ::m::S a c`;
    const { m } = await generate(source, { strict: true });
    expect([keysOf(m.S), m.T.hasKey]).toEqual([["a", "c"], false]);
  });

  test("of two keylists that differ the later counts, and beside @key neither does", async () => {
    const source =
      "struct S { long a, b; };\n#pragma keylist S a\n#pragma keylist S b\nstruct T { @key long a; long b; };\n#pragma keylist T gone";
    expect(await diagnose(source)).toEqual(["3:17 conflicting-keys", "5:17 conflicting-keys"]);
    const { S, T } = await generate(source);
    expect([keysOf(S), keysOf(T)]).toEqual([["b"], ["a"]]);
  });

  test("a derived struct inherits a keylist", async () => {
    const { D } = await generate(
      "struct B { long id, x; };\n#pragma keylist B id\nstruct D : B { long y; };",
    );
    expect(keysOf(D)).toEqual(["id"]);
  });
});

test("OpenDDS's annotations take effect", async () => {
  const { S, Outer } = await generate(
    `
    @OpenDDS::data_representation(XCDR2) @OpenDDS::no_init_before_deserialize @final struct S { long a; @key(FALSE) long b; };
    @topic(platform = "DDS") struct Outer { @Key S inner; };`,
    { strict: true },
  );
  expect([S.defaultEncoding, Outer.key(Outer.create())]).toEqual(["xcdr2", { inner: { a: 0 } }]);
});

test("ROS's IDL has keywords as members, tuples as defaults and comments in @verbatim", async () => {
  const source = `// generated from rosidl_adapter/resource/msg.idl.em
    module p { module srv {
      typedef boolean boolean__2[2];
      struct X_Request {
        @verbatim (language="comment", text="one" "\\n" "two")
        @default (value="(True, False)") boolean__2 default;
        @default (value="('a, b', '')") sequence<string> sequence;
        @default (value="(1.5,)") sequence<double> module;
      };
      struct X_Response { uint8 structure_needs_at_least_one_member; };
    }; };`;
  const { X } = (await generate(source, { strict: true })).p.srv;
  expect(X.Request.create()).toEqual({
    default: [true, false],
    sequence: ["a, b", ""],
    module: Float64Array.of(1.5),
  });
  expect(hex(X.Response.encode({}))).toBe("0001000300000000");
  expect((await tryCompile(source)).files.get("p/srv/index.ts")).toMatch(/\* one\n +\* two/);
});

describe("what breaks the standard but has one meaning is a warning, and under --strict an error", () => {
  test.each([
    ["enum E { A = 1 };", "nonstandard-syntax"],
    ["enum E { A, };", "nonstandard-syntax"],
    ["module m { const long A = 1; }", "nonstandard-syntax"],
    ["const long A = 1;;", "nonstandard-syntax"],
    ["struct S { Sequence<long> x; };", "nonstandard-syntax"],
    ["struct S { Boolean x; };", "nonstandard-syntax"],
    ["Struct S { Unsigned Short x; };", "nonstandard-syntax"],
    ["const boolean B = true;", "loose-constant"],
    ["const char C = 0x41;", "loose-constant"],
    ["const long L = 10L;", "loose-constant"],
    ['const string S = "a\\0";', "loose-constant"],
    ['struct S { @default("a\\0") string text; };', "loose-constant"],
    ["enum E { A }; const long N = A;", "loose-constant"],
    ["enum E { A, B }; union U switch (E) { case 1: long x; };", "loose-constant"],
    ["struct S { sequence<long> sequence; long map; };", "name-clash"],
    ["struct Int32 { long x; };", "name-clash"],
    ["struct UUID { long x; }; struct S { UUID uuid; };", "name-clash"],
    ["struct S { long a; long A; };", "name-clash"],
    ["module m { typedef long m; struct S { m::m x; }; };", "name-clash"],
    ["typedef octet uint8; struct S { uint8 x; };", "name-clash"],
    ["enum E { A }; enum F { A }; union U switch (F) { case A: long x; };", "name-clash"],
    [
      "union U switch (boolean) { case TRUE: long a; case FALSE: long b; default: long c; };",
      "unreachable-default",
    ],
    ["@key struct S { long x; };", "misplaced-annotation"],
    ["struct S { long x; @key };", "misplaced-annotation"],
    ["struct S { char x[4]; };\n#pragma cats S x", "ignored-pragma"],
    ["component C { provides Foo f; }; home H manages C { }; struct S { long port; };", "skipped-construct"],
    ['import ::Other; typeprefix m "x"; eventtype V { public long x; };', "skipped-construct"],
    [
      "valuetype Boxed string; abstract valuetype V { void f(); }; interface I { V g(in Boxed b); };",
      "skipped-construct",
    ],
    ["module M<typename T> { struct S { T x; }; }; module M<long> Longs;", "skipped-construct"],
    [{ "a.idl": "struct S { T x; };", "b.idl": "struct T { long y; };" }, "missing-include"],
  ])("%j", async (source, code) => {
    const summary = async (strict) => {
      const { ok, diagnostics } = await tryCompile(source, { strict });
      return [ok, ...new Set(diagnostics.map((one) => `${one.severity} ${one.code}`))];
    };
    expect(await summary(false)).toEqual([true, `warning ${code}`]);
    expect(await summary(true)).toEqual([false, `error ${code}`]);
    await generate(source);
  });
});

test.each([
  "@odd struct S { long x; };",
  "@odd() struct S { @a.b.c(1, [2], {x: y}, 'long text', 1.2.3, ->) long x; };",
  "@::scoped::odd(struct; }) struct @odd S { long @odd x @odd; @odd };",
  "struct S { sequence<@odd(1) long> x; }; //@odd whatever(",
  "@Annotation Old { attribute long v default 1; }; @Old(v = 2) struct S { long x; };",
  '@verbatim(language = "c++", placement = BEGIN_FILE, text = "#include <x>") struct S { long x; };',
])("an unknown annotation is never fatal: %s", async (source) => {
  expect(Object.keys((await generate(source, { strict: true })).S.create())).toEqual(["x"]);
});
