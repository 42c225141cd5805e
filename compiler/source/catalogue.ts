/** `--strict` turns warnings into errors. It leaves notes alone. */
export type Severity = "error" | "warning" | "note";

interface Entry<Details> {
  readonly severity: Severity;
  readonly message: (details: Details) => string;
}

type Text<Name extends string> = Readonly<Record<Name, string>>;

function entry(
  severity: Severity,
): <Name extends string>(message: (details: Text<Name>) => string) => Entry<Text<Name>> {
  return (message) => ({ severity, message });
}

const error = entry("error");
const warning = entry("warning");
const note = entry("note");

const breakage = error<"reason">(({ reason }) => reason);
/** It breaks only some programs. */
const risk = warning<"reason">(({ reason }) => reason);

/** Every diagnostic, by its code. Users match on codes, so a code keeps its meaning for good. */
export const CATALOGUE = {
  // Files
  "input-not-found": error<"reason">(({ reason }) => reason),
  "unreadable-file": error<"reason">(({ reason }) => `cannot read this file: ${reason}`),
  "include-not-found": error<"name">(({ name }) => `cannot find the included file \`${name}\``),
  "include-case": error<"name" | "actual">(
    ({ name, actual }) => `cannot find \`${name}\`, but \`${actual}\` differs from it only in letter case`,
  ),
  "limit-exceeded": error<"what" | "limit">(({ what, limit }) => `${what} exceeds the limit of ${limit}`),
  "output-conflict": error<"reason">(({ reason }) => reason),
  "output-outdated": error<"state" | "reason">(({ state, reason }) => `${state}: ${reason}`),
  "output-kept": note<never>(
    () => "this file no longer has a source, but it was edited, so it is left in place",
  ),
  "format-failed": error<"reason">(({ reason }) => `prettier cannot format the output: ${reason}`),

  // Preprocessor and syntax
  "invalid-directive": error<"reason">(({ reason }) => reason),
  "error-directive": error<"text">(({ text }) => `#error ${text}`),
  "warning-directive": warning<"text">(({ text }) => `#warning ${text}`),
  "invalid-macro-use": error<"reason">(({ reason }) => reason),
  "macro-redefined": warning<"name">(({ name }) => `macro \`${name}\` is defined again, differently`),
  "invalid-token": error<"reason">(({ reason }) => reason),
  "syntax-error": error<"expected" | "found">(
    ({ expected, found }) => `expected ${expected}, found ${found}`,
  ),
  "nonstandard-syntax": warning<"what">(({ what }) => `${what} is not standard IDL`),
  "skipped-construct": warning<"what">(({ what }) => `${what} has no meaning in DDS, and is skipped`),

  // Names
  "unknown-name": error<"kind" | "name">(({ kind, name }) => `cannot find ${kind} \`${name}\``),
  "wrong-kind": error<"name" | "actual" | "expected">(
    ({ name, actual, expected }) => `\`${name}\` is ${actual}, not ${expected}`,
  ),
  "used-before-declared": error<"name">(({ name }) => `\`${name}\` is used before it is declared`),
  "missing-include": warning<"name">(
    ({ name }) => `\`${name}\` is declared in a file that this one does not include`,
  ),
  "ambiguous-name": error<"name">(({ name }) => `\`${name}\` could mean more than one enumerator`),
  "conflicting-definition": error<"name">(({ name }) => `\`${name}\` is defined twice, differently`),
  "duplicate-name": error<"name" | "owner">(({ name, owner }) => `\`${name}\` appears twice in \`${owner}\``),
  "name-clash": warning<"name" | "other">(
    ({ name, other }) => `\`${name}\` clashes with ${other}, which IDL forbids`,
  ),
  "invalid-name": error<"name" | "reason">(({ name, reason }) => `\`${name}\` cannot be a name: ${reason}`),
  "circular-definition": error<"name">(({ name }) => `\`${name}\` is defined in terms of itself`),

  // Constants
  "invalid-constant": error<"subject" | "reason">(
    ({ subject, reason }) => `cannot work out ${subject}: ${reason}`,
  ),
  "loose-constant": warning<"what">(({ what }) => `${what} is not standard IDL`),

  // Types
  "incomplete-type": error<"name" | "reason">(({ name, reason }) => `\`${name}\` ${reason}`),
  "invalid-type": error<"reason">(({ reason }) => reason),
  "invalid-base": error<"reason">(({ reason }) => reason),
  "duplicate-member-id": error<"name" | "id" | "other">(
    ({ name, id, other }) => `member \`${name}\` has id ${id}, as does \`${other}\``,
  ),
  "duplicate-value": error<"what" | "other">(({ what, other }) => `${what} is already taken by \`${other}\``),
  "unreachable-default": warning<"name">(
    ({ name }) => `the default member of \`${name}\` can never be selected: the labels cover every value`,
  ),
  "invalid-key": error<"reason">(({ reason }) => reason),
  "conflicting-keys": warning<"name" | "key">(
    ({ name, key }) => `the key of \`${name}\` is stated twice, differently; it is taken to be: ${key}`,
  ),
  "no-codec": warning<"name" | "reason">(
    ({ name, reason }) => `\`${name}\` gets no codec, because ${reason}`,
  ),

  // Annotations and pragmas
  "invalid-annotation": error<"name" | "reason">(({ name, reason }) => `\`@${name}\` ${reason}`),
  "misplaced-annotation": warning<"name">(({ name }) => `\`@${name}\` has no effect here`),
  "unknown-annotation": note<"name">(({ name }) => `unknown annotation \`@${name}\` is ignored`),
  "doubtful-comment": note<"reason">(({ reason }) => reason),
  "ignored-pragma": warning<"reason">(({ reason }) => reason),

  // ROS interface files
  "invalid-ros-file": error<"reason">(({ reason }) => reason),
  "ros1-type": warning<"name" | "meaning">(
    ({ name, meaning }) => `\`${name}\` is ROS 1; it is read as \`${meaning}\``,
  ),

  // idl2ts breaking
  "input-is-new": note<"baseline">(
    ({ baseline }) => `${baseline} has no interface file here, so nothing is compared with this input`,
  ),
  "wire-type-removed": breakage,
  "wire-inner-type-removed": risk,
  "wire-topic-renamed": breakage,
  "wire-encoding-changed": breakage,
  "wire-extensibility-changed": breakage,
  "wire-extensibility-assumed": risk,
  "wire-member-added": breakage,
  "wire-member-removed": breakage,
  "wire-member-moved": breakage,
  "wire-member-renamed": breakage,
  "wire-member-id-changed": breakage,
  "wire-optional-changed": breakage,
  "wire-must-understand": breakage,
  "wire-key-changed": breakage,
  "wire-type-changed": breakage,
  "wire-description-changed": risk,
  "wire-bound-changed": breakage,
  "wire-range-changed": breakage,
  "wire-unit-changed": risk,
  "wire-enumerator-added": breakage,
  "wire-enumerator-removed": breakage,
  "wire-enumerator-changed": breakage,
  "wire-bits-changed": breakage,
  "wire-flag-unknown": risk,
  "wire-case-changed": breakage,
  "wire-empty-case": risk,
  "wire-ros-hash-changed": breakage,
  "wire-ros-constant-changed": breakage,
  "wire-not-assignable": breakage,
  "code-export-removed": breakage,
  "code-member-removed": breakage,
  "code-member-added": breakage,
  "code-optional-changed": breakage,
  "code-type-changed": breakage,
  "code-case-added": risk,
} as const;

export type DiagnosticCode = keyof typeof CATALOGUE;

/** The rules of `idl2ts breaking`. Each starts with its level. */
export type BreakingCode = Extract<DiagnosticCode, `${"wire" | "code"}-${string}`>;

export const BREAKING_CODES = Object.keys(CATALOGUE).filter((code) => /^(wire|code)-/.test(code));

export type DetailsOf<Code extends DiagnosticCode> = Parameters<(typeof CATALOGUE)[Code]["message"]>[0];
