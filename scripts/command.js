// Joins the command's hundred modules into a few files, which takes a tenth off a short run.

import fs from "node:fs";
import path from "node:path";
import { rollup } from "rollup";
import { DIST, write } from "./layout.js";

const MAIN = "compiler/cli/main.js";
/** As deep as the command's own folder, so that one path leads from either to the runtime. */
const CHUNKS = "compiler/chunks";

const outsideCompiler = {
  name: "outside-compiler",
  resolveId(id, importer) {
    if (importer === undefined) return null;
    if (!id.startsWith(".")) return false;
    const file = path.relative(DIST, path.resolve(path.dirname(importer), id)).replaceAll(path.sep, "/");
    return file.startsWith("compiler/") ? null : { id: `../../${file}`, external: true };
  },
};

export async function joinCommand(onLog) {
  const bundle = await rollup({
    input: path.join(DIST, MAIN),
    plugins: [outsideCompiler],
    makeAbsoluteExternalsRelative: false,
    treeshake: false,
    onLog,
  });
  const { output } = await bundle.generate({
    entryFileNames: MAIN,
    chunkFileNames: `${CHUNKS}/[name].js`,
    hoistTransitiveImports: false,
  });
  fs.rmSync(path.join(DIST, CHUNKS), { recursive: true, force: true });
  for (const { fileName, code } of output) write(path.join(DIST, fileName), code);
}
