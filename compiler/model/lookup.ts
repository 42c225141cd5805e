import { didYouMean } from "../source/suggestions.js";
import { type ScopedName, spell } from "../syntax/ast.js";
import type { Context } from "./context.js";
import { type Binding, type BindingKind, definitionOf, kindOf, type Scope, type Site } from "./scopes.js";

/** What a name should turn out to be. */
export interface Wanted {
  /** With its article: "a type". */
  readonly noun: string;
  readonly kinds: readonly BindingKind[];
  /** Built-in names, to suggest. */
  readonly builtIns?: readonly string[];
}

const NOUNS: Readonly<Partial<Record<BindingKind, string>>> = { const: "constant", native: "native type" };

export function describeKind(kind: BindingKind): string {
  const noun = NOUNS[kind] ?? kind;
  return `${/^[aei]/.test(noun) ? "an" : "a"} ${noun}`;
}

/** Whether the text at `user` comes after that at `site`, in the input file that brought `user` in. */
export function precedes(site: Site, user: Site): boolean {
  // ROS files name each other without includes, and in no order.
  if (site.unit.origin === "ros" || user.unit.origin === "ros") return true;
  if (site.unit === user.unit) return site.order <= user.lastOrder;
  const { context } = user.unit;
  return (context.get(site.unit) ?? Infinity) < (context.get(user.unit) ?? 0);
}

export function isVisible(binding: Binding, user: Site): boolean {
  return binding.isModule === true || (binding.owner ?? binding).sites.some((site) => precedes(site, user));
}

function scopeAndBases(scope: Scope): Iterable<Scope> {
  if (scope.bases.length === 0) return [scope];
  const all = new Set([scope]);
  for (const { bases } of all) for (const base of bases) all.add(base);
  return all;
}

function within(scope: Scope, [first = "", ...rest]: readonly string[]): Binding[] {
  const found: Binding[] = [];
  for (const { bindings, literals } of scopeAndBases(scope)) {
    const binding = bindings.get(first);
    if (binding !== undefined)
      return rest.length > 0 ? within(binding.inner, rest) : [binding, ...(literals.get(first) ?? [])];
    if (rest.length === 0) found.push(...(literals.get(first) ?? []));
  }
  return found;
}

function scopesToSearch(name: ScopedName, innermost: Scope): Scope[] {
  const scopes: Scope[] = [];
  for (let scope: Scope | undefined = innermost; scope !== undefined; scope = scope.parent)
    scopes.push(scope);
  return name.absolute ? scopes.slice(-1) : scopes;
}

/** Everything that a name could mean, nearest first, whether or not it is declared by then. */
export function candidates(name: ScopedName, scope: Scope): Binding[] {
  return scopesToSearch(name, scope).flatMap((searched) => within(searched, name.parts));
}

/** The nearest binding of a wanted kind that is declared by then. Reports nothing. */
export function findVisible(
  name: ScopedName,
  { kinds }: Wanted,
  { scope, site }: Context,
): Binding | undefined {
  return candidates(name, scope).find(
    (binding) => kinds.includes(kindOf(binding)) && isVisible(binding, site),
  );
}

/** Finds a name, or reports why not. Failing all else, it takes a declaration from a file that is not included. */
export function lookUp(name: ScopedName, wanted: Wanted, context: Context): Binding | undefined {
  const visible = findVisible(name, wanted, context);
  if (visible !== undefined) return visible;
  const { reporter, scope, site } = context;
  const all = candidates(name, scope);
  const unseen = all.find((binding) => wanted.kinds.includes(kindOf(binding)));
  const other = unseen ?? all[0];
  const details = { name: spell(name) };
  if (other === undefined) {
    if (!reporter.lostDeclarations) {
      const help = suggestion(name, wanted, scope);
      reporter.report(
        "unknown-name",
        name.span,
        { ...details, kind: wanted.noun.replace(/^an? /, "") },
        { help },
      );
    }
    return undefined;
  }
  const extras = { related: [[other.name.span, "it is declared here"]] } as const;
  if (unseen === undefined) {
    reporter.report(
      "wrong-kind",
      name.span,
      { ...details, actual: describeKind(kindOf(other)), expected: wanted.noun },
      extras,
    );
  } else if (definitionOf(unseen).node.name.span.file === site.node.name.span.file) {
    reporter.report("used-before-declared", name.span, details, extras);
  } else {
    reporter.report("missing-include", name.span, details, extras);
    return unseen;
  }
  return undefined;
}

/** A near spelling in reach, or else the same name in a scope that is not. */
function suggestion(name: ScopedName, wanted: Wanted, scope: Scope): string | undefined {
  const scopes = scopesToSearch(name, scope);
  const everything = namesIn(scopes.at(-1) ?? scope, wanted);
  const last = name.parts.at(-1);
  const inReach = everything
    .filter((path) => scopes.some((outer) => outer.path.join() === path.slice(0, -name.parts.length).join()))
    .map((path) => path.slice(-name.parts.length).join("::"));
  const elsewhere = everything.find((path) => path.at(-1) === last);
  if (elsewhere !== undefined) return `did you mean \`${elsewhere.join("::")}\`?`;
  return didYouMean(name.parts.join("::"), [...inReach, ...(wanted.builtIns ?? [])]);
}

function namesIn(scope: Scope, wanted: Wanted): string[][] {
  const literals = wanted.kinds.includes("enumerator") ? [...scope.literals.keys()] : [];
  return [
    ...literals.map((literal) => [...scope.path, literal]),
    ...[...scope.bindings.values()].flatMap((binding) => [
      ...(wanted.kinds.includes(kindOf(binding)) ? [[...binding.inner.path]] : []),
      ...namesIn(binding.inner, wanted),
    ]),
  ];
}
