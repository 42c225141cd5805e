// Generated code, in the compilers and runtimes that users have.

import http from "node:http";
import { gzipSync } from "node:zlib";
import { build } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { project, run, start } from "../support/command.js";
import { STRICTEST } from "../support/compile.js";
import { ROOT } from "../support/load.js";

const EVERY_CONSTRUCT = [`${ROOT}/idl-samples`, `${ROOT}/test/vectors/data`];

const PROGRAM = `
  const vehicle = Vehicle.decode(Vehicle.encode(Vehicle.create({ site: "Zürich", number: 7 })));
  const result = [vehicle.site, Vehicle.keyHash(vehicle).slice(0, 4).join()].join(" ");`;
// The MD5 of the key as big-endian XCDR2 starts with these bytes.
const KEY = Buffer.concat([Buffer.of(0, 0, 0, 8), Buffer.from("Zürich\0"), Buffer.of(0, 7)]);
const RESULT = `Zürich ${(await import("node:crypto")).createHash("md5").update(KEY).digest().subarray(0, 4).join()}`;

function install(cwd, name) {
  run("npm", ["install", "--prefix", "tools", "--no-audit", "--no-fund", "--prefer-offline", name], { cwd });
}

async function bundle(root) {
  const [{ output }] = await build({
    root,
    configFile: false,
    logLevel: "silent",
    build: { write: false, lib: { entry: "main.ts", formats: ["iife"], name: "app" } },
  });
  return output[0].code;
}

test.each([5, 7])("compiles under TypeScript %i", (major) => {
  const compilerOptions = { ...STRICTEST, noEmit: true };
  const { folder: cwd, idl2ts } = project({
    "tsconfig.json": JSON.stringify({ compilerOptions, include: ["gen"] }),
  });
  expect(idl2ts([...EVERY_CONSTRUCT, "-o", "gen", "--no-format"]).status).toBe(0);
  install(cwd, `typescript@${major}`);
  expect(run("tools/node_modules/.bin/tsc", ["--version"], { cwd })).toContain(`Version ${major}.`);
  expect(run("tools/node_modules/.bin/tsc", [], { cwd })).toBe("");
});

test("runs under the current Node's type stripping", () => {
  const { folder: cwd, idl2ts } = project({
    "main.ts": `import { fleet } from "./gen/index.ts"; const { Vehicle } = fleet; ${PROGRAM} console.log(result);`,
  });
  idl2ts([...EVERY_CONSTRUCT, "-o", "gen", "--import-extension", "ts", "--no-format"]);
  install(cwd, "node");
  expect(run("tools/node_modules/.bin/node", ["main.ts"], { cwd })).toBe(`${RESULT}\n`);
});

test("runs in Chromium under a CSP without unsafe-eval", async () => {
  const { folder, at, idl2ts } = project({
    "main.ts": `import { Vehicle } from "./gen/fleet/index.js"; ${PROGRAM}
      let policy = "none";
      try { new Function(""); } catch { policy = "enforced"; }
      document.body.textContent = result + " " + policy;`,
  });
  idl2ts([`${ROOT}/idl-samples`, "-o", "gen"]);
  const script = await bundle(folder);
  const server = http.createServer(({ url }, response) => {
    response.setHeader("Content-Security-Policy", "default-src 'none'; script-src 'self'");
    response.setHeader("Content-Type", `${url === "/" ? "text/html" : "text/javascript"}; charset=utf-8`);
    response.end(url === "/" ? '<body><script src="/app.js"></script></body>' : script);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close());
  const flags =
    "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync dump-dom";
  const { exited, output } = start(process.env.CHROMIUM ?? "chromium", [
    ...flags.split(" ").map((flag) => `--${flag}`),
    // Chromium does not start as root otherwise.
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    `--user-data-dir=${at("profile")}`,
    `http://127.0.0.1:${server.address().port}/`,
  ]);
  await exited;
  expect(output()).toContain(`<body>${RESULT} enforced</body>`);
});

test.each([
  ['import { Small } from "./gen/big/index.js";'],
  ['import * as root from "./gen/index.js"; const Small = root.big.Small;'],
])("a bundle holds only the type that it imports, in under 8 KB: %s", async (imports) => {
  const others = Array.from(
    { length: 100 },
    (_, n) => `enum Kind${n} { A${n} }; struct Other${n} { @key string s; Kind${n} k; sequence<Small> x; };`,
  );
  const { folder, idl2ts } = project({
    "a.idl": `module big { struct Small { double x; string name; }; ${others.join("\n")} };`,
    "main.ts": `${imports} console.log(Small.decode(Small.encode({ x: 1, name: "" })));`,
  });
  idl2ts("a.idl -o gen --no-format");
  const code = await bundle(folder);
  expect(code).toContain("big::Small");
  expect(code).not.toMatch(/Other\d|Kind\d/);
  expect(gzipSync(code).length).toBeLessThan(8000);
});
