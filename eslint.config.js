import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import ts from "typescript-eslint";

/** Each folder of the compiler may import only those after it. */
const LAYERS = ["cli", "emit", "layout", "model", "ros", "syntax", "source"];

const forbid = (files, group, message) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns: [{ group, message }] }] },
});

export default defineConfig(
  { ignores: ["dist", "build", "examples/generated"] },
  js.configs.recommended,
  { files: ["**/*.js"], languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    extends: [ts.configs.strict],
    rules: {
      "@typescript-eslint/explicit-function-return-type": "error",
      // Chevrotain's rule types take `void` as a type argument.
      "@typescript-eslint/no-invalid-void-type": ["error", { allowInGenericTypeArguments: true }],
    },
  },
  {
    files: ["compiler/**/*.ts", "runtime/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-unsafe-assignment": "error",
      "@typescript-eslint/no-unsafe-return": "error",
    },
  },
  LAYERS.slice(1).map((layer, index) =>
    forbid(
      [`compiler/${layer}/**`],
      LAYERS.slice(0, index + 1).map((above) => `../${above}/*`),
      "Imports point down the layers.",
    ),
  ),
  forbid(["runtime/cdr/**"], ["node:*", "../*"], "idl2ts/cdr must run in a browser, on its own."),
);
