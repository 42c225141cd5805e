import { createHash } from "node:crypto";
import { parse } from "@foxglove/rosmsg";
import { MessageWriter } from "@foxglove/rosmsg2-serialization";
import { typeHash } from "idl2ts/ros2";
import { expect, test } from "vitest";
import { generate, succeeded, tryCompile } from "../support/compile.js";
import { loadGenerated } from "../support/load.js";
import { hex } from "../support/values.js";

const ADD = { "example_interfaces/srv/AddTwoInts.srv": "int64 a\nint64 b\n---\nint64 sum" };
const FIBONACCI = {
  "example_interfaces/action/Fibonacci.action": "int32 order\n---\nint32[] sequence\n---\nint32[] sequence",
};
const INFO = "uint8 event_type\nbuiltin_interfaces/Time stamp\nchar[16] client_gid\nint64 sequence_number";
const SERVICE_MSGS = { "share/service_msgs/msg/ServiceEventInfo.msg": INFO };
const THROUGH_INCLUDE = { inputs: ["example_interfaces"], include: ["share"] };

const load = async (files, options) =>
  loadGenerated(succeeded(await tryCompile(files, { strict: true, ...options })).files);

test("an event has the bytes that Foxglove gives it", async () => {
  const { AddTwoInts, AddTwoInts_Event } = (await generate(ADD, { ros: "jazzy" })).example_interfaces.srv;
  expect(AddTwoInts.Event).toBe(AddTwoInts_Event);
  const text = [
    "p/Info info\np/Request[<=1] request\np/Response[<=1] response",
    `MSG: p/Info\n${INFO}`,
    "MSG: p/Request\nint64 a\nint64 b",
    "MSG: p/Response\nint64 sum",
  ].join("\n===\n");
  const info = {
    event_type: 1,
    stamp: { sec: 2, nanosec: 3 },
    client_gid: new Uint8Array(16).fill(4),
    sequence_number: 5n,
  };
  const value = { info, request: [{ a: 6n, b: 7n }], response: [] };
  expect(hex(AddTwoInts_Event.encode(value))).toBe(
    hex(new MessageWriter(parse(text, { ros2: true })).writeMessage(value)),
  );
});

/** RIHS01, with a service or an action described by the generated types that it consists of. */
function hashOf(name, fields) {
  const IDS = { int8: 2, uint8: 3, int32: 6, uint32: 7, int64: 8, boolean: 15 };
  const all = new Map();
  const typeOf = (type, declarations) => {
    if ("element" in type) {
      const capacity = type.dimensions?.[0] ?? type.bound ?? 0;
      const inner = typeOf(type.element, declarations);
      return {
        ...inner,
        type_id: inner.type_id + (type.kind === "array" ? 48 : capacity ? 96 : 144),
        capacity,
      };
    }
    const nested_type_name = type.kind === "named" ? struct(declarations[type.name], declarations) : "";
    return { type_id: IDS[type.kind] ?? 1, capacity: 0, string_capacity: 0, nested_type_name };
  };
  const add = (scopedName, members) => {
    const type_name = scopedName.replaceAll("::", "/");
    all.set(type_name, { type_name, fields: members });
    return type_name;
  };
  const struct = (descriptor, declarations) =>
    add(
      descriptor.name,
      descriptor.members.map((member) => ({ name: member.name, type: typeOf(member.type, declarations) })),
    );
  const whole = (scopedName, parts) =>
    add(
      scopedName,
      Object.entries(parts).map(([field, part]) => {
        const nested_type_name = part.descriptor
          ? struct(part.descriptor, part.descriptor.types)
          : whole(part.typeName, serviceFields(part));
        return { name: field, type: { type_id: 1, capacity: 0, string_capacity: 0, nested_type_name } };
      }),
    );
  const root = whole(name, fields);
  const others = [...all.keys()].filter((other) => other !== root).sort();
  const json = JSON.stringify({
    type_description: all.get(root),
    referenced_type_descriptions: others.map((other) => all.get(other)),
  });
  return createHash("sha256").update(json.replace(/[,:]/g, "$& ")).digest("hex");
}

