import type { Enum } from "../model/model.js";
import type { CodecScope } from "./codec-scope.js";
import { render } from "./templates.js";

/** The test of an enum's values, and its table for JSON. */
export function enumFunctions(declaration: Enum, file: CodecScope): string {
  const stretches: { first: number; last: number }[] = [];
  for (const value of declaration.enumerators
    .map((item) => item.value)
    .sort((first, second) => first - second)) {
    const stretch = stretches.at(-1);
    if (stretch?.last === value - 1) stretch.last = value;
    else stretches.push({ first: value, last: value });
  }
  const tests = stretches.map(({ first, last }) =>
    first === last ? `value === ${first}` : `(value >= ${first} && value <= ${last})`,
  );
  return render("enum", {
    symbol: file.naming.of(declaration),
    type: file.declaredType(declaration),
    test: `Number.isInteger(value) && ${tests.length === 1 ? tests[0] : `(${tests.join(" || ")})`}`,
    enumerators: declaration.enumerators.map(({ name, value }) => `${name}: ${value}`).join(", "),
  });
}
