import { DdsError } from "../../dds/index.js";
import { type Engine, messageOf } from "../../dds/internal.js";
import { faultOf } from "./constraints.js";
import { type Declaration, refuse, typedFor, type Verdict } from "./declaration.js";
import { asType, elementsOf, isList, type ParameterValue, show, toProgram, type Typed } from "./values.js";

/** New values by name. `undefined` unsets a parameter of type `"any"`, which undeclares it. */
export type ParameterChanges = Map<string, ParameterValue | undefined>;

/** A value to start with in place of the default. One from a program has the type that it is declared with. */
export type Override = { readonly source: string } & (
  { readonly typed: Typed } | { readonly given: unknown }
);

export interface Entry {
  readonly declaration: Declaration;
  typed: Typed;
  /** As the program sees it. */
  value: ParameterValue | undefined;
}

export type Applied = Record<"added" | "changed" | "deleted", [string, Typed][]>;

const UNDECLARED: Declaration = { type: "any", isExact: true };

/** A node's parameters, and ROS's rules for changing them. */
export class ParameterStore {
  readonly entries = new Map<string, Entry>();
  readonly allowsUndeclared: boolean;
  readonly preparers = new Set<(changes: ParameterChanges) => unknown>();
  readonly validators = new Set<(changes: ParameterChanges) => Verdict>();
  readonly listeners = new Set<(changes: ParameterChanges) => unknown>();
  onApplied: ((applied: Applied) => void) | undefined = undefined;
  private readonly overrides: ReadonlyMap<string, Override>;
  private readonly engine: Engine;
  private isDeciding = false;

  constructor(engine: Engine, overrides: ReadonlyMap<string, Override>, allowsUndeclared: boolean) {
    this.engine = engine;
    this.overrides = overrides;
    this.allowsUndeclared = allowsUndeclared;
  }

  declare(name: string, initial: unknown, declaration: Declaration): Entry {
    this.checkNotDeciding();
    if (this.entries.has(name))
      throw new DdsError("PRECONDITION_NOT_MET", `parameter ${name} is already declared`);
    const override = this.overrides.get(name);
    const typed = startingValue(name, override ?? { source: "", given: initial }, declaration);
    const changes = new Map([[name, typed]]);
    const declarationOf = (): Declaration => declaration;
    const fault = typed && faultOf(typed, declaration, declaration.isExact);
    const refusal = fault ? `parameter ${name} ${fault}` : typed && this.consult(changes, declarationOf);
    if (refusal !== undefined)
      throw new DdsError("BAD_PARAMETER", override ? `${override.source}: ${refusal}` : refusal);
    const entry = { declaration, typed, value: toProgram(typed, !declaration.isExact) };
    this.entries.set(name, entry);
    this.announce({ added: [[name, typed]], changed: [], deleted: [] }, new Map([[name, entry.value]]));
    return entry;
  }

  /** Those that the program has not declared, as parameters of any type. */
  declareOverridden(): void {
    for (const name of this.overrides.keys())
      if (!this.entries.has(name)) this.declare(name, undefined, UNDECLARED);
  }

  undeclare(name: string): void {
    this.checkNotDeciding();
    const { declaration } = this.entries.get(name) ?? refuse(name, "is not declared");
    if (declaration.readOnly) refuse(name, "is read-only");
    this.entries.delete(name);
    this.announce({ added: [], changed: [], deleted: [[name, undefined]] }, new Map([[name, undefined]]));
  }

  typedFor(name: string, value: unknown): Typed {
    const entry = this.entries.get(name);
    return typedFor(
      name,
      value,
      entry?.declaration.type === "any" ? entry.typed?.type : entry?.declaration.type,
    );
  }

  /** Makes all the changes or none. Returns why not. */
  set(requested: ReadonlyMap<string, Typed>): string | undefined {
    this.checkNotDeciding();
    const declarationOf = (name: string): Declaration => this.entries.get(name)?.declaration ?? UNDECLARED;
    let changes = requested;
    const refusal =
      this.decide("beforeSet", () => void (changes = this.prepare(requested, declarationOf))) ??
      [...changes].map(([name, typed]) => this.brokenRule(name, typed)).find(Boolean) ??
      this.consult(changes, declarationOf);
    if (refusal === undefined) this.apply(changes);
    return refusal;
  }

  private checkNotDeciding(): void {
    if (this.isDeciding)
      throw new DdsError(
        "ILLEGAL_OPERATION",
        "parameters cannot be changed while a change is being decided; use onChange",
      );
  }

