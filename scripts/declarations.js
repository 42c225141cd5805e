// One set of declarations serves `import` and `require`, since two copies of a class with private members would not fit
// each other. It is the CommonJS one, which ES modules can import under every setting of TypeScript's.

import fs from "node:fs";
import path from "node:path";
import { COMMONJS, DIST, ENTRIES, specifierOf, write } from "./layout.js";

const SPECIFIER = /(?<=\bfrom |\bimport\(|^import )"([^"]+)"/gm;

const declarationOf = (file) => file.replace(/\.js$/, ".d.ts");
const inCommonJs = (file, ending) => path.join(COMMONJS, path.relative(DIST, file)).replace(/js$/, ending);

/** A module's declarations, for a file at `place` that imports the shared ones. Those are added to `imported`. */
function relocated(file, place, imported) {
  return fs.readFileSync(declarationOf(file), "utf8").replace(SPECIFIER, (quoted, specifier) => {
    const target = specifier.startsWith(".")
      ? path.resolve(path.dirname(file), specifier)
      : ENTRIES.find((entry) => entry.specifier === specifier)?.file;
    if (target === undefined || !fs.existsSync(declarationOf(target))) return quoted;
    imported.add(target);
    return `"${specifierOf(inCommonJs(target, "cjs"), place)}"`;
  });
}

export function shareDeclarations() {
  const files = new Set(ENTRIES.map(({ file }) => file));
  for (const file of files) {
    const place = inCommonJs(file, "d.cts");
    write(place, relocated(file, place, files));
  }
  // An entry only re-exports, or declares what TypeScript compares by its shape, so it can be there twice.
  const entries = ENTRIES.map(({ file }) => [declarationOf(file), relocated(file, file, files)]);
  for (const name of fs.readdirSync(DIST, { recursive: true }))
    if (name.endsWith(".d.ts")) fs.rmSync(path.join(DIST, name));
  for (const [file, text] of entries) write(file, text);
}
