import { expect, test } from "vitest";
import { succeeded, tryCompile } from "../support/compile.js";

const SOURCES = {
  "a.idl":
    '#define N \\\n 2\n/// Température – “in” €\nstruct S {\n  long id; //@key\n  @default("é") string<N> t; // µ\n};\n',
  "p/msg/M.msg": '# Température – “in” €\n\nint32 LIMIT = 2\nstring s "é" # µ\n',
};

const WINDOWS_1252 = { "–": 0x96, "“": 0x93, "”": 0x94, "€": 0x80 };
const utf16 = (text) => Buffer.from(text, "utf16le");

const WAYS = {
  "a byte-order mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16": (text) => utf16(`\ufeff${text}`),
  "big-endian UTF-16": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16 with no mark": utf16,
  "Windows-1252": (text) =>
    Uint8Array.from(text, (character) => WINDOWS_1252[character] ?? character.charCodeAt(0)),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "no-break spaces": (text) => text.replaceAll(" ", "\u00a0"),
  "spaces at line ends": (text) => text.replaceAll("\n", "  \n"),
  "no final newline": (text) => text.trimEnd(),
  "a final Ctrl-Z": (text) => `${text}\x1a`,
};

const output = async (files, options) => succeeded(await tryCompile(files, options)).files;

test.each(Object.entries(WAYS))("files saved with %s give the same output", async (_, save) => {
  const saved = Object.fromEntries(Object.entries(SOURCES).map(([name, text]) => [name, save(text)]));
  expect(await output(saved)).toEqual(await output(SOURCES));
});

test("paths may have capitals, spaces, accents and backslashes", async () => {
  const clean = await output({
    "a.idl": '#include "b.idl"\nstruct S { T x; };',
    "b.idl": "struct T { long y; };",
  });
  const files = {
    "my types/MAIN.IDL": '#include "..\\données\\new\\t.idl"\nstruct S { T x; };',
    ["données/new/t.idl".normalize("NFD")]: "struct T { long y; };",
  };
  expect(await output(files, { inputs: ["my types"] })).toEqual(clean);
});

test("an include that differs only in letter case is told so", async () => {
  const { diagnostics } = await tryCompile(
    { "a.idl": '#include "Sub/Types.idl"', "sub/types.IDL": "" },
    { inputs: ["a.idl"] },
  );
  expect(diagnostics).toMatchObject([
    { code: "include-case", line: 1, message: expect.stringMatching(/sub\/types.IDL.*letter case/) },
  ]);
});

test("a file that is not text is refused", async () => {
  const { diagnostics } = await tryCompile({ "a.idl": Uint8Array.of(0x50, 0x4b, 3, 4, 0, 0, 0xff) });
  expect(diagnostics).toMatchObject([{ code: "unreadable-file", file: "a.idl" }]);
});

test("one stray byte does not spoil the rest of a UTF-8 file", async () => {
  const source = Buffer.concat([
    Buffer.from('const wstring S = L"Größe '),
    Buffer.of(0x80),
    Buffer.from('";'),
  ]);
  expect((await tryCompile({ "a.idl": source })).files.get("index.ts")).toContain('"Größe €"');
});
