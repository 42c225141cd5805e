// Draws docs/benchmarks.svg from the two codec tables in docs/benchmarks.md.

import fs from "node:fs";
import path from "node:path";

const DOCS = path.join(import.meta.dirname, "../../docs");
const [LABELS, PANEL, ROW, TOP] = [170, 320, 36, 62];
const SERIES = { idl2ts: "#1f6feb", "Fast-CDR": "#9aa4af" };

const page = fs.readFileSync(path.join(DOCS, "benchmarks.md"), "utf8");

/** For each shape, how many times as fast as Foxglove each series is. */
function speedsOf(operation) {
  const [table] = new RegExp(`^\\| ${operation} .*?\\n\\n`, "ms").exec(page);
  const [heading, , ...rows] = table
    .trim()
    .split("\n")
    .map((line) =>
      line
        .split("|")
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
  const time = (row, column) => Number(row[heading.indexOf(column)]);
  return new Map(
    rows.map((row) => [row[0], Object.keys(SERIES).map((name) => time(row, "Foxglove") / time(row, name))]),
  );
}

const panels = ["encode", "decode"].map((operation) => ({ operation, speeds: speedsOf(operation) }));
const shapes = [...panels[0].speeds]
  .filter(([, speeds]) => speeds.every(Number.isFinite))
  .map(([name]) => name);
const most = Math.max(...panels.flatMap(({ speeds }) => shapes.flatMap((name) => speeds.get(name))));
const text = (x, y, content, more = "") => `<text x="${x}" y="${y}"${more}>${content}</text>`;
const bar = (x, y, width, fill) => `<rect x="${x}" y="${y}" width="${width}" height="13" fill="${fill}"/>`;

const parts = [
  '<rect width="100%" height="100%" fill="#fff"/>',
  text(10, 22, "Times as fast as Foxglove's faster serializer", ' font-size="14" font-weight="bold"'),
  ...Object.entries(SERIES).flatMap(([name, fill], index) => [
    bar(590 + 90 * index, 11, 13, fill),
    text(608 + 90 * index, 22, name),
  ]),
  ...shapes.map((name, row) => text(LABELS - 10, TOP + row * ROW + 18, name, ' text-anchor="end"')),
  ...panels.flatMap(({ operation, speeds }, panel) => [
    text(LABELS + panel * PANEL, TOP - 10, operation, ' font-weight="bold"'),
    ...shapes.flatMap((name, row) =>
      speeds.get(name).flatMap((speed, series) => {
        const [x, y, width] = [
          LABELS + panel * PANEL,
          TOP + row * ROW + 14 * series,
          Math.ceil((speed / most) * (PANEL - 50)),
        ];
        return [
          bar(x, y, width, Object.values(SERIES)[series]),
          text(x + width + 4, y + 11, speed.toFixed(1)),
        ];
      }),
    ),
  ]),
];
const size = `width="${LABELS + 2 * PANEL}" height="${TOP + shapes.length * ROW + 4}"`;
fs.writeFileSync(
  path.join(DOCS, "benchmarks.svg"),
  `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">\n${parts.join("\n")}\n</svg>\n`,
);
