import { expect, test } from "vitest";
import { MAIN, project, start } from "../support/command.js";

test("--watch follows includes, new files and the config, and survives errors", async () => {
  const config = (define) => JSON.stringify({ inputs: ["idl"], outDir: "out", include: ["vendor"], define });
  const { folder, env, write, remove, read } = project({
    "idl2ts.config.json": config({ D: 1 }),
    "idl/a.idl": "#include <deep/v.idl>\nconst long A = V + D;",
  });
  const { output } = start(process.execPath, [MAIN, "--watch"], { cwd: folder, env });
  const until = (look) => expect.poll(look, { timeout: 30_000 });
  const generated = () => read("out/index.ts");

  await until(output).toMatch(/include-not-found[^]*watching/);
  write({ "vendor/deep/v.idl": "#define V 10" });
  await until(generated).toContain("A = 11;");
  write({ "vendor/deep/v.idl": "#define V )" });
  await until(output).toContain("syntax-error");
  expect(generated()).toContain("A = 11;");
  write({ "vendor/deep/v.idl": "#define V 20", "idl/more/b.idl": "const long B = 1;" });
  await until(generated).toMatch(/A = 21;[^]*B = 1;/);
  write({ "idl2ts.config.json": "{" });
  await until(output).toContain("idl2ts.config.json:1:2");
  write({ "idl2ts.config.json": config({ D: 2 }) });
  await until(generated).toContain("A = 22;");
  remove("idl/more");
  await until(generated).not.toContain("B = 1;");
});
