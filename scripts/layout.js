// Where the package's parts go.

import fs from "node:fs";
import path from "node:path";

export const ROOT = path.resolve(import.meta.dirname, "..");
export const DIST = path.join(ROOT, "dist");
export const COMMONJS = path.join(DIST, "cjs");

const manifest = JSON.parse(fs.readFileSync(path.join(ROOT, "package.json"), "utf8"));

/** The entry points of package.json. `module` is a path below dist, without its ending. */
export const ENTRIES = Object.entries(manifest.exports)
  .filter(([, targets]) => typeof targets === "object")
  .map(([subpath, targets]) => {
    const module = targets.types.import.slice("./dist/".length, -".d.ts".length);
    return {
      specifier: subpath.replace(".", manifest.name),
      module,
      file: path.join(DIST, `${module}.js`),
      isRuntime: module.startsWith("runtime/"),
    };
  });

export function write(file, text) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}

/** What one file writes to import another. */
export function specifierOf(target, importer) {
  const relative = path.relative(path.dirname(importer), target).replaceAll(path.sep, "/");
  return relative.startsWith("../") ? relative : `./${relative}`;
}
