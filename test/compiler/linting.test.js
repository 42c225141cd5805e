import { ESLint } from "eslint";
import ts from "typescript-eslint";
import { expect, test } from "vitest";
import { succeeded, tryCompile, typeCheck } from "../support/compile.js";

test("generated code passes typescript-eslint, empty types included", async () => {
  const { files } = succeeded(
    await tryCompile(`
      struct Empty {}; struct Base { long x; }; struct Same : Base {}; struct More : Empty { sequence<Same> all; };
      struct Record {}; exception Failed {}; interface Idle {}; interface Both : Idle {};
      enum Color { RED }; const Color FIRST = RED; module m { const Color SECOND = RED; };
      union Either switch (boolean) { case TRUE: Empty nothing; };`),
  );
  typeCheck(files);
  const eslint = new ESLint({ overrideConfigFile: true, overrideConfig: ts.configs.strict });
  for (const [filePath, text] of files) {
    const [{ messages }] = await eslint.lintText(text, { filePath });
    expect(messages.map(({ message, line }) => `${filePath}:${line}: ${message}`)).toEqual([]);
  }
});
