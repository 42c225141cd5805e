import fs from "node:fs";
import path from "node:path";

export const RELEASES = path.join(import.meta.dirname, "releases");

/** A release's program and generated code, by path. */
export function sourcesOf(release) {
  const folder = path.join(RELEASES, release);
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".ts"));
  return new Map(names.map((name) => [name, fs.readFileSync(path.join(folder, name), "utf8")]));
}

export const FORMS = ["xcdr1", "xcdr2"].flatMap((encoding) =>
  ["little", "big"].flatMap((endianness) =>
    ["xtypes", "fastcdr", "ros2"].map((dialect) => ({ encoding, endianness, dialect })),
  ),
);
