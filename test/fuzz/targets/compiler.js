import assert from "node:assert/strict";
import ts from "typescript";
import { succeeded, tryCompile } from "../../support/compile.js";
import { mutateBytes, mutateText } from "../mutate.js";
import { checkCompiling, evaluate, textsMatching } from "../sources.js";

const phrases = (text) => text.split(/\s*\|\s*/);

const IDL = [
  "long | short | octet | char | wchar | boolean | float | double | string | wstring | long long | long double | uint64 | int8 | any | Object | fixed<5,2> | string<2> | sequence<long> | sequence<string, 2> | map<long, string>",
  "struct | union | enum | bitmask | bitset | module | typedef | const | interface | exception | valuetype | native | case | default | switch | sequence | map | unsigned | bitfield",
  '@key | @optional | @external | @must_understand | @non_serialized | @id(3) | @hashid | @default(1) | @default("a") | @range(min=1, max=2) | @min(3) | @max(-1) | @try_construct(TRIM) | @try_construct(USE_DEFAULT) | @key(FALSE) | @unit("m") | @value(2) | @position(40) | @default_literal | //@key\n',
  "@final | @appendable | @mutable | @autoid(HASH) | @nested | @topic | @bit_bound(8) | @bit_bound(64) | @data_representation(XCDR1) | @annotation A { long v default 1; }; | struct F; | union G; | typedef long T[2]; | const long C = 1 << 2; | interface I { void f(in long a); }; | \n#pragma keylist A a\n",
  ':: | < | > | >> | << | ( | ) | [ | ] | { | } | : | , | = | - | ~ | * | / | % | " | \' | /* | */ | L"a" | TRUE | [2]',
].map(phrases);

export function idl() {
  // Short pieces leave more of the time to the front end.
  const texts = textsMatching(/\.idl$/).filter((text) => text.length < 2500 && !text.includes("#include"));
  return async (dice, show) => {
    const text = mutateText(dice, dice.pick(texts), IDL);
    const source = show(
      dice.chance(0.03) ? mutateBytes(dice, Buffer.from(text, dice.pick(["utf8", "utf16le"]))) : text,
    );
    return checkCompiling(
      dice,
      { "a.idl": source },
      { defaultExtensibility: dice.pick(["final", "appendable", "mutable"]) },
    );
  };
}

export function preprocessor() {
  const names = [
    "A",
    "B",
    "F",
    "G",
    "x",
    "__VA_ARGS__",
    "__FILE__",
    "__LINE__",
    "defined",
    "constructor",
    "__proto__",
  ];
  const symbols = phrases(
    "( | ) | , | # | ## | ... | + | - | * | / | % | << | >> | < | == | && | ! | ? | : | ~ | \\\n | \"s\" | 'c' | /* | */ | // | 0 | 1 | 64 | 99999999999999999999",
  );
  return async (dice, show) => {
    const name = () => dice.pick(names);
    const run = () =>
      dice
        .list(8, () =>
          dice.oneOf(
            name,
            () => dice.pick(symbols),
            () => `${name()}(${name()})`,
          ),
        )
        .join(" ");
    const sum = () =>
      dice
        .list(4, () =>
          dice.oneOf(
            name,
            () => dice.below(70),
            () => `F(${name()})`,
            () => `defined(${name()})`,
          ),
        )
        .join(dice.pick([" + ", " / ", " << ", " && ", " % ", " - "]));
    const body = () => dice.oneOf(run, sum);
    const line = () =>
      dice.oneOf(
        () => `#define ${name()} ${body()}`,
        () => `#define ${dice.pick(["F", "G"])}(${dice.pick(["x", "x, y", "...", "x, ...", ""])}) ${body()}`,
        () =>
          `#${dice.pick(["if", "ifdef", "ifndef"])} ${body()}\n${line()}\n#${dice.oneOf(
            () => "else",
            () => `elif ${body()}`,
          )}\n#endif`,
        () => `#include ${dice.pick(['"a.idl"', '"b.idl"', "<c.idl>", '"B.idl"', '"."', '""', name()])}`,
        () =>
          `#${dice.pick(["undef", "pragma", "pragma once", "pragma keylist", "line", "error", "warning", "else", "endif", ""])} ${body()}`,
        () => `const long long c${dice.below(1000)} = ${body()};`,
      );
    const file = () => {
      const text = `${dice.list(14, line).join("\n")}\n`;
      return dice.chance(0.3) ? mutateText(dice, text, [symbols, names]) : text;
    };
    return checkCompiling(dice, show({ "a.idl": file(), "b.idl": file(), "c.idl": file() }), {
      inputs: ["a.idl"],
      include: ["."],
    });
  };
}

