import { DdsError } from "../../dds/index.js";
import { checkValue, FUNCTION, OBJECT } from "../../dds/internal.js";
import { refuse, type Verdict } from "./declaration.js";
import type { Entry, ParameterChanges, ParameterStore } from "./store.js";
import type { ParameterValue } from "./values.js";

function setOrThrow(store: ParameterStore, values: Iterable<readonly [string, unknown]>): void {
  const refusal = store.set(
    new Map(Array.from(values, ([name, value]) => [name, store.typedFor(name, value)])),
  );
  if (refusal !== undefined) throw new DdsError("BAD_PARAMETER", refusal);
}

/** A declared parameter. */
export class Parameter<Value> {
  readonly name: string;
  private readonly store: ParameterStore;
  private readonly entry: Entry;

  /** @internal */
  constructor(name: string, store: ParameterStore, entry: Entry) {
    this.name = name;
    this.store = store;
    this.entry = entry;
  }

  /** Always the present one. Setting it is as a request from another node, and throws if that is refused. */
  get value(): Value {
    return (this.store.entries.get(this.name) ?? this.entry).value as Value;
  }

  set value(value: Value) {
    setOrThrow(this.store, [[this.name, value]]);
  }
}

function register<Callback>(callbacks: Set<Callback>, callback: Callback): () => void {
  checkValue(callback, FUNCTION, "the callback");
  callbacks.add(callback);
  return () => void callbacks.delete(callback);
}

/** All of a node's parameters, by name. The methods that take a callback return the way to stop. */
export class NodeParameters {
  private readonly store: ParameterStore;

  /** @internal */
  constructor(store: ParameterStore) {
    this.store = store;
  }

  list(): string[] {
    return [...this.store.entries.keys()].sort();
  }

  has(name: string): boolean {
    return this.store.entries.has(name);
  }

  /** Undefined if it is not set. Throws if it is not declared, unless the node allows that. */
  get(name: string): ParameterValue | undefined {
    if (!this.has(name) && !this.store.allowsUndeclared) refuse(name, "is not declared");
    return this.store.entries.get(name)?.value;
  }

  /** Sets all of them, or throws and sets none. */
  set(values: Readonly<Record<string, ParameterValue | undefined>>): void {
    checkValue(values, ["an object such as { speed: 0.5 }", OBJECT[1]], "the values");
    setOrThrow(this.store, values instanceof Map ? values : Object.entries(values));
  }

  undeclare(name: string): void {
    this.store.undeclare(name);
  }

  /** The callback may add to the changes, or alter or delete some, before they are checked. */
  beforeSet(callback: (changes: ParameterChanges) => void): () => void {
    return register(this.store.preparers, callback);
  }

  /** The callback may refuse changes, and declarations, as a whole. It must change nothing itself. */
  validate(callback: (changes: ParameterChanges) => Verdict): () => void {
    return register(this.store.validators, callback);
  }

  /** The callback is told of each change and each declaration, once it is made. */
  onChange(callback: (changes: ParameterChanges) => unknown): () => void {
    return register(this.store.listeners, callback);
  }
}
