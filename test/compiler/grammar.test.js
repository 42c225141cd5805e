import { expect, test } from "vitest";
import { IdlParser } from "../../dist/compiler/syntax/idl-parser.js";

test("the grammar has no ambiguity or left recursion", () => {
  expect(new IdlParser(true).definitionErrors).toEqual([]);
});
