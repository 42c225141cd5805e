import fs from "node:fs";
import path from "node:path";
import { parse } from "@foxglove/rosmsg";
import { typeHash } from "idl2ts/ros2";
import { expect, test } from "vitest";
import { allDeclarations } from "../../dist/compiler/model/queries.js";
import { parseInputs, resolveModel } from "../../dist/compiler/read-model.js";
import { ROS_DISTROS } from "../../dist/compiler/ros/distros.js";
import { Reporter } from "../../dist/compiler/source/diagnostics.js";
import { memoryHost } from "../../dist/compiler/source/host.js";
import { MAIN, project, start } from "../support/command.js";
import { succeeded, tryCompile } from "../support/compile.js";
import { loadGenerated, lookUp, ROOT } from "../support/load.js";

const load = async (files, options) =>
  loadGenerated(succeeded(await tryCompile(files, { ros: "jazzy", strict: true, ...options })).files);
const namesOf = (type) => type.descriptor.members.map(({ name }) => name);

test("standard types have the hashes that rosidl gives them", async () => {
  const hashes = {
    "std_msgs/msg/Empty": "20b625256f32d5dbc0d04fee44f43c41e51c70d3502f84b4a08e7a9c26a96312",
    "geometry_msgs/msg/Twist": "9c45bf16fe0983d80e3cfe750d6835843d265a9a6c46bd2e609fcddde6fb8d2a",
    "sensor_msgs/msg/Imu": "7d9a00ff131080897a5ec7e26e315954b8eae3353c3f995c55faf71574000b5b",
    "action_msgs/msg/GoalStatusArray": "6c1684b00f177d37438febe6e709fc4e2b0d4248dca4854946f9ed8b30cda83e",
  };
  const root = await load({}, { inputs: Object.keys(hashes) });
  for (const [name, hash] of Object.entries(hashes))
    expect(typeHash(lookUp(root, name.replaceAll("/", "::")))).toBe(`RIHS01_${hash}`);
  expect(Object.keys(root.sensor_msgs.msg)).toEqual(["Imu"]);
});

// The front end alone, as generating them all takes seconds.
test.each(ROS_DISTROS)("every message of %s has the fields that Foxglove's parser reads", (ros) => {
  const folder = path.join(ROOT, `node_modules/@foxglove/rosmsg-msgs-common/msgdefs/ros2${ros}`);
  const inputs = fs.readdirSync(folder).filter((name) => name !== "test_msgs");
  const [config, reporter] = [{ ros, inputs }, new Reporter("/", true)];
  const ast = parseInputs(config, { cwd: "/", host: memoryHost({}, "/") }, reporter);
  const model = resolveModel(ast, config, reporter);
  expect(reporter.diagnostics).toEqual([]);
  const ours = new Map(allDeclarations(model).map((type) => [type.scopedName, type]));
  const files = inputs.flatMap((name) =>
    fs.readdirSync(path.join(folder, name, "msg")).map((file) => `${name}/msg/${file}`),
  );
  expect(files.length).toBeGreaterThan(140);
  for (const file of files) {
    const text = fs.readFileSync(path.join(folder, file), "utf8");
    const [{ definitions }] = parse(text, { ros2: true, skipTypeFixup: true });
    const names = definitions.filter(({ isConstant }) => !isConstant).map(({ name }) => name);
    const { members } = ours.get(file.slice(0, -4).replaceAll("/", "::"));
    expect(
      members.map(({ name }) => name),
      file,
    ).toEqual(names.length > 0 ? names : ["structure_needs_at_least_one_member"]);
  }
});

test("distributions differ as ROS's do", async () => {
  const inputs = ["sensor_msgs/msg/Range", "geometry_msgs/msg/VelocityStamped"];
  const [humble, jazzy] = [await load({}, { inputs, ros: "humble" }), await load({}, { inputs })];
  expect([humble, jazzy].map((root) => namesOf(root.sensor_msgs.msg.Range).at(-1))).toEqual([
    "range",
    "variance",
  ]);
  expect(typeHash(humble.geometry_msgs.msg.VelocityStamped)).toBe(
    typeHash(jazzy.geometry_msgs.msg.VelocityStamped),
  );
});

test("std_srvs has its three services", async () => {
  const { Empty, SetBool, Trigger } = (await load({}, { inputs: ["std_srvs"], ros: "humble" })).std_srvs.srv;
  const nothing = { structure_needs_at_least_one_member: 0 };
  const outcome = { success: false, message: "" };
  const layouts = [Empty, SetBool, Trigger].map(({ Request, Response }) => [
    Request.create(),
    Response.create(),
  ]);
  expect(JSON.stringify(layouts)).toBe(
    JSON.stringify([
      [nothing, nothing],
      [{ data: false }, outcome],
      [nothing, outcome],
    ]),
  );
});

const USERS = {
  "p/msg/M.msg": "std_msgs/Header header",
  "a.idl": '#include "std_msgs/msg/Header.idl"\nstruct M { std_msgs::msg::Header stamped; };',
};

