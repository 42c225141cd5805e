import fs from "node:fs";
import { compile } from "idl2ts";
import { expect, test } from "vitest";
import { project, run } from "../support/command.js";
import { succeeded, tryCompile, typeCheck } from "../support/compile.js";
import { loadGenerated, ROOT } from "../support/load.js";

const POINT =
  "module m { enum Unit { METRE }; @final struct Point {\n/** East. */\nshort x; Unit unit; }; };";
const PROGRAM = `import { m } from "./gen/index.js"; console.log(m.Point.encode({ x: 7, unit: 0 }).join());`;
const BYTES = "0,1,0,0,7,0,0,0,0,0,0,0\n";

test.each([
  ['{ "type": "module" }', false],
  ['{ "type": "commonjs" }', true],
  ["{}", true],
])("Node runs the output as it is, in a package that says %s", (manifest, needsOwn) => {
  const {
    idl2ts,
    folder: cwd,
    at,
  } = project({ "a.idl": POINT, "main.mjs": PROGRAM, "package.json": manifest });
  expect(idl2ts("a.idl -o gen --emit js --no-format").status).toBe(0);
  expect(run(process.execPath, ["--throw-deprecation", "main.mjs"], { cwd })).toBe(BYTES);
  expect(fs.existsSync(at("gen/package.json"))).toBe(needsOwn);
});

test("a change of language leaves nothing of the other behind", () => {
  const { idl2ts, list } = project({ "a.idl": POINT, "package.json": "{}" });
  idl2ts("a.idl -o gen --no-format");
  const typeScript = list("gen");
  idl2ts("a.idl -o gen --no-format --emit js");
  expect(list("gen").filter((file) => /(?<!\.d)\.ts$/.test(file))).toEqual([]);
  idl2ts("a.idl -o gen --no-format");
  expect(list("gen")).toEqual(typeScript);
});

test("the user's own package.json in the output folder stays", () => {
  const own = '{ "name": "types", "type": "module" }';
  const { idl2ts, read } = project({ "a.idl": POINT, "package.json": "{}", "gen/package.json": own });
  expect(idl2ts("a.idl -o gen --no-format --emit js").status).toBe(0);
  expect(read("gen/package.json")).toBe(own);
});

test("the declarations give the types and their comments", async () => {
  const { files } = succeeded(await tryCompile(POINT, { emit: "js", views: true }));
  expect(files.get("m/index.d.ts")).toContain("/** East. */");
  const program = `
    import { m } from "./index.js";
    import type { PointView } from "./m/views.js";
    export const read = (view: PointView): m.Point => m.Point.create({ x: view.x, unit: view.unit });
    // @ts-expect-error
    m.Point.encode({ x: "7", unit: 0 });`;
  const declarations = [...files].filter(([name]) => name.endsWith(".d.ts"));
  expect(() =>
    typeCheck(new Map([...declarations, ["main.ts", program]]), { skipLibCheck: false }),
  ).not.toThrow();
});

test("every construct exports and encodes what its TypeScript does", async () => {
  const options = { inputs: [`${ROOT}/idl-samples`, `${ROOT}/test/vectors/data`], format: false };
  const outline = (value) =>
    value?.encode
      ? [value.descriptor, value.encode(value.create()).join()]
      : typeof value === "object"
        ? Object.entries(value).map(([name, inner]) => [name, outline(inner)])
        : value;
  const load = async (emit) => {
    const { files } = succeeded(await compile({ ...options, emit }));
    return outline(loadGenerated([...files].filter(([name]) => !name.endsWith(".d.ts"))));
  };
  expect(await load("js")).toEqual(await load("ts"));
});

const JEST = { devDependencies: { "ts-jest": "29" } };

test.each([
  [JEST, "CommonJS", "", '"./codec"'],
  [JEST, "node16", "", '"./codec"'],
  [JEST, "node16", "--import-extension js", '"./codec.js"'],
  [JEST, "esnext", "", '"./codec.js"'],
  [{ ...JEST, type: "module" }, "node16", "", '"./codec.js"'],
  [{}, "commonjs", "", '"./codec.js"'],
])("imports have no ending only in CommonJS beside Jest: %j %s %s", (manifest, module, flags, specifier) => {
  const { idl2ts, read } = project({
    "a.idl": POINT,
    "package.json": JSON.stringify(manifest),
    "tsconfig.json": `// Why.\n${JSON.stringify({ compilerOptions: { module } })}`,
  });
  idl2ts(`a.idl -o gen --no-format ${flags}`.trim());
  expect(read("gen/m/index.ts")).toContain(specifier);
});

test("imports of .ts files are refused", async () => {
  await expect(tryCompile(POINT, { emit: "js", importExtension: "ts" })).rejects.toThrow(
    "cannot import `.ts`",
  );
});
