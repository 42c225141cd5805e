import idl2ts from "idl2ts/vite";
import { rollup } from "rollup";
import { build, createServer } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { project, run } from "../support/command.js";

const APP = {
  "idl/a.idl": "@final struct Point { short x; };",
  "main.ts":
    'import { Point } from "./gen/index.js"; export const bytes = [...Point.encode(Point.create())];',
};

const configFor = (root, options = { inputs: ["idl"], outDir: "gen" }) => ({
  root,
  configFile: false,
  logLevel: "silent",
  plugins: [idl2ts(options)],
  build: { lib: { entry: "main.ts", formats: ["es"], fileName: "app" } },
});

test("a Vite build generates the code first", async () => {
  const { folder } = project(APP);
  await build(configFor(folder));
  const script = 'import("./dist/app.js").then(({ bytes }) => console.log(bytes.join()))';
  expect(run(process.execPath, ["-e", script], { cwd: folder })).toBe("0,1,0,2,0,0,0,0\n");
});

test("a Vite build takes the config file, and fails with the diagnostic", async () => {
  const { folder } = project({
    ...APP,
    "idl/a.idl": "struct S { T x; };",
    "idl2ts.config.json": '{ "inputs": ["idl"], "outDir": "gen" }',
  });
  await expect(build(configFor(folder, {}))).rejects.toThrow("idl/a.idl:1:12: error[unknown-name]");
});

test("the dev server generates again when a source changes, after an error too", async () => {
  const { folder, write, read } = project(APP);
  const errors = [];
  const customLogger = { info() {}, warn() {}, warnOnce() {}, error: (message) => errors.push(message) };
  const server = await createServer({
    ...configFor(folder),
    customLogger,
    server: { middlewareMode: true, ws: false },
  });
  onTestFinished(() => server.close());
  expect((await server.transformRequest("/gen/index.ts")).code).toContain("Point");
  write({ "idl/a.idl": "struct {" });
  await expect.poll(() => errors.join(), { timeout: 30_000 }).toContain("syntax-error");
  write({ "idl/a.idl": "struct Line { short x; };" });
  await expect.poll(() => read("gen/index.ts"), { timeout: 30_000 }).toContain("interface Line");
});

test("Rollup runs it too, and watches the sources", async () => {
  const { at, read } = project({ ...APP, "plain.js": "export default 1;" });
  const bundle = await rollup({
    input: at("plain.js"),
    plugins: [idl2ts({ inputs: [at("idl")], outDir: at("gen") })],
  });
  expect(bundle.watchFiles).toContain(at("idl/a.idl"));
  expect(read("gen/index.ts")).toContain("interface Point");
});
