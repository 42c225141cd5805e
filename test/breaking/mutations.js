// Edits to the text that `randomIdl` writes, which has one declaration on each line.

const MEMBER = /(?<=[{;] )[^;{}]*\bt\d+_m\d+[^;]*;/g;
const CASE = /(?<=[{;] )(?:case|default)[^;]*;/g;
const PRIMITIVE = /\b(?:u?int\d+|octet|boolean|char|float|string)(?= [a-zT]|\)| >|,)/g;
const ENUMERATOR = /@value\(-?\d+\) \w+/g;
const ROLES = ["", "", "@optional", "@key", "@must_understand", "@must_understand @optional", "@id(77)"];

/** Each is what to look for, and what to put in its place. `pick` chooses from a list. */
// prettier-ignore
export const MUTATIONS = {
  "append a member": [/(?<=struct [^{]*\{[^}]*) \}/g, (_, pick) => ` ${pick(ROLES)} ${pick(["octet", "double", "string"])} added; }`],
  "insert a member": [MEMBER, (member, pick) => `${pick(["", "@id(77)", "@hashid"])} int16 added; ${member}`],
  "remove a member": [MEMBER, () => ""],
  "remove the last member": [new RegExp(`${MEMBER.source}(?= \\})`, "g"), () => ""],
  "swap members": [new RegExp(`${MEMBER.source} [^;{}]*;`, "g"), (two) => two.replace(/(.*?;) (.*)/, "$2 $1")],
  "rename a member": [/\b(?:t\d+_m\d+|c\d)\b/g, () => "renamed"],
  "annotate a member": [MEMBER, (member, pick) => `${pick([...ROLES, "@hashid", "@external", "@non_serialized"])} ${member}`],
  "drop an annotation": [/@(?:key|optional|must_understand|hashid) /g, () => ""],
  "change a primitive": [PRIMITIVE, (_, pick) => pick(["int16", "uint32", "double", "string", "octet", "uint8"])],
  "limit a number": [/(?<=[{;] )u?int(?:16|32) t/g, (text) => `@max(5) ${text}`],
  "change a bound": [/string<7>|, 3 >/g, (bound, pick) => bound.replace(/\d/, pick(bound.startsWith("string") ? ["1", "9"] : ["1"]))],
  "change a length": [/\[\d+\]/g, () => "[4]"],
  "change an extensibility": [/@(?:final|appendable|mutable)/g, (_, pick) => pick(["@final", "@appendable", "@mutable"])],
  "hash the ids": [/struct/g, () => "@autoid(HASH) struct"],
  "add an enumerator": [/(?<=enum [^}]*) \}/g, () => ", @value(99) ADDED }"],
  "remove an enumerator": [new RegExp(`, ${ENUMERATOR.source}`, "g"), () => ""],
  "renumber an enumerator": [ENUMERATOR, (text) => text.replace(/\(.*\)/, "(88)")],
  "change a bit bound": [/(?<=@bit_bound\()\d+/g, (_, pick) => pick(["8", "16", "32"])],
  "move a flag": [/T\d+_LOW/g, (flag) => `@position(1) ${flag}`],
  "widen a bitfield": [/(?<=bitfield<)[37]\b/g, () => "5"],
  "change a scale": [/fixed<7,2>/g, () => "fixed<7,3>"],
  "add a case": [/(?<=switch \((?:u?int\d+|octet)\)[^}]*) \}/g, () => " case 55: string added; }"],
  "remove a case": [CASE, () => ""],
  "change a label": [/case \d+:/g, (label, pick) => pick(["case 56:", `case 56: ${label}`])],
  "use a typedef": [/\bdouble(?= t)/g, () => "::Real"],
};
