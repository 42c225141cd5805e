import type { Conflict } from "../../runtime/xtypes/comparison.js";
import type { Bitmask, Bitset, Enum, Named } from "../model/model.js";
import {
  AGE,
  type Both,
  both,
  byName,
  type Finding,
  NEW_TYPE,
  opposite,
  quoted,
  type Side,
  SIDES,
} from "./finding.js";
import { atDeclarations } from "./members.js";
import { NO_MATCH } from "./struct-rules.js";

type Enumerator = Enum["enumerators"][number];

const MISREAD = "old and new programs misread each other's values";

/** What the engine refuses, and the values that only decoding would. `isForgiving` says that the reader has a default for those. */
export function enumChanges(
  enums: Both<Enum>,
  conflicts: readonly Conflict[],
  reader: Side,
  isForgiving: boolean,
): Finding[] {
  const writer = opposite(reader);
  const named = both((side) => byName(enums[side].enumerators));
  const valued = both((side) => new Map(enums[side].enumerators.map((one) => [one.value, one])));
  const { owners } = atDeclarations(enums);
  const { scopedName } = enums.after;

  function explain(side: Side, own: Enumerator): Finding {
    const other = opposite(side);
    const sameValue = valued[other].get(own.value);
    const twin =
      named[other].get(own.name) ?? (sameValue && !named[side].has(sameValue.name) ? sameValue : undefined);
    if (twin === undefined) {
      const isFinal = (enums[other].extensibility ?? "final") === "final";
      return {
        code: side === "after" ? "wire-enumerator-added" : "wire-enumerator-removed",
        change: `${quoted(own.name)} was ${side === "after" ? "added to" : "removed from"} ${quoted(scopedName)}`,
        effect: sameValue
          ? `${AGE[other]} programs take it for ${quoted(sameValue.name)}`
          : `${AGE[other]} programs drop the samples that hold it${isFinal ? ", and Cyclone DDS does not match a final enum that differs" : ""}`,
        help:
          side === "after"
            ? "add it last, and update every reader before a writer uses it; an @appendable enum can grow if its members have @try_construct(USE_DEFAULT)"
            : "keep the enumerator, and say in a comment that it is no longer used",
        series: { of: scopedName, item: own.name },
        places: both((one) => (one === side ? own : enums[one])),
        owners,
      };
    }
    const places = both((one) => (one === side ? own : twin));
    const { before, after } = places;
    const common = { code: "wire-enumerator-changed", places, owners } as const;
    if (before.name !== after.name) {
      const change = `${quoted(after.name)} took the value of ${quoted(before.name)} in ${quoted(scopedName)}`;
      return {
        ...common,
        change,
        effect: NO_MATCH,
        help: "keep the name, and give a new enumerator a new value",
      };
    }
    return {
      ...common,
      change: `the value of ${quoted(after.name)} in ${quoted(scopedName)} changed from ${before.value} to ${after.value}`,
      effect: `${NO_MATCH}, or misread it`,
      help: `add new enumerators last, or keep the value with @value(${before.value})`,
      series: { of: scopedName, item: after.name },
    };
  }

  const refused = conflicts.flatMap(({ aspect, parts }): Finding[] => {
    if (aspect === "extensibility") {
      const { before, after } = both((side) => enums[side].extensibility ?? "final (unstated)");
      const change = `${quoted(scopedName)} changed from ${before} to ${after}`;
      const help = `leave it as it was, or ${NEW_TYPE}`;
      return [
        {
          code: "wire-extensibility-changed",
          change,
          effect: "Cyclone DDS does not match the two",
          help,
          ...atDeclarations(enums),
        },
      ];
    }
    return [reader, writer].flatMap((side, index) => {
      const own = parts[index] && named[side].get(parts[index].name);
      return own === undefined ? [] : [explain(side, own)];
    });
  });
  const dropped = isForgiving
    ? []
    : enums[writer].enumerators.filter(({ value }) => !valued[reader].has(value));
  return [...refused, ...dropped.map((own) => explain(writer, own))];
}

/** A flag or a field, and the bits that it takes. */
interface Bits extends Named {
  readonly position: number;
  readonly width: number;
  readonly meaning: string;
}

function bitsOf(declaration: Bitmask | Bitset): Bits[] {
  if (declaration.kind === "bitmask")
    return declaration.flags.map((flag) => ({ ...flag, width: 1, meaning: `bit ${flag.position}` }));
  return declaration.fields.map((field) => {
    const { position, width, holder } = field;
    const bits = width === 1 ? `bit ${position}` : `bits ${position} to ${position + width - 1}`;
    return { ...field, meaning: bits + (holder.startsWith("int") ? ", signed" : "") };
  });
}

/** To the engine, bitmasks and bitsets are integers. What their bits mean is compared here. */
export function bitChanges(declarations: Both<Bitmask | Bitset>): Finding[] {
  const bits = both((side) => bitsOf(declarations[side]));
  const named = both((side) => byName(bits[side]));
  const { owners } = atDeclarations(declarations);
  const { scopedName, kind } = declarations.after;
  const overlapping = (side: Side, own: Bits): Bits | undefined =>
    bits[opposite(side)].find(
      (one) => one.position < own.position + own.width && own.position < one.position + one.width,
    );
  const changed = bits.after.flatMap((after): Finding[] => {
    const before = named.before.get(after.name) ?? overlapping("after", after);
    if (before === undefined) return [];
    const isRenamed = before.name !== after.name && !named.after.has(before.name);
    if (before.meaning === after.meaning && (before.name === after.name || isRenamed)) return [];
    const subject = `${quoted(after.name)} in ${quoted(scopedName)}`;
    return [
      {
        code: "wire-bits-changed",
        change:
          before.name === after.name
            ? `${subject} changed from ${before.meaning} to ${after.meaning}`
            : `${subject} took bits of ${quoted(before.name)}`,
        effect: MISREAD,
        help:
          kind === "bitmask"
            ? "add new flags last, or keep each bit with @position"
            : "keep the fields as they were, and put new ones in unused bits",
        places: { before, after },
        owners,
      },
    ];
  });
  const lone = (kind === "bitmask" ? SIDES : []).flatMap((side) =>
    bits[side]
      .filter((own) => !named[opposite(side)].has(own.name) && overlapping(side, own) === undefined)
      .map((own): Finding => ({
        code: "wire-flag-unknown",
        change: `${quoted(own.name)} was ${side === "after" ? "added to" : "removed from"} ${quoted(scopedName)}`,
        effect: `${AGE[opposite(side)]} programs on Cyclone DDS drop the samples that have it set; idl2ts keeps them`,
        help: "set the flag only while every reader on Cyclone DDS declares it",
        series: { of: `${scopedName} ${side}`, item: own.name },
        places: both((one) => (one === side ? own : declarations[one])),
        owners,
      })),
  );
  return [...changed, ...lone];
}