const ROS = [
  "bool | byte | char | int8 | uint8 | int32 | uint32 | int64 | uint64 | float32 | float64 | string | wstring | string<=3 | time | Header | Other | q/Third | p/A | int32[] | string[2] | uint8[<=2] | bool[3]",
  "\n---\n | \nint32 K=1\n | \nstring S='a#b'\n | \nfloat64 f nan\n | \nstring[] t ['a', \"b\"]\n | \nbool[2] flags [true, 0]\n | \nint64[] big [1]\n | \nOther[] others\n | \n# A comment [m]\n | \n@optional int32 o\n",
  "[ | ] | <= | = | # | , | \" | ' | \\ | / | - | \r",
].map((text) => text.split(" | "));

export function ros() {
  const texts = {
    msg: textsMatching(/\.msg$/),
    srv: textsMatching(/\.srv$/),
    action: textsMatching(/\.action$/),
  };
  return async (dice, show) => {
    const kind = dice.pick(["msg", "msg", "srv", "action"]);
    const manifest = "<package><name>p</name></package>";
    const files = {
      [`p/${kind}/A.${kind}`]: mutateText(dice, dice.pick(texts[kind]), ROS),
      "p/package.xml": dice.chance(0.1) ? mutateText(dice, manifest, ROS) : manifest,
      "p/msg/Other.msg": dice.pick(["int8 x", "q/Third t"]),
      "q/msg/Third.msg": "",
    };
    return checkCompiling(dice, show(files), { include: ["."] });
  };
}

const HOSTILE = [
  "*/",
  "/*",
  "//",
  "`",
  "${escape()}",
  '"',
  "'",
  "\\",
  "\\u",
  "\n",
  "\r",
  "\u2028",
  "\u2029",
  "{{x}}",
  "{{{",
  "</script>",
  "$&",
  "$'",
  ";escape();",
  "@ts-ignore",
  "@ts-nocheck",
  "*",
  "/",
  " ",
  "é",
  "\u202e",
  "\x01",
];

/** The kinds of a file's nodes, in order: all that its comments and strings must not change. */
function skeletonOf(text) {
  const file = ts.createSourceFile("a.ts", text, "es2022");
  const kinds = [file.parseDiagnostics.length, file.commentDirectives?.length, file.checkJsDirective];
  (function visit(node) {
    kinds.push(node.kind);
    ts.forEachChild(node, visit);
  })(file);
  return kinds;
}

/** Comments, strings and file names stay text. */
export async function text() {
  async function generate([name, comment, constant], format) {
    const escaped = (text) =>
      `"${text.replace(/[^ -~]|["\\]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`)}"`;
    const [line, literal] = [`x ${comment.replace(/[\r\n]/g, " ")} x`, escaped(`x${constant}`)];
    const files = {
      [`a${name.replace(/[/\\]/g, "")}.idl`]: `
        /// ${line}
        const string C = ${literal};
        /** x ${comment.replace(/\*(\\[\r\n]+)*\//g, "* /")} x */
        @verbatim(language="comment", text=${literal}) @custom(${literal}) @final struct S {
          @default(${literal}) @unit(${literal}) string s; ///< ${line}
        };`,
      "p/msg/M.msg": `# ${line}\n\nint32 n # ${line}\n`,
    };
    return succeeded(await tryCompile(files, { format })).files;
  }
  const skeletons = (files) => [...files].map(([name, code]) => [name, skeletonOf(code)]);
  const expected = [
    skeletons(await generate(["a", "b", "c"], false)),
    skeletons(await generate(["a", "b", "c"], true)),
  ];
  return async (dice, show) => {
    const texts = show([0, 1, 2].map(() => dice.list(8, () => dice.pick(HOSTILE)).join("")));
    const format = dice.chance(0.2);
    const files = await generate(texts, format);
    assert.deepEqual(skeletons(files), expected[Number(format)]);
    const { C, S } = evaluate(files);
    assert.deepEqual([C, S.create().s], [`x${texts[2]}`, `x${texts[2]}`]);
    return true;
  };
}
