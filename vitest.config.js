import { defineConfig } from "vitest/config";

/** Suites that need more than Node, or more than a minute. Each has an `npm run test:<name>`. */
const SEPARATE = ["interop", "package"];

const project = (name, include, exclude) => ({ extends: true, test: { name, include, exclude } });

export default defineConfig({
  test: {
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // Tests run the built package as Node loads it, so that they share one runtime with generated code.
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      project(
        "unit",
        ["test/**/*.test.js"],
        SEPARATE.map((name) => `test/${name}/**`),
      ),
      ...SEPARATE.map((name) => project(name, [`test/${name}/**/*.test.js`], [])),
    ],
  },
});
