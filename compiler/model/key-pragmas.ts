import type { Reporter } from "../source/diagnostics.js";
import { didYouMean } from "../source/suggestions.js";
import { type KeyPragma, type Name, spell } from "../syntax/ast.js";
import type { Resolver } from "./context.js";
import { candidates } from "./lookup.js";
import type { Declaration, Struct, Type } from "./model.js";
import { allMembers, declarationOf, elementOf, INVALID, unaliased } from "./queries.js";
import { kindOf, type Scope } from "./scopes.js";

/** Gives structs the keys that `#pragma keylist` and `#pragma DCPS_DATA_KEY` name. */
export function applyKeyPragmas(
  pragmas: readonly KeyPragma[],
  root: Scope,
  resolver: Resolver,
  reporter: Reporter,
): void {
  for (const pragma of pragmas) {
    const struct = structOf(pragma, root, resolver, reporter);
    if (struct === undefined || (pragma.keys.length === 0 && !pragma.isWholeKey)) continue;
    const annotated = allMembers(struct)
      .filter(({ key }) => key)
      .map(({ name }) => [name]);
    const stated = pragma.keys.map((key) => stepsOf(key));
    const earlier = struct.keyPaths ?? annotated;
    if (pragma.isWholeKey && earlier.length > 0 && !sameKey(earlier, stated)) {
      // A file with both is kept up for the compilers that read `@key`, and its old keylist goes stale.
      const key = (annotated.length > 0 ? earlier : stated).map((path) => path.join(".")).join(" ");
      reporter.report("conflicting-keys", pragma.type.span, { name: struct.name, key });
      if (annotated.length > 0) continue;
    }
    if (!pragma.keys.every((key) => isValidPath(key, struct, reporter))) continue;
    struct.keyPaths = pragma.isWholeKey ? stated : [...earlier, ...stated];
  }
}

/** `slots[0].row` is `slots`, `0`, `row`. */
function stepsOf({ text }: Name): string[] {
  return text.replace(/\[0*(\d+)\]/g, ".$1").split(".");
}

/** `@key a` beside `#pragma keylist T a.x` is one key, written for two compilers. */
function sameKey(first: readonly (readonly string[])[], second: readonly (readonly string[])[]): boolean {
  const heads = (paths: typeof first): string => [...new Set(paths.map(([head]) => head))].sort().join();
  return heads(first) === heads(second);
}

function structOf(
  pragma: KeyPragma,
  root: Scope,
  resolver: Resolver,
  reporter: Reporter,
): Struct | undefined {
  const { type: name } = pragma;
  const scope = pragma.scope.reduce((outer, module) => outer.bindings.get(module)?.inner ?? outer, root);
  const binding = candidates(name, scope).find((found) =>
    ["struct", "typedef", "union"].includes(kindOf(found)),
  );
  let declaration: Declaration | undefined = binding && resolver.resolve(binding, name.span);
  if (declaration?.kind === "typedef") declaration = declarationOf(declaration.type);
  if (declaration?.kind === "struct") return declaration;
  if (reporter.lostDeclarations || (declaration?.kind === "union" && pragma.keys.length === 0))
    return undefined;
  const help = didYouMean(spell(name), scope.bindings.keys());
  const reason = `this pragma names \`${spell(name)}\`, which is not a struct in this scope`;
  reporter.report(pragma.keys.length > 0 ? "invalid-key" : "ignored-pragma", name.span, { reason }, { help });
  return undefined;
}

function isValidPath(key: Name, outermost: Struct, reporter: Reporter): boolean {
  const invalid = (reason: string, help?: string): false => {
    if (!reporter.lostDeclarations) reporter.report("invalid-key", key.span, { reason }, { help });
    return false;
  };
  if (/[[\]]|\.\d/.test(key.text.replace(/\[\d+\](?!\w)/g, "")))
    return invalid(`\`${key.text}\` is not a path such as \`slots[0].row\`, with a number for each index`);
  let type: Type = { kind: "named", declaration: outermost };
  for (const name of stepsOf(key)) {
    if (/^\d+$/.test(name)) {
      const array = unaliased(type);
      if (array.kind === "sequence")
        return invalid(
          `\`${key.text}\` is in a sequence, so a sample may lack it`,
          "name the whole sequence",
        );
      if (array.kind !== "array")
        return invalid(`\`${key.text}\` has an index into something that is not an array`);
      const [length = 0] = array.dimensions;
      if (Number(name) >= length) return invalid(`\`${key.text}\` is past the end of an array of ${length}`);
      type = elementOf(array);
      continue;
    }
    const owner = declarationOf(type);
    if (owner?.kind !== "struct")
      return invalid(`\`${key.text}\` looks for \`${name}\` in something that is not a struct`);
    const members: ReturnType<typeof allMembers> = allMembers(owner);
    const member = members.find((candidate) => candidate.name === name);
    if (member === undefined) {
      return invalid(
        `\`${owner.name}\` has no member \`${name}\``,
        didYouMean(
          name,
          members.map((other) => other.name),
        ),
      );
    }
    if (member.type === INVALID) return false;
    if (member.optional || member.nonSerialized)
      return invalid(`the key \`${name}\` cannot be optional or non-serialized`);
    type = member.type;
  }
  return true;
}
