import fc from "fast-check";
import { expect, test } from "vitest";
import {
  hasFixedSize,
  memorySizeFor,
  memoryWith,
  viewOn,
} from "../../dist/runtime/engine/loans/loan-memory.js";
import { typeCheck } from "../support/compile.js";
import { filesOf, thrownBy } from "../support/dds.js";
import { loadGenerated } from "../support/load.js";
import { valuesOf } from "../support/random-values.js";

const files = await filesOf(
  `module other { enum Mode { A, B }; @bit_bound(8) bitmask Flags { X, Y }; struct Odd { octet a; double b; short c; }; };
  struct Data { char letter; wchar wide; boolean on; @range(min = 0, max = 1) float part; int64 big; other::Mode mode; other::Flags flags; short constructor; };
  struct Empty {};
  struct Base { octet first; };
  struct Mixed : Base { other::Odd odd[2][2]; octet pad; Data data; Empty none; uint16 grid[2][3]; octet pad2; double last[2]; };
  struct Text { string s; }; struct Holder { Text t[2]; }; @mutable struct Loose { long x; }; struct Maybe { @optional long x; };
  union Either switch (long) { case 1: long x; };`,
  { views: true },
);
const program = 'export * from "./index.js"; export * as views from "./views.js";';
const { views, ...types } = loadGenerated(new Map([...files, ["all.ts", program]]), "all.js");

/** What a view shows, in the shape of a value whose arrays are flat. */
function shown(view, like) {
  if (typeof like !== "object") return view;
  if (Array.isArray(like) && !ArrayBuffer.isView(view))
    return [...view].map((item, index) => shown(item, like.flat()[index]));
  return ArrayBuffer.isView(view)
    ? [...view]
    : Object.fromEntries(Object.keys(like).map((name) => [name, shown(view[name], like[name])]));
}

function flat(value) {
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return [...value].flatMap(flat);
  return typeof value === "object"
    ? Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, flat(inner)]))
    : value;
}

test("views compile, for exactly the types that can be loaned, and only on request", async () => {
  typeCheck(files);
  const fixed = Object.keys(types).filter(
    (name) => types[name].descriptor && hasFixedSize(types[name].descriptor),
  );
  expect([fixed, Object.keys(views)]).toEqual([
    ["Base", "Data", "Empty", "Mixed"],
    ["BaseView", "DataView", "EmptyView", "MixedView"],
  ]);
  expect([...(await filesOf("struct S { long x; };")).keys()]).toEqual(["codec.ts", "index.ts"]);
});

test("a view shows what the codec wrote, whatever the alignment of its parts", () => {
  const { Mixed } = types;
  const size = memorySizeFor(views.MixedView, Mixed);
  const check = (value) =>
    void expect(shown(viewOn(views.MixedView, memoryWith(Mixed, size, value)), value)).toEqual(flat(value));
  fc.assert(
    fc.property(
      valuesOf(Mixed.descriptor).map((value) => ({ ...value, data: { ...value.data, part: 0.25 } })),
      check,
    ),
    { seed: 1 },
  );
  expect(size).toBe(4 + Mixed.serializedSize(Mixed.create()));
});

test("the codec reads what a view wrote, and a view refuses what does not fit", () => {
  const { Data } = types;
  const memory = memoryWith(Data, memorySizeFor(views.DataView, Data), Data.create());
  const value = {
    letter: "é",
    wide: "世",
    on: true,
    part: 0.5,
    big: -5n,
    mode: 1,
    flags: 3,
    constructor: -2,
  };
  const view = Object.assign(viewOn(views.DataView, memory), value);
  for (const [name, wrong] of Object.entries({
    letter: "世",
    on: 1,
    part: 2,
    big: 1,
    mode: 2,
    flags: 256,
    constructor: 40_000,
  })) {
    expect(thrownBy(() => (view[name] = wrong))).toMatchObject({ name: "CdrError", path: `Data.${name}` });
  }
  expect({ ...Data.decode(new Uint8Array(memory, 4)) }).toEqual(value);
});
