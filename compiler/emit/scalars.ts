import type { Scalar, Wire } from "../layout/plan.js";
import { sizeOf } from "../layout/sizes.js";
import { rangeOfBits } from "../model/queries.js";
import type { FunctionScope } from "./function-scope.js";
import { literal, quote } from "./literals.js";
import { accessorOf, type Check, integerCheck, primitiveCheck, rangeCheck } from "./primitives.js";
import type { Code } from "./templates.js";

/** Statements, and an expression without side effects that is valid after them. */
export interface Result {
  readonly steps: Code;
  readonly value: string;
}

export function throwUnless({ fails, expected }: Check, value: string): string {
  return `if (${fails}) throw cdr.misfit(${value}, ${quote(expected)});`;
}

function refuseUnless({ fails, expected }: Check, value: string): string {
  return `if (${fails}) reader.refuse(cdr.misfit(${value}, ${quote(expected)}));`;
}

/** The last argument of a `DataView` method, which single bytes do not have. */
export function byteOrder(scalar: Scalar, scope: FunctionScope): string {
  return sizeOf(scalar) === 1 ? "" : `, ${scope.borrow("little")}`;
}

function enumCheck(scalar: Scalar & { kind: "enum" }, value: string, scope: FunctionScope): Check {
  const { declaration } = scalar;
  return {
    fails: `!${scope.file.call(declaration, "includes")}(${value})`,
    expected: `a value of ${declaration.scopedName}`,
  };
}

/** Checks the value of a local, and stores it. */
export function writeScalar(
  scalar: Scalar,
  value: string,
  view: string,
  at: string,
  scope: FunctionScope,
): Code {
  if (scalar.kind === "fixed")
    return [`cdr.setFixed(${view}, ${at}, ${value}, ${scalar.digits}, ${scalar.scale});`];
  const name = scalar.kind === "primitive" ? scalar.name : scalar.holder;
  const order = byteOrder(scalar, scope);
  const store = (stored: string): string =>
    name === "long double"
      ? `cdr.setLongDouble(${view}, ${at}, ${stored}${order});`
      : `${view}.set${accessorOf(name)}(${at}, ${stored}${order});`;
  switch (scalar.kind) {
    case "bitset":
      return [store(`${scope.file.call(scalar.declaration, "pack")}(${value})`)];
    case "enum":
      return [throwUnless(enumCheck(scalar, value, scope), value), store(value)];
    case "bitmask":
      return [
        throwUnless(integerCheck(value, rangeOfBits(scalar.declaration.bitBound, false)), value),
        store(value),
      ];
    case "primitive": {
      const { range } = scalar;
      const limited =
        range && rangeCheck(name === "float" ? `Math.fround(${value})` : value, range.min, range.max);
      return [
        throwUnless(primitiveCheck(value, name), value),
        ...(limited ? [throwUnless(limited, value)] : []),
        store(
          name === "boolean" ? `${value} ? 1 : 0` : name.endsWith("char") ? `${value}.charCodeAt(0)` : value,
        ),
      ];
    }
  }
}

/** Loads a value whose bounds have been checked. */
export function readScalar(scalar: Wire & Scalar, at: string, scope: FunctionScope): Result {
  const view = scope.borrow("view");
  const checked = (
    loaded: string,
    check: (local: string) => Code,
    finish = (local: string): string => local,
  ): Result => {
    const local = scope.local("value");
    return { steps: [`const ${local} = ${loaded};`, ...check(local)], value: finish(local) };
  };
  if (scalar.kind === "fixed")
    return checked(`cdr.getFixed(${view}, ${at}, ${scalar.digits}, ${scalar.scale})`, () => []);
  const name = scalar.kind === "primitive" ? scalar.name : scalar.holder;
  const order = byteOrder(scalar, scope);
  const loaded =
    name === "long double"
      ? `cdr.getLongDouble(${view}, ${at}${order})`
      : `${view}.get${accessorOf(name)}(${at}${order})`;
  switch (scalar.kind) {
    case "bitset":
      return { steps: [], value: `${scope.file.call(scalar.declaration, "unpack")}(${loaded})` };
    case "enum":
      return checked(`${loaded} as ${scope.file.type(scalar)}`, (local) => [
        refuseUnless(enumCheck(scalar, local, scope), local),
      ]);
    case "bitmask": {
      const { bitBound, flags, scopedName } = scalar.declaration;
      const mask = (bits: bigint): string => literal(bitBound > 32 ? bits : Number(bits));
      const declared = mask(flags.reduce((bits, { position }) => bits | (1n << BigInt(position)), 0n));
      const keep = (value: string, bits: string): string =>
        bitBound > 32 ? `(${value} & ${bits})` : `((${value} & ${bits}) >>> 0)`;
      if (scalar.fallback === "trim") return { steps: [], value: keep(loaded, declared) };
      if (scalar.fallback === undefined && bitBound === 8 * sizeOf(scalar))
        return { steps: [], value: loaded };
      // A flag that a newer version adds is kept, unless `@try_construct` asks otherwise.
      const allowed = scalar.fallback === undefined ? mask(rangeOfBits(bitBound, false).max) : declared;
      return checked(loaded, (local) => [
        refuseUnless(
          { fails: `${keep(local, allowed)} !== ${local}`, expected: `flags of ${scopedName}` },
          local,
        ),
      ]);
    }
    case "primitive": {
      const { range } = scalar;
      if (name === "boolean") {
        const check = (local: string): Code => [
          throwUnless({ fails: `${local} > 1`, expected: "a boolean byte of 0 or 1" }, local),
        ];
        return checked(loaded, check, (local) => `${local} === 1`);
      }
      if (range !== undefined)
        return checked(loaded, (local) => [refuseUnless(rangeCheck(local, range.min, range.max), local)]);
      if (name === "long double") return checked(loaded, () => []);
      return { steps: [], value: name.endsWith("char") ? `String.fromCharCode(${loaded})` : loaded };
    }
  }
}