const serviceFields = ({ Request, Response, Event }) => ({
  request_message: Request,
  response_message: Response,
  event_message: Event,
});

// The hashes are from rosidl's own generator, and cover the name and the fields of every derived type.
test.each([
  ["--ros", {}, { ros: "iron" }],
  ["service_msgs alone through -I", SERVICE_MSGS, THROUGH_INCLUDE],
  [
    "service_msgs as IDL",
    {
      "share/service_msgs/msg/ServiceEventInfo.idl": `#include "builtin_interfaces/msg/Time.idl"
        module service_msgs { module msg { struct ServiceEventInfo {
          uint8 event_type; builtin_interfaces::msg::Time stamp; uint8 client_gid[16]; int64 sequence_number; }; }; };`,
    },
    THROUGH_INCLUDE,
  ],
])("derived types add up to rosidl's hashes, with %s", async (_, files, options) => {
  const { srv, action } = (await load({ ...ADD, ...FIBONACCI, ...files }, options)).example_interfaces;
  expect(hashOf(srv.AddTwoInts.typeName, serviceFields(srv.AddTwoInts))).toBe(
    "e118de6bf5eeb66a2491b5bda11202e7b68f198d6f67922cf30364858239c81a",
  );
  const parts = {
    goal: action.Fibonacci_Goal,
    result: action.Fibonacci_Result,
    feedback: action.Fibonacci_Feedback,
    send_goal_service: action.Fibonacci_SendGoal,
    get_result_service: action.Fibonacci_GetResult,
    feedback_message: action.Fibonacci_FeedbackMessage,
  };
  expect(hashOf(action.Fibonacci.typeName, parts)).toBe(
    "9508051da1ea4658de144b09bd0690ff3de52104683d847aed764d2915906f51",
  );
  expect(typeHash(action.Fibonacci_SendGoal_Request)).toBe(
    "RIHS01_3d088942b413247db536576f0286768c6be8fcd5d0c9a5d544f359fba090a238",
  );
});

test("a service in IDL gets its event too, with the project's own Time", async () => {
  const idl = `module builtin_interfaces { module msg { struct Time { long sec; unsigned long nanosec; }; }; };
    module p { module srv { struct Ask_Request { long a; }; struct Ask_Response { long b; }; }; };`;
  const root = await load(idl, { ros: "jazzy" });
  expect(root.p.srv.Ask.Event.typeName).toBe("p::srv::Ask_Event");
  expect(root.builtin_interfaces.msg.Time.extensibility).toBe("appendable");
});

test.each([
  ["there is no service_msgs", {}, THROUGH_INCLUDE],
  ["the distribution has none", {}, { ros: "humble" }],
  ["service_msgs cannot be parsed", { "share/service_msgs/msg/ServiceEventInfo.msg": "?" }, THROUGH_INCLUDE],
  [
    "service_msgs is wrong",
    { "share/service_msgs/msg/ServiceEventInfo.msg": "uint8 a 256" },
    THROUGH_INCLUDE,
  ],
  [
    "a type has its name",
    { ...SERVICE_MSGS, "example_interfaces/a.idl": "struct service_msgs { long a; };" },
    THROUGH_INCLUDE,
  ],
  [
    "a service has the event's name",
    { "example_interfaces/srv/AddTwoInts_Event.srv": "---" },
    { ros: "jazzy" },
  ],
])("a service compiles without an event if %s", async (_, files, options) => {
  const { srv } = (await load({ ...ADD, ...files }, options)).example_interfaces;
  expect(Object.keys(srv.AddTwoInts)).toEqual(["kind", "typeName", "Request", "Response"]);
  expect(srv.AddTwoInts_Event?.encode).toBeUndefined();
});
