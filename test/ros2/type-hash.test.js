import { typeHash } from "idl2ts/ros2";
import { expect, test } from "vitest";
import { actionMessagesOf } from "../../dist/runtime/ros2/actions/action-messages.js";
import * as infrastructure from "../../dist/runtime/ros2/generated/index.js";
import { codeOf, thrownBy, typesOf } from "../support/dds.js";
import { lookUp } from "../support/load.js";
import { Fibonacci, rosTypesOf, TYPES } from "../support/ros.js";

const find = (name) =>
  name.includes("SendGoal")
    ? actionMessagesOf(Fibonacci).SendGoal.Request
    : lookUp({ ...infrastructure, ...TYPES }, name.replaceAll("/", "::"));

// From rosidl's own generator.
test.each([
  ["std_msgs/msg/String", "df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18"],
  ["std_msgs/msg/Empty", "20b625256f32d5dbc0d04fee44f43c41e51c70d3502f84b4a08e7a9c26a96312"],
  ["std_msgs/msg/Header", "f49fb3ae2cf070f793645ff749683ac6b06203e41c891e17701b1cb597ce6a01"],
  ["geometry_msgs/msg/Twist", "9c45bf16fe0983d80e3cfe750d6835843d265a9a6c46bd2e609fcddde6fb8d2a"],
  ["sensor_msgs/msg/Imu", "7d9a00ff131080897a5ec7e26e315954b8eae3353c3f995c55faf71574000b5b"],
  ["sensor_msgs/msg/Image", "d31d41a9a4c4bc8eae9be757b0beed306564f7526c88ea6a4588fb9582527d47"],
  [
    "rmw_dds_common/msg/ParticipantEntitiesInfo",
    "91a0593bacdcc50ea9bdcf849a938b128412cc1ea821245c663bcd26f83c295e",
  ],
  ["action_msgs/msg/GoalStatusArray", "6c1684b00f177d37438febe6e709fc4e2b0d4248dca4854946f9ed8b30cda83e"],
  ["example_interfaces/msg/WString", "32033e06d9dfe5468c5d6e1dc8b7a23c8910bad071cfd4e151a951d580e68dd8"],
  ["example_interfaces/srv/AddTwoInts", "e118de6bf5eeb66a2491b5bda11202e7b68f198d6f67922cf30364858239c81a"],
  [
    "example_interfaces/srv/AddTwoInts_Request",
    "000c5fd92d6b2e1a05949348f584d6d652adea1e92d691792011ac2273508302",
  ],
  [
    "example_interfaces/srv/AddTwoInts_Response",
    "de5c030d4af33cba2749310b249737b631594703f9300495f48bffb2b44dcc2f",
  ],
  ["example_interfaces/action/Fibonacci", "9508051da1ea4658de144b09bd0690ff3de52104683d847aed764d2915906f51"],
  [
    "example_interfaces/action/Fibonacci_SendGoal_Request",
    "3d088942b413247db536576f0286768c6be8fcd5d0c9a5d544f359fba090a238",
  ],
])("%s", (name, hash) => {
  expect(typeHash(find(name))).toBe(`RIHS01_${hash}`);
});

// Of the `.msg` and `.srv` files in Jazzy's packages.
test.each([
  ["rcl_interfaces/msg/Log", "e28ce254ca8abc06abf92773b74602cdbf116ed34fbaf294fb9f81da9f318eac"],
  ["rcl_interfaces/msg/ParameterEvent", "043e627780fcad87a22d225bc2a037361dba713fca6a6b9f4b869a5aa0393204"],
  [
    "rcl_interfaces/srv/DescribeParameters",
    "845b484d71eb0673dae682f2e3ba3c4851a65a3dcfb97bddd82c5b57e91e4cff",
  ],
  ["rcl_interfaces/srv/GetParameters", "bf9803d5c74cf989a5de3e0c2e99444599a627c7ff75f97b8c05b01003675cbc"],
  [
    "rcl_interfaces/srv/GetParameterTypes",
    "da199c878688b3e530bdfe3ca8f74cb9fa0c303101e980a9e8f260e25e1c80ca",
  ],
  ["rcl_interfaces/srv/ListParameters", "3e6062bfbb27bfb8730d4cef2558221f51a11646d78e7bb30a1e83afac3aad9d"],
  ["rcl_interfaces/srv/SetParameters", "56eed9a67e169f9cb6c1f987bc88f868c14a8fc9f743a263bc734c154015d7e0"],
  [
    "rcl_interfaces/srv/SetParametersAtomically",
    "0e192ef259c07fc3c07a13191d27002222e65e00ccec653ca05e856f79285fcd",
  ],
  ["lifecycle_msgs/msg/TransitionEvent", "d5f8873a2f0146498f812d7885c7327ce27e463d36811d8792f35ee38c0d6c38"],
  ["lifecycle_msgs/srv/ChangeState", "356fe34f0475a43acf54542013af4167b0e729f77ea22ffb045c6ad8e20668e5"],
  [
    "lifecycle_msgs/srv/GetAvailableStates",
    "00a07d79d2207d71e81a8cbc1880e5d924cc16d4688ea8e8e06e443dc8f8aa1d",
  ],
  [
    "lifecycle_msgs/srv/GetAvailableTransitions",
    "59b7ecefce0982a8a844b9f2c4f14764c1c4543cc55e72924e2aa4adad83e9bc",
  ],
  ["lifecycle_msgs/srv/GetState", "800a0a5aae599782b02932de0caf563f6dc4e7e94b794eadde075ba2cbef9795"],
  [
    "type_description_interfaces/srv/GetTypeDescription",
    "69b9c19c1021405984cc60dbbb1edceb147a6538b411d812ba6afabeed962cd5",
  ],
  ["tf2_msgs/msg/TFMessage", "e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087"],
])("the runtime's own %s is ROS's", (name, hash) => {
  expect(typeHash(lookUp(infrastructure, name.replaceAll("/", "::")))).toBe(`RIHS01_${hash}`);
});

test("a message has the hash of the IDL that ROS makes of it", async () => {
  const { p } = await rosTypesOf({ "p/msg/M.msg": "char[2] a\nstring<=5[<=3] b\nbyte c" });
  const idl = await typesOf(
    "module p { module msg { typedef uint8 uint8__2[2]; struct M { uint8__2 a; sequence<string<5>, 3> b; octet c; }; }; };",
  );
  expect(typeHash(idl.p.msg.M)).toBe(typeHash(p.msg.M));
});

test.each([
  ["struct M { map<long, long> x; };", "M.x is a map"],
  ["struct M { long x[2][2]; };", "M.x is a list of lists"],
  ["struct M { @optional long x; };", "M.x is optional"],
  ["@mutable struct M { long x; };", "M is a mutable struct"],
])("%s is no ROS type", async (idl, text) => {
  const { M } = await typesOf(idl);
  expect(thrownBy(() => typeHash(M))).toMatchObject(codeOf("BAD_PARAMETER", text));
});
