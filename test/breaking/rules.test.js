import { describe, expect, test } from "vitest";
import { BREAKING, RISKY, SAFE, versionsOf } from "./pairs.js";
import { changesOf, codesOf } from "./support.js";

function expectFindings(versions, config, codes, words, severity) {
  const found = changesOf(...versions, config);
  expect([...new Set(found.map(({ code }) => code))].sort()).toEqual(codes);
  const report = found.map(({ message }) => message).join("\n");
  for (const word of words.split(" ")) expect(report).toContain(word);
  if (severity !== undefined) for (const one of found) expect(one.severity).toBe(severity);
}

const atWire = (codes) => codes.split(" ").map((code) => `wire-${code}`);

describe("the level wire", () => {
  test.each(SAFE)("passes %s", (text) => {
    expect(changesOf(...versionsOf(text))).toEqual([]);
  });

  test.each(BREAKING)("fails %s", (text, codes, words) => {
    const [before, after] = versionsOf(text);
    expectFindings([before, after], {}, atWire(codes), words, "error");
    // To bring a type back breaks nothing.
    if (codes !== "type-removed")
      expect(changesOf(after, before).map(({ severity }) => severity)).toContain("error");
  });

  test.each(RISKY)("warns of %s", (text, codes, words) => {
    expectFindings(versionsOf(text), {}, atWire(codes), words, "warning");
    expectFindings(versionsOf(text), { strict: true }, atWire(codes), words, "error");
  });

  test("lets only the outermost struct grow in XCDR1", () => {
    const config = { defaultExtensibility: "appendable" };
    expect(codesOf(...versionsOf("struct T { long a; «|long b;» };"), config)).toEqual([]);
    const inner = versionsOf("struct I { long a; «|long b;» }; struct T { I i; long c; };");
    expect(changesOf(...inner, config)).toMatchObject([
      { code: "wire-member-added", message: expect.stringContaining("XCDR1"), topicTypes: ["T"] },
    ]);
  });

  test("gives one finding for one edit, with both places, the topic types and a safe way", () => {
    const [found, ...rest] = changesOf(
      ...versionsOf(`«|// Places.\n»@nested @final struct At { float x; «|float y;» };
        typedef sequence<At> Route;
        @mutable struct Pump { At at; }; @mutable struct Van { Route route; }; @mutable struct Lorry : Van {};
        struct Other { long a; };`),
    );
    expect(rest).toEqual([]);
    expect(found).toMatchObject({
      code: "wire-member-added",
      file: "new/a.idl",
      line: 2,
      column: 43,
      related: [{ file: "old/a.idl", line: 1, column: 23 }],
      topicTypes: ["Lorry", "Pump", "Van"],
      help: expect.stringContaining("@appendable"),
    });
    expect(found.message).toContain("`Pump` through `at`");
  });

  test("does not mind which file a type is in", () => {
    const after = {
      "b.idl": '#include "sub/c.idl"\nstruct T { I i; };',
      "sub/c.idl": "struct I { long a; };",
    };
    expect(
      changesOf("struct I { long a; }; struct T { I i; };", after, { breaking: { level: "code" } }),
    ).toEqual([]);
  });

  test("follows types that nest hundreds deep, and reports more than a build's hundred errors", () => {
    const chain = Array.from({ length: 500 }, (_, n) => `struct S${n + 1} { sequence<S${n}> inner; };`);
    const [deep] = changesOf(...versionsOf(`struct S0 { «long|short» a; };\n${chain.join("\n")}`));
    expect(deep.topicTypes).toHaveLength(501);
    const many = Array.from({ length: 150 }, (_, n) => `struct S${n} { «long|short» a; };`);
    expect(changesOf(...versionsOf(many.join("\n")))).toHaveLength(150);
  });
});

