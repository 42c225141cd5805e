import type { PrimitiveName } from "../../runtime/cdr/descriptor.js";
import type { MemberPlan } from "../layout/plan.js";
import type { Bitset, BitsetField } from "../model/model.js";
import { rangeOfBits } from "../model/queries.js";
import type { CodecScope } from "./codec-scope.js";
import { structConversions } from "./conversions.js";
import { memberLocal, naming, namingMembers } from "./function-scope.js";
import { integerCheck, primitiveCheck } from "./primitives.js";
import { throwUnless } from "./scalars.js";
import { objectLiteral, render } from "./templates.js";

/** A primitive that has the same TypeScript type as the field. */
export function fieldPrimitive({ holder, width }: BitsetField): PrimitiveName {
  return holder === "boolean" ? "boolean" : width > 32 ? "int64" : "int32";
}

function isSigned({ holder }: BitsetField): boolean {
  return holder.startsWith("int");
}

/** The functions that pack a bitset's fields into its integer and back, and its conversions. */
export function bitsetFunctions(bitset: Bitset, file: CodecScope): string[] {
  const { fields } = bitset;
  const isWide = bitset.bits > 32;
  const checks = fields.flatMap((field) => {
    const value = memberLocal(field.name);
    const check =
      field.holder === "boolean"
        ? primitiveCheck(value, "boolean")
        : integerCheck(value, rangeOfBits(field.width, isSigned(field)));
    return [
      naming(field.name),
      `const ${value} = value.${field.name};`,
      throwUnless(check, value),
      `bits |= ${packed(field, value, isWide)};`,
    ];
  });
  const members = fields.map((field): MemberPlan => ({
    name: field.name,
    id: 0,
    wire: { kind: "primitive", name: fieldPrimitive(field), range: undefined },
    key: false,
    optional: false,
    mustUnderstand: false,
    serialized: true,
    omissible: false,
  }));
  const [symbol, type] = [file.naming.of(bitset), file.declaredType(bitset)];
  const packing = render("bitset", {
    symbol,
    type,
    holder: isWide ? "bigint" : "number",
    checks: [`let bits = ${isWide ? "0n" : "0"};`, ...namingMembers(checks)],
    bits: fields.length === 0 ? "_bits" : "bits",
    unpacked: [`return ${objectLiteral(fields.map((field) => [field.name, unpacked(field, isWide)]))};`],
  });
  return [packing, structConversions(symbol, type, members, file)];
}

function packed({ holder, position, width }: BitsetField, value: string, isWide: boolean): string {
  if (isWide) return `BigInt.asUintN(${width}, BigInt(${value})) << ${position}n`;
  return `(${holder === "boolean" ? `Number(${value})` : `${value} & ${2 ** width - 1}`}) << ${position}`;
}

function unpacked(field: BitsetField, isWide: boolean): string {
  const { holder, position, width } = field;
  const wide = `BigInt.as${isSigned(field) ? "Int" : "Uint"}N(${width}, bits >> ${position}n)`;
  const narrow = `(bits << ${32 - position - width}) ${isSigned(field) ? ">>" : ">>>"} ${32 - width}`;
  const number = !isWide ? narrow : width > 32 ? wide : `Number(${wide})`;
  return holder === "boolean" ? `${number} === 1` : number;
}