  private brokenRule(name: string, typed: Typed): string | undefined {
    if (name === "") return "a parameter's name must not be empty";
    const declaration =
      this.entries.get(name)?.declaration ?? (this.allowsUndeclared ? UNDECLARED : undefined);
    if (declaration === undefined) return `parameter ${name} is not declared`;
    const fault = declaration.readOnly ? "is read-only" : faultOf(typed, declaration, declaration.isExact);
    return fault && `parameter ${name} ${fault}`;
  }

  /** A value that the callbacks leave alone keeps its type, which a number would not show. */
  private prepare(
    requested: ReadonlyMap<string, Typed>,
    declarationOf: (name: string) => Declaration,
  ): ReadonlyMap<string, Typed> {
    if (this.preparers.size === 0) return requested;
    const given = valuesOf(requested, declarationOf);
    const prepared = new Map(given);
    for (const prepare of this.preparers) refusePromise("beforeSet", prepare(prepared));
    const typed = (name: string, value: unknown): Typed =>
      given.has(name) && Object.is(given.get(name), value) ? requested.get(name) : this.typedFor(name, value);
    return new Map([...prepared].map(([name, value]) => [name, typed(name, value)]));
  }

  private consult(
    changes: ReadonlyMap<string, Typed>,
    declarationOf: (name: string) => Declaration,
  ): string | undefined {
    for (const [name, value] of valuesOf(changes, declarationOf)) {
      const refusal = this.decide("validate", () => declarationOf(name).validate?.(value));
      if (refusal !== undefined) return `parameter ${name} cannot be ${show(value)}: ${refusal}`;
    }
    for (const validate of this.validators) {
      const refusal = this.decide("validate", () => validate(valuesOf(changes, declarationOf)));
      if (refusal !== undefined) return refusal;
    }
    return undefined;
  }

  /** Asks the program. Whatever is not a plain yes is a no. */
  private decide(callback: string, ask: () => unknown): string | undefined {
    this.isDeciding = true;
    try {
      const verdict = refusePromise(callback, ask());
      if (verdict === undefined || verdict === true) return undefined;
      if (verdict === false || typeof verdict === "string") return verdict || "the node refused it";
      return `${callback} must return a reason, a boolean or nothing, not ${show(verdict)}`;
    } catch (error) {
      return messageOf(error);
    } finally {
      this.isDeciding = false;
    }
  }

  private apply(changes: ReadonlyMap<string, Typed>): void {
    const applied: Applied = { added: [], changed: [], deleted: [] };
    const values: ParameterChanges = new Map();
    const callbacks: [string, () => unknown][] = [];
    for (const [name, typed] of changes) {
      const known = this.entries.get(name);
      if (known === undefined && typed === undefined) continue;
      const entry = known ?? { declaration: UNDECLARED, typed, value: undefined };
      const [previous, value] = [entry.value, toProgram(typed, !entry.declaration.isExact)];
      Object.assign(entry, { typed, value });
      if (typed === undefined) this.entries.delete(name);
      else this.entries.set(name, entry);
      applied[typed === undefined ? "deleted" : known ? "changed" : "added"].push([name, typed]);
      values.set(name, value);
      callbacks.push([name, (): unknown => entry.declaration.onChange?.(value, previous)]);
    }
    if (values.size > 0) this.announce(applied, values);
    for (const [name, callback] of callbacks) this.engine.guard(`parameter ${name}`, "onChange", callback);
  }

  private announce(applied: Applied, values: ParameterChanges): void {
    this.onApplied?.(applied);
    for (const listener of [...this.listeners])
      this.engine.guard("the parameters", "onChange", () => listener(new Map(values)));
  }
}

function refusePromise(callback: string, result: unknown): unknown {
  if (typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then !== "function") return result;
  Promise.resolve(result).catch(() => {});
  throw new Error(`${callback} must decide at once, but it returned a promise`);
}

function valuesOf(
  changes: ReadonlyMap<string, Typed>,
  declarationOf: (name: string) => Declaration,
): ParameterChanges {
  return new Map([...changes].map(([name, typed]) => [name, toProgram(typed, !declarationOf(name).isExact)]));
}

/** YAML has no way to give the type of an empty list, nor to write bytes but as integers. */
function startingValue(name: string, override: Override, { type }: Declaration): Typed {
  if ("given" in override) return typedFor(name, override.given, type);
  const { typed } = override;
  if (typed === undefined || type === "any" || !isList(typed.type)) return typed;
  const items = elementsOf(typed.value);
  const areBytes = type === "byte[]" && typed.type === "integer[]";
  return (items.length === 0 || areBytes ? asType(items.map(Number), type) : undefined) ?? typed;
}