describe("ROS files", () => {
  const packagesOf = (file, text) =>
    versionsOf(text).map((version) => ({
      "pkg/msg/Point.msg": "float64 x",
      "pkg/msg/Vector.msg": "float64 x",
      [`pkg/${file}`]: version,
    }));

  test.each([
    ["msg/T.msg", "int32 a\n«|int32 b»", "member-added", "pkg::msg::T.b hash"],
    ["msg/T.msg", "«|uint8 a»", "member-added", "T.a"],
    ["msg/T.msg", "int32 «a|b»", "member-renamed", "hash"],
    ["msg/T.msg", "string<=«8|9» a", "bound-changed", "T.a"],
    ["msg/T.msg", "«byte|uint8»[] a", "ros-hash-changed", "T.a"],
    ["msg/T.msg", "«Point|Vector» a", "ros-hash-changed", "Point Vector"],
    ["msg/T.msg", "uint8 OK=«0|1»\nuint8 status", "ros-constant-changed", "T.OK"],
    ["srv/S.srv", "int32 a\n---\n«int32|int64» sum", "type-changed", "S_Response.sum"],
    ["action/A.action", "int32 a\n---\n---\n«float32 done|»", "member-removed", "A_Feedback.done"],
  ])("fail %s: %j", (file, text, codes, words) => {
    expectFindings(
      packagesOf(file, text),
      { defaultExtensibility: "appendable" },
      atWire(codes),
      words,
      "error",
    );
  });

  test("pass comments, defaults and further constants", () => {
    expect(
      codesOf(...packagesOf("msg/T.msg", "«|# A comment\nint32 NEW=4»\nint32 a «1|2» # see [«this|that»]")),
    ).toEqual([]);
  });

  test("pass a message that is now given as ROS's IDL, unless it has a wide string", () => {
    const idl = (type) => ({ "pkg/msg/T.idl": `module pkg { module msg { struct T { ${type} a; }; }; };` });
    expect(codesOf({ "pkg/msg/T.msg": "string a" }, idl("string"))).toEqual([]);
    expect(codesOf({ "pkg/msg/T.msg": "wstring a" }, idl("wstring"))).toEqual(["wire-type-changed"]);
  });
});

describe("the level code", () => {
  const config = { breaking: { level: "code" } };

  test.each([
    ["@appendable struct T { long a; «|long b;» };", "member-added", "T.b"],
    ["@appendable struct T { long a; «long b;|» };", "member-removed", "T.b"],
    ["@mutable struct T { «|@optional» long a; };", "optional-changed", "T.a"],
    ["struct T { «char|int8» a; };", "type-changed", "`string` `number`"],
    ["typedef sequence<«short|long»> List;", "type-changed", "Int16Array Int32Array"],
    ["const «long|int64» N = 1;", "type-changed", "bigint"],
    ["«const long N = 1; typedef long Rpm;|» struct T { long a; };", "export-removed", "`N` `Rpm`"],
    ["@nested struct «A|B» { long x; }; struct T { «A|B» a; };", "export-removed", "`A`"],
    ["@nested struct «A|B» { long x; }; «|typedef B A;»", "export-removed", "codec"],
    ["enum E { A«, B|» }; bitmask M { «X|Y» };", "member-removed", "E.B M.X"],
    ["bitset S { bitfield<«1|2»> a; };", "type-changed", "boolean"],
    ["interface I { void run(in «long|string» a); };", "type-changed", "I.run"],
    ["interface I { void run(); «|void stop();» };", "member-added", "I.stop"],
    ["@appendable union T switch (long) { case 1: long a; «|case 2: long b;» };", "case-added", "T.b"],
  ])("reports %s", (text, code, words) => {
    expect(codesOf(...versionsOf(text))).toEqual([]);
    expectFindings(versionsOf(text), config, [`code-${code}`], words);
  });

  test.each([
    "@appendable struct T { long a; «|@optional long b;» };",
    "«|typedef long Rpm;» struct T { «long|Rpm» a; }; const long N = «1|2»;",
    "@nested struct T { «short|float» a; sequence<«octet|uint8»> b; };",
    "interface I { void run(in long «a|b»); };",
  ])("passes %s", (text) => {
    expect(changesOf(...versionsOf(text), config)).toEqual([]);
  });
});

describe("a waiver", () => {
  const versions = versionsOf(`module m { @nested struct At { float x; «|float y;» }; };
    struct Pump { m::At at; «long|short» rpm; }; struct Van { m::At at; };`);
  const left = (...waive) =>
    changesOf(...versions, { breaking: { waive } }).map(({ code, topicTypes }) => `${code} ${topicTypes}`);

  test("takes away a rule, a type, or a rule in a type", () => {
    expect(left()).toEqual(["wire-member-added Pump,Van", "wire-type-changed Pump"]);
    expect(left({ rule: "wire-member-added" })).toEqual(["wire-type-changed Pump"]);
    expect(left({ type: "m::*" })).toEqual(["wire-type-changed Pump"]);
    expect(left({ type: "m/At" })).toEqual(["wire-type-changed Pump"]);
    expect(left({ rule: "wire-type-changed", type: "Van" })).toHaveLength(2);
  });

  test("of a topic type leaves a finding for the others that it reaches", () => {
    expect(left({ type: "Pump" })).toEqual(["wire-member-added Van"]);
    expect(left({ type: "Pump" }, { type: "::Van" })).toEqual([]);
  });
});
