import { createHash } from "node:crypto";
import { typeHash } from "idl2ts/ros2";
import { expect, test } from "vitest";
import { GetTypeDescription } from "../../dist/runtime/ros2/generated/type_description_interfaces/srv/index.js";
import { AddTwoInts, Fibonacci, nodeOn, Text, TYPES } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

const { Imu } = TYPES.sensor_msgs.msg;

/** What a ROS client does to check an answer. */
function hashOf(description) {
  const json = JSON.stringify(description, (name, value) =>
    name === "default_value" ? undefined : typeof value === "bigint" ? Number(value) : value,
  );
  return createHash("sha256").update(json.replace(/[,:]/g, "$& ")).digest("hex");
}

async function asking(options) {
  const net = new Simulation();
  const node = await nodeOn(net, "imu", options);
  node.createPublisher(Imu, "imu");
  node.createClient(AddTwoInts, "add");
  node.createActionClient(Fibonacci, "count");
  const client = (await nodeOn(net, "asker")).createClient(GetTypeDescription, "/imu/get_type_description");
  return (type_hash) => net.finish(client.call({ type_hash }, { timeout: 3000 }));
}

// The hashes are from rosidl's own generator.
test.each([
  ["sensor_msgs/msg/Imu", "7d9a00ff131080897a5ec7e26e315954b8eae3353c3f995c55faf71574000b5b"],
  ["example_interfaces/srv/AddTwoInts", "e118de6bf5eeb66a2491b5bda11202e7b68f198d6f67922cf30364858239c81a"],
  [
    "example_interfaces/srv/AddTwoInts_Request",
    "000c5fd92d6b2e1a05949348f584d6d652adea1e92d691792011ac2273508302",
  ],
  [
    "example_interfaces/action/Fibonacci_SendGoal_Request",
    "3d088942b413247db536576f0286768c6be8fcd5d0c9a5d544f359fba090a238",
  ],
  ["action_msgs/msg/GoalStatusArray", "6c1684b00f177d37438febe6e709fc4e2b0d4248dca4854946f9ed8b30cda83e"],
])("a node describes %s", async (name, hash) => {
  const { successful, type_description } = await (await asking())(`RIHS01_${hash}`);
  expect([successful, type_description.type_description.type_name, hashOf(type_description)]).toEqual([
    true,
    name,
    hash,
  ]);
});

test("defaults are told, and a type that the node does not use is not", async () => {
  const ask = await asking();
  const { referenced_type_descriptions: used } = (await ask(typeHash(Imu))).type_description;
  const { fields } = used.find(({ type_name }) => type_name.endsWith("Quaternion"));
  expect(fields.map(({ default_value }) => default_value)).toEqual(["", "", "", "1"]);
  expect(await ask(typeHash(Text))).toMatchObject({
    successful: false,
    failure_reason: expect.stringContaining("no type"),
  });
});

test.each([[{ distro: "humble" }], [{ parameters: { start_type_description_service: false } }]])(
  "there is no such service with %j",
  async (options) => {
    await expect((await asking(options))(typeHash(Imu))).rejects.toMatchObject({ code: "TIMEOUT" });
  },
);
