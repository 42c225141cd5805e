// npm run fuzz -- [targets...] [--seconds 600] [--first <number of a case>] [--cases <count>]

import { parseArgs } from "node:util";
import { Fuzzer, TARGETS } from "./fuzz.js";

const options = Object.fromEntries(["seconds", "first", "cases"].map((name) => [name, { type: "string" }]));
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const given = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, Number(value)]));

const fuzzer = new Fuzzer();
for (const target of positionals.length > 0 ? positionals : Object.keys(TARGETS)) {
  const onFault = ({ number, error, input = "" }) =>
    console.log(`${target}, case ${number}: ${error}\n${input}\n`);
  const { faults, ...tally } = await fuzzer.run(target, { seconds: 600, ...given, onFault });
  console.log(target, JSON.stringify({ ...tally, faults: faults.length }));
  if (faults.length > 0) process.exitCode = 1;
}
await fuzzer.close();
