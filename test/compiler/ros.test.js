import { parse } from "@foxglove/rosmsg";
import { MessageReader, MessageWriter } from "@foxglove/rosmsg2-serialization";
import fc from "fast-check";
import { expect, test } from "vitest";
import { diagnose, generate, tryCompile } from "../support/compile.js";
import { valuesOf } from "../support/random-values.js";
import { hex } from "../support/values.js";

const TIME = "int32 sec\nuint32 nanosec\n";

test("every kind of field has the bytes that Foxglove gives it", async () => {
  const scalars =
    "bool byte char int8 uint8 int16 uint16 int32 uint32 int64 uint64 float32 float64 string string<=5 Part Nothing".split(
      " ",
    );
  const fields = scalars
    .flatMap((type, n) => ["", "[]", "[3]", "[<=2]"].map((suffix, k) => `${type}${suffix} f${n}_${k}`))
    .join("\n");
  const part = "uint8 a\nfloat64 b\nstring c";
  const { All } = (
    await generate({ "p/msg/All.msg": fields, "p/msg/Part.msg": part, "p/msg/Nothing.msg": "" })
  ).p.msg;
  const definitions = parse(`${fields}\n===\nMSG: p/Part\n${part}\n===\nMSG: p/Nothing\n`, { ros2: true });
  const [writer, reader] = [new MessageWriter(definitions), new MessageReader(definitions)];
  // Foxglove always writes 0 for an empty message.
  const zeroed = (value) =>
    All.fromJson(JSON.parse(JSON.stringify(All.toJson(value)).replace(/(one_member":)\d+/g, "$10")));
  for (const value of fc
    .sample(valuesOf(All.descriptor, { ascii: true }), { seed: 1, numRuns: 40 })
    .map(zeroed)) {
    const ours = All.encode(value);
    expect(hex(writer.writeMessage(value).subarray(4))).toBe(hex(ours.subarray(4, ours.length - ours[3])));
    expect(All.create(reader.readMessage(ours))).toEqual(value);
  }
});

test("a message is a final struct, with its constants beside it", async () => {
  const text = `# About it.\n\nint8 LOW = -1\nstring NAME = "a # b" # Comment\nfloat64 NONE=nan\nuint64 BIG=0xffffffffffffffff\n\n# How far [m]\nfloat32 range 010\n  # and more\nbool[] flags [true, 0]`;
  const { M, M_Constants } = (await generate({ "p/msg/M.msg": text })).p.msg;
  expect({ ...M_Constants }).toEqual({ LOW: -1, NAME: "a # b", NONE: NaN, BIG: 2n ** 64n - 1n });
  expect(M).toMatchObject({ typeName: "p::msg::M", extensibility: "final", defaultEncoding: "xcdr1" });
  expect(M.create()).toEqual({ range: 10, flags: [true, false] });
  expect(M.descriptor.members[0].unit).toBe("m");
  const { files } = await tryCompile({ "p/msg/M.msg": text });
  expect(files.get("p/msg/index.ts")).toMatch(
    /\/\*\* About it\. \*\/\nexport interface M.*How far \[m\]\n +\* and more/s,
  );
});

test("a wstring takes four bytes a unit, and IDL matches that under the dialect option", async () => {
  const { p, S } = await generate({ "p/msg/W.msg": "wstring text", "a.idl": "struct S { wstring text; };" });
  const value = { text: "a😀" };
  expect(hex(p.msg.W.encode(value))).toBe("0001000003000000610000003dd8000000de0000");
  expect(S.encode(value, { dialect: "ros2" })).toEqual(p.msg.W.encode(value));
  expect(p.msg.W.decode(p.msg.W.encode(value, { endianness: "big" }))).toEqual(value);
});

test("services and actions hold their messages", async () => {
  const { p } = await generate({
    "p/srv/Add.srv": "int64 a\n---\nuint8 OK=1\n",
    "p/action/Go.action": "---\nint32 done\n---\nfloat32 part",
  });
  expect(p.srv.Add).toEqual({
    kind: "service",
    typeName: "p::srv::Add",
    Request: p.srv.Add_Request,
    Response: p.srv.Add_Response,
  });
  expect(p.srv.Add_Response_Constants.OK).toBe(1);
  expect(hex(p.srv.Add_Response.encode({}))).toBe("0001000300000000");
  expect(p.action.Go).toMatchObject({
    kind: "action",
    Goal: p.action.Go_Goal,
    Result: p.action.Go_Result,
    Feedback: p.action.Go_Feedback,
  });
});

test("package.xml names the package", async () => {
  const manifest = "<package><!-- <name>old</name> --><name> robot_msgs </name></package>";
  const root = await generate({
    "robot-main/package.xml": manifest,
    "robot-main/msg/sub/A.msg": "robot_msgs/B b",
    "robot-main/msg/B.msg": "",
  });
  expect(Object.keys(root.robot_msgs.msg)).toEqual(["A", "B"]);
});

test.each([
  ["a share folder", "ros/share/builtin_interfaces/msg/Time.msg", "ros/share"],
  ["an install prefix", "ros/share/builtin_interfaces/msg/Time.msg", "ros"],
  ["a colcon install", "install/builtin_interfaces/share/builtin_interfaces/msg/Time.msg", "install"],
  ["a repository", "src/rcl_interfaces/builtin_interfaces/msg/Time.msg", "src"],
  ["the package itself", "x/builtin_interfaces/msg/Time.msg", "x/builtin_interfaces"],
])("finds only the messages that are used, in %s", async (_, file, folder) => {
  const files = {
    "ws/p/msg/M.msg": "builtin_interfaces/Time stamp",
    [file]: TIME,
    [file.replace("Time", "Broken")]: "?",
  };
  const root = await generate(files, { inputs: ["ws/p"], include: [folder] });
  expect(root.p.msg.M.create()).toEqual({ stamp: { sec: 0, nanosec: 0 } });
  expect(Object.keys(root.builtin_interfaces.msg)).toEqual(["Time"]);
});

test("IDL and ROS files can use each other, and a type that comes as both is final", async () => {
  const idl = (name, body) => `module q { module msg { struct ${name} { ${body} }; }; };`;
  const files = {
    "p/msg/M.msg": "q/OnlyIdl a\nq/Both b",
    "p/a.idl":
      '#include "q/msg/Both.idl"\n#include "q/msg/OnlyMsg.idl"\nstruct S { q::msg::Both a; q::msg::OnlyMsg b; };',
    "share/q/msg/OnlyIdl.idl": idl("OnlyIdl", "short x;"),
    "share/q/msg/OnlyMsg.msg": "bool y",
    "share/q/msg/Both.msg": "float64[2] z",
    "share/q/msg/Both.idl":
      "module q { module msg { typedef double double__2[2]; struct Both { double__2 z; }; }; };",
  };
  const { p, q, S } = await generate(files, { inputs: ["p"], include: ["share"] });
  expect([p.msg.M.create().a, S.create().b, q.msg.Both.extensibility]).toEqual([
    { x: 0 },
    { y: false },
    "final",
  ]);
});

test("an installed package as input is read once, not once for each form", async () => {
  const files = { "p/srv/S.srv": "---", "p/srv/S.idl": "broken", "p/srv/S_Request.msg": "broken" };
  expect(Object.keys((await generate(files, { inputs: ["p"] })).p.srv)).toEqual([
    "S",
    "S_Request",
    "S_Response",
  ]);
});

test("ROS 1's names for time and headers are read as ROS 2's, with a warning", async () => {
  const files = { "p/msg/M.msg": "time t", "builtin_interfaces/msg/Time.msg": TIME };
  expect(await diagnose(files)).toEqual(["1:1 ros1-type"]);
  expect((await generate(files)).p.msg.M.create()).toEqual({ t: { sec: 0, nanosec: 0 } });
});

test.each([
  ["int32", "1:1 invalid-ros-file"],
  ["int32 2x", "1:7 invalid-ros-file"],
  ["int32[x] a", "1:1 invalid-ros-file"],
  ["int32<=3 a", "1:1 invalid-ros-file"],
  ["int32 a b", "1:9 invalid-ros-file"],
  ["int32[] A=1", "1:1 invalid-ros-file"],
  ['string a "x"y"', "1:10 invalid-ros-file"],
  ["bool a\n---\nbool b", "2:1 invalid-ros-file"],
  ["uint8 a 256", "1:9 invalid-constant"],
  ["int8[2] a [1]", "1:11 invalid-constant"],
  ["string<=2 a abc", "1:13 invalid-constant"],
  ["bool a\nbool a", "2:6 duplicate-name"],
  ["flaot32 a", "1:1 unknown-name"],
  ["std_msgs/Header a", "1:1 unknown-name"],
  ["M a", "1:1 incomplete-type"],
])("reports %j", async (text, expected) => {
  expect(await diagnose({ "p/msg/M.msg": text })).toEqual([expected]);
});

test("says how to supply a missing package, and how to name one whose folder will not do", async () => {
  const help = async (files) => (await tryCompile(files)).diagnostics[0].help;
  expect(await help({ "p/msg/M.msg": "std_msgs/Header h" })).toContain("-I");
  expect(await help({ "my-msgs/msg/M.msg": "" })).toContain("package.xml");
});