test.each(Object.keys(USERS))("%s gets the standard messages that it uses, and no others", async (input) => {
  const { std_msgs, builtin_interfaces } = await load(USERS, { inputs: [input] });
  expect([Object.keys(std_msgs.msg), Object.keys(builtin_interfaces.msg)]).toEqual([["Header"], ["Time"]]);
  expect(std_msgs.msg.Header.extensibility).toBe("final");
});

test.each([
  ["as an input", "fork/geometry_msgs/msg/Vector3.msg", { inputs: ["fork"] }],
  ["through -I", "ws/a/b/geometry_msgs/msg/Vector3.msg", { inputs: [], include: ["ws"] }],
  ["beside an input", "ws/geometry_msgs/msg/Vector3.msg", { inputs: ["ws/p"] }],
  ["as IDL", "fork/geometry_msgs/msg/Vector3.idl", { inputs: ["fork"] }],
])("a package's own file wins %s, also inside standard messages", async (_, file, options) => {
  const own = file.endsWith(".msg")
    ? "bool own"
    : "module geometry_msgs { module msg { struct Vector3 { boolean own; }; }; };";
  const files = { [file]: own, "ws/p/msg/M.msg": "" };
  for (const name of ["geometry_msgs/msg/Twist", "geometry_msgs"]) {
    const root = await load(files, { ...options, inputs: [...options.inputs, name] });
    expect(root.geometry_msgs.msg.Twist.create().linear).toEqual({ own: false });
  }
});

test.each([
  ["std_msgs", "input-not-found"],
  ["std_srvs/srv/Trigger", "input-not-found"],
  ["p", "unknown-name"],
  ["a.idl", "include-not-found"],
])("without the flag, the error for %s names it", async (input, code) => {
  const { diagnostics } = await tryCompile(USERS, { inputs: [input] });
  expect(diagnostics).toMatchObject([{ code, help: expect.stringContaining("--ros <distro>") }]);
});

test.each([
  ["service_msgs", "--ros humble has no `service_msgs`; it is in iron, jazzy"],
  ["nav_msgs/srv/GetMap", "--ros humble does not supply `nav_msgs/srv/GetMap`"],
  ["example_interfaces", "add the folder that holds it with -I"],
  ["geometry_msg", "did you mean `geometry_msgs`?"],
  ["std_msgs/msg/Haeder", "did you mean `Header`?"],
])("with the flag, the error for %s says what is missing", async (input, help) => {
  const { diagnostics } = await tryCompile({}, { inputs: [input], ros: "humble" });
  expect(diagnostics).toMatchObject([{ help: expect.stringContaining(help) }]);
});

test("the command's output holds no path, and its cache follows the distribution and own files", () => {
  const { idl2ts, contents, write, read, folder } = project({ "ws/README": "" });
  const run = (distro) => idl2ts(`--ros ${distro} sensor_msgs/msg/Range -I ws -o out --no-format`);
  expect(run("jazzy").status).toBe(0);
  for (const text of Object.values(contents("out")))
    for (const part of [folder, "node_modules", "<ros"]) expect(text).not.toContain(part);
  const { stdout, stderr } = run("jazzy");
  expect(stdout + stderr).toContain("up to date");
  write({ "ws/repo/std_msgs/msg/Header.msg": "bool own" });
  run("jazzy");
  expect(read("out/std_msgs/msg/index.ts")).toContain("own: boolean");
  expect(read("out/sensor_msgs/msg/index.ts")).toContain("variance");
  run("humble");
  expect(read("out/sensor_msgs/msg/index.ts")).not.toContain("variance");
});

test("--watch sees an own package come and go", async () => {
  const { folder, env, write, read } = project({ "ws/repo/README": "" });
  const args = "--ros jazzy std_msgs/msg/Header -I ws -o out --no-format --watch".split(" ");
  const { output } = start(process.execPath, [MAIN, ...args], { cwd: folder, env });
  const until = (look) => expect.poll(look, { timeout: 30_000 });
  await until(output).toContain("watching");
  write({ "ws/repo/std_msgs/msg/Header.msg": "bool own" });
  await until(() => read("out/std_msgs/msg/index.ts")).toContain("own: boolean");
  write({ "ws/repo/COLCON_IGNORE": "" });
  await until(() => read("out/std_msgs/msg/index.ts")).toContain("frame_id");
});

test("a config file's package names hold in any folder", () => {
  const config = { ros: "jazzy", inputs: ["std_msgs/msg/Bool", "mine"], outDir: "out", format: false };
  const { idl2ts, list } = project({
    "idl2ts.config.json": JSON.stringify(config),
    "mine/msg/M.msg": "",
    "src/main.ts": "",
  });
  expect(idl2ts("", { cwd: "src" }).status).toBe(0);
  expect(list("out")).toEqual(expect.arrayContaining(["mine/msg/index.ts", "std_msgs/msg/index.ts"]));
});
