// What a program may hand to a type, and what it may not.

import vm from "node:vm";
import { describe, expect, test } from "vitest";
import { generate, tryCompile, typeCheck } from "../support/compile.js";

describe("a built-in object where a struct belongs", async () => {
  const { Stamped, Hints } = await generate(`
    struct Time { long sec; unsigned long nanosec; };
    struct Hints { @optional long retries; };
    struct Stamped { Time stamp; Hints hints; sequence<Time> earlier; };`);

  test.each([
    [new Date(), "Date"],
    [vm.runInNewContext("new Date()"), "Date"],
    [new Map([["sec", 1]]), "Map"],
    [Promise.resolve({ sec: 1 }), "Promise"],
    [new Int32Array(2), "Int32Array of length 2"],
    [[1, 2], "Array of length 2"],
  ])("is not taken as zero: %o", (value, shown) => {
    const reason = `expected an object, got ${shown}`;
    expect(() => Stamped.create({ stamp: value })).toThrow(`Stamped.stamp: ${reason}`);
    expect(() => Stamped.create({ earlier: [{}, value] })).toThrow(`Stamped.earlier[1]: ${reason}`);
    expect(() => Stamped.encode({ ...Stamped.create(), hints: value })).toThrow(`Stamped.hints: ${reason}`);
    expect(() => Hints.fromJson(value)).toThrow(`Hints: ${reason}`);
  });

  test("is told from a program's own classes", () => {
    class Stamp {
      sec = 5;
      [Symbol.toStringTag] = "Stamp";
    }
    for (const stamp of [new Stamp(), Object.assign(Object.create(null), { sec: 5 })])
      expect(Stamped.create({ stamp }).stamp).toEqual({ sec: 5, nanosec: 0 });
  });
});

test("read-only arrays and maps type-check as inputs, and what is missing still does not", async () => {
  const { files } = await tryCompile(`
    union Choice switch (long) { case 1: sequence<string> words; };
    struct Node { @key string path[2]; map<string, sequence<string>> tags; sequence<Node> children; Choice choice; };`);
  const program = `
    import type { Input, TypeSupport } from "idl2ts/cdr";
    import type { DataReader, DataWriter } from "idl2ts/dds";
    import { Node } from "./index.js";
    declare const tags: ReadonlyMap<string, readonly string[]>;
    declare const writer: DataWriter<Node, Pick<Node, "path">>;
    declare const reader: DataReader<Node, Pick<Node, "path">>;
    const leaf = { path: ["a", "b"], tags, children: [], choice: { case: "words", value: ["x"] } } as const;
    const node: Input<Node> = { ...leaf, children: [leaf] as const };
    Node.encode(node); Node.toJson(node); Node.keyHash({ path: leaf.path });
    void writer.write(node); void writer.dispose({ path: leaf.path }); reader.takeInstance(node);
    export const generic = <T, Key>(type: TypeSupport<T, Key>, value: T): Key => (type.encode(value), type.key(value));
    export const types: TypeSupport<unknown, unknown>[] = [Node];
    // @ts-expect-error
    Node.encode({ path: leaf.path });
    // @ts-expect-error
    Node.encode({ ...leaf, children: [1] as const });`;
  expect(() => typeCheck(new Map([...files, ["main.ts", program]]), { types: ["node"] })).not.toThrow();
});
