import { defineConfig } from "vitest/config";

/** Suites that need more than Node, or more than a minute. Each has an `npm run test:<name>`. */
const SEPARATE = {
  // Its files share one network, whose rules some of them change.
  interop: { globalSetup: "test/interop/build-peers.js", fileParallelism: false },
  package: { globalSetup: "test/package/install-tools.js" },
};

const project = (name, test) => ({ extends: true, test: { name, ...test } });

export default defineConfig({
  test: {
    // The default leaves a core idle, which on two cores is half of them.
    maxWorkers: "100%",
    // Loading TypeScript and the compiler takes longer than most files' tests.
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 300_000,
    env: process.env.IDL2TS_TEST_NAMESPACE ? {} : { IDL2TS_LOCALHOST_ONLY: "1" },
    // Tests run the built package as Node loads it, so that they share one runtime with generated code.
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      project("unit", {
        include: ["test/**/*.test.js"],
        exclude: Object.keys(SEPARATE).map((name) => `test/${name}/**`),
      }),
      ...Object.entries(SEPARATE).map(([name, more]) =>
        project(name, { include: [`test/${name}/**/*.test.js`], ...more }),
      ),
    ],
  },
});
