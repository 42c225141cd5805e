import fc from "fast-check";
import { compile } from "idl2ts";
import { loadGenerated, lookUp } from "../support/load.js";
import { randomIdl } from "../support/random-idl.js";
import { valuesOf } from "../support/random-values.js";

const CALLS_A_TYPE = 2000;

/** Uses random types of every kind first, so that the shared helpers have seen as much as in a large program. */
export async function useManyTypes(count) {
  const uses = [];
  for (let seed = 1; uses.length < count; seed++) {
    const [{ idl, names }] = fc.sample(randomIdl(40), { seed, numRuns: 1 });
    const root = loadGenerated((await compile({ files: { "a.idl": idl }, format: false })).files);
    for (const type of names.slice(0, count - uses.length).map((name) => lookUp(root, name))) {
      uses.push([type, fc.sample(valuesOf(type.descriptor), { seed, numRuns: 4 })]);
    }
  }
  for (let call = 0; call < CALLS_A_TYPE; call++) {
    for (const [type, values] of uses) type.decode(type.encode(values[call % values.length]));
  }
}
