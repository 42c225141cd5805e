import type { Extensibility } from "../../runtime/cdr/descriptor.js";
import type { Reporter } from "../source/diagnostics.js";
import type { Span } from "../source/source-file.js";
import type { Declaration } from "./model.js";
import type { Binding, Scope, Site } from "./scopes.js";

/** Turns bindings into declarations, each once, in whatever order they are needed. */
export interface Resolver {
  readonly defaultExtensibility: Extensibility;
  /** The declaration in full. Undefined, after a report, if it needs itself. */
  resolve(binding: Binding, usedAt: Span): Declaration | undefined;
  /** Like `resolve`, but the contents of a struct, union or interface may not be there yet. That lets them recurse. */
  refer(binding: Binding, usedAt: Span): Declaration | undefined;
  /** The binding of a declaration that this resolver made. */
  bindingOf(declaration: Declaration): Binding;
  /** The unknown annotations that have been mentioned already. */
  readonly unknownAnnotations: Set<string>;
}

/** Where a name is being resolved. */
export interface Context {
  readonly resolver: Resolver;
  readonly reporter: Reporter;
  readonly site: Site;
  readonly scope: Scope;
}
