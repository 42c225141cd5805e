import type { Encoding } from "../../cdr/index.js";
import type { FieldReader } from "../messages/field-reader.js";
import { field, type Parameter, type ParameterReaders } from "../messages/parameter-list.js";
import {
  ACCESS_SCOPES,
  type AnnouncedQos,
  DESTINATION_ORDERS,
  DURABILITIES,
  LIVELINESS_KINDS,
  OWNERSHIPS,
  RELIABILITIES,
  type Role,
} from "../qos.js";

interface PolicyForm<Value> {
  readonly id: number;
  /** The only role that announces it. */
  readonly role?: Role;
  read(value: FieldReader): Value;
  write(value: Value): Uint8Array | false;
}

function duration(id: number): PolicyForm<number> {
  return { id, read: (value) => value.duration(), write: field.duration };
}

function oneOf<Kind>(id: number, kinds: readonly Kind[]): PolicyForm<Kind> {
  return { id, read: (value) => value.kind(kinds), write: (kind) => field.int32(kinds.indexOf(kind)) };
}

function octets(id: number): PolicyForm<Uint8Array> {
  return { id, read: (value) => value.octets(), write: (bytes) => bytes.length > 0 && field.octets(bytes) };
}

/** The number of each is its place here; XML, which is 1, is not supported. */
const REPRESENTATIONS: readonly (Encoding | undefined)[] = ["xcdr1", undefined, "xcdr2"];
/** It travels with the reliability, but means nothing to others. */
const STANDARD_BLOCKING_TIME = 100;

const FORMS: { readonly [Name in keyof AnnouncedQos]: PolicyForm<AnnouncedQos[Name]> } = {
  reliability: {
    id: 0x001a,
    // RTI once numbered "reliable" 3.
    read: (value) => (value.int32() >= 2 ? "reliable" : "best-effort"),
    write: (kind) =>
      field.all(field.int32(RELIABILITIES.indexOf(kind) + 1), field.duration(STANDARD_BLOCKING_TIME)),
  },
  durability: oneOf(0x001d, DURABILITIES),
  history: {
    id: 0x0040,
    read: (value) => (value.int32() === 0 ? value.int32() : "all"),
    write: (depth) =>
      field.all(field.int32(Number(depth === "all")), field.int32(depth === "all" ? 1 : depth)),
  },
  deadline: duration(0x0023),
  latencyBudget: duration(0x0027),
  lifespan: { ...duration(0x002b), role: "writer" },
  timeBasedFilter: { ...duration(0x0004), role: "reader" },
  liveliness: {
    id: 0x001b,
    read: (value) => ({ kind: value.kind(LIVELINESS_KINDS), leaseDuration: value.duration() }),
    write: ({ kind, leaseDuration }) =>
      field.all(field.int32(LIVELINESS_KINDS.indexOf(kind)), field.duration(leaseDuration)),
  },
  ownership: oneOf(0x001f, OWNERSHIPS),
  ownershipStrength: { id: 0x0006, role: "writer", read: (value) => value.int32(), write: field.int32 },
  destinationOrder: oneOf(0x0025, DESTINATION_ORDERS),
  presentation: {
    id: 0x0021,
    read: (value) => ({
      accessScope: value.kind(ACCESS_SCOPES),
      coherentAccess: value.uint8() !== 0,
      orderedAccess: value.uint8() !== 0,
    }),
    write: ({ accessScope, coherentAccess, orderedAccess }) =>
      field.all(
        field.int32(ACCESS_SCOPES.indexOf(accessScope)),
        field.padded([Number(coherentAccess), Number(orderedAccess)]),
      ),
  },
  partition: {
    id: 0x0029,
    read: (value) => value.list(() => value.string()),
    write: (names) => field.list(names.map(field.string)),
  },
  dataRepresentation: {
    id: 0x0073,
    read: (value) => {
      const stated = value.list(() => REPRESENTATIONS[value.uint16()]);
      return stated.length === 0 ? ["xcdr1"] : stated.filter((known) => known !== undefined);
    },
    write: (encodings) =>
      field.all(
        field.int32(encodings.length),
        field.padded(encodings.flatMap((one) => [REPRESENTATIONS.indexOf(one), 0])),
      ),
  },
  userData: octets(0x002c),
  groupData: octets(0x002d),
  topicData: octets(0x002e),
};

const POLICIES = Object.entries(FORMS) as [keyof AnnouncedQos, PolicyForm<unknown>][];

export const QOS_READERS: ParameterReaders<{ qos: AnnouncedQos }> = Object.fromEntries(
  POLICIES.map(([name, { id, read }]) => [
    id,
    (value: FieldReader, { qos }: { qos: AnnouncedQos }): boolean => Reflect.set(qos, name, read(value)),
  ]),
);

export function qosParameters(qos: AnnouncedQos, role: Role): Parameter[] {
  return POLICIES.map(([name, form]) => [form.id, (form.role ?? role) === role && form.write(qos[name])]);
}
