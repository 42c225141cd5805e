import { parseArgs } from "node:util";
import type { Qos } from "idl2ts/dds";

const flag = (short: string): { type: "boolean"; short: string } => ({ type: "boolean", short });

function value(fallback: string, short?: string): { type: "string"; default: string; short?: string } {
  return { type: "string", default: fallback, ...(short && { short }) };
}

/** The command line that the OMG's interoperability suite gives each vendor's shapes program. */
const OPTIONS = {
  publish: flag("P"),
  subscribe: flag("S"),
  topic: value("Square", "t"),
  domain: value("0", "d"),
  "best-effort": flag("b"),
  reliable: flag("r"),
  depth: value("1", "k"),
  durability: value("v", "D"),
  deadline: value("0", "f"),
  strength: value("-1", "s"),
  partition: value("", "p"),
  color: value("", "c"),
  xcdr: value("1", "x"),
  size: value("20", "z"),
  "print-writes": flag("w"),
  "write-period": value("33"),
  "read-period": value("100"),
  "time-filter": value("0"),
  lifespan: value("0"),
  "num-iterations": value("0"),
  "num-instances": value("1"),
  "num-topics": value("1"),
  "final-instance-state": value(""),
  "access-scope": value("i"),
  ordered: { type: "boolean" },
  coherent: { type: "boolean" },
  "coherent-sample-count": value("0"),
  "take-read": { type: "boolean" },
  "additional-payload-size": value("0"),
  cft: value(""),
  "size-modulo": value("0"),
} as const;

// Node takes a negative value only when it is joined to its option.
const args = process.argv
  .slice(2)
  .flatMap((arg, at, all) =>
    /^-\d/.test(all[at + 1] ?? "") ? [arg + all[at + 1]] : /^-\d/.test(arg) ? [] : [arg],
  );

export const { values: options } = parseArgs({ args, options: OPTIONS });

function choose<Choice>(name: "durability" | "access-scope", choices: Record<string, Choice>): Choice {
  const choice = choices[options[name]];
  if (choice === undefined) throw new Error(`${name} must be one of ${Object.keys(choices).join(", ")}`);
  return choice;
}

export const qos: Qos = {
  reliability: options["best-effort"] ? "best-effort" : "reliable",
  durability: choose("durability", {
    v: "volatile",
    l: "transient-local",
    t: "transient",
    p: "persistent",
  } as const),
  history: Number(options.depth) || "all",
  deadline: Number(options.deadline) || Infinity,
  lifespan: Number(options.lifespan) || Infinity,
  timeBasedFilter: Number(options["time-filter"]),
  ownership: Number(options.strength) < 0 ? "shared" : "exclusive",
  ownershipStrength: Math.max(0, Number(options.strength)),
  partition: options.partition === "" ? [] : [options.partition],
  dataRepresentation: [options.xcdr === "2" ? "xcdr2" : "xcdr1"],
  presentation: {
    accessScope: choose("access-scope", { i: "instance", t: "topic", g: "group" } as const),
    orderedAccess: options.ordered,
    coherentAccess: options.coherent,
  },
  autodisposeUnregisteredInstances: false,
};

/** `Square`, `Square1`, `Square2` and so on. */
export function numbered(name: string, count: string): string[] {
  return Array.from({ length: Number(count) }, (_, index) => `${name}${index || ""}`);
}
