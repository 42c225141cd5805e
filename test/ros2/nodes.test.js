import { Context, GuardCondition, Node, typeHash, WaitSet } from "idl2ts/ros2";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { codeOf, range, Shape, thrownBy, typesOf } from "../support/dds.js";
import { AddTwoInts, Fibonacci, nodeOn as wholeNodeOn, rosTypesOf, Text, TYPES } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";
import { hex } from "../support/values.js";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

/** Without the standard endpoints, so that a test sees only its own. */
const BARE = {
  rosout: false,
  parameterServices: false,
  parameters: { start_type_description_service: false },
};
const nodeOn = (net, name, options) => wholeNodeOn(net, name, { ...BARE, ...options });

test("a node has the topics and services that ROS's have", async () => {
  const { graph } = await wholeNodeOn(new Simulation(), "n", { distro: "jazzy" });
  expect([...graph.getTopics(), ...graph.getServices()].map(({ name }) => name).join(" ")).toBe(
    "/parameter_events /rosout /n/describe_parameters /n/get_parameter_types /n/get_parameters /n/get_type_description " +
      "/n/list_parameters /n/set_parameters /n/set_parameters_atomically",
  );
});

async function twoNodes() {
  const net = new Simulation();
  return {
    net,
    talker: await nodeOn(net, "talker", { namespace: "demo" }),
    listener: await nodeOn(net, "listener", { namespace: "/demo" }),
  };
}

test("names are expanded and remapped as in ROS", async () => {
  const args =
    "app -r not:=ros --ros-args -p x:=1 -r __node:=arm --remap arm:__ns:=/robot -r other:a:=no -r a:=b -r a:=c -r rosservice://~/s:=/t -- -r z:=no".split(
      " ",
    );
  const node = await nodeOn(new Simulation(), "given", { args, remap: { "/robot/first": "{node}/won" } });
  const names = ["/x", "x/y", "~", "~/x", "{ns}/{node}", "a", "first", "not", "z", "~/s"].map((name) =>
    node.resolveName(name),
  );
  expect(names).toEqual([
    "/x",
    "/robot/x/y",
    "/robot/arm",
    "/robot/arm/x",
    "/robot/arm",
    "/robot/b",
    "/robot/arm/won",
    "/robot/not",
    "/robot/z",
    "/robot/arm/s",
  ]);
  expect([node.fullName, node.resolveName("~/s", "service")]).toEqual(["/robot/arm", "/t"]);
});

test.each([
  ["", "not empty"],
  ["a b", 'only letters, digits, underscores and slashes, not " "'],
  ["a/", "not end with a slash"],
  ["a//b", "two slashes"],
  ["a/1b", "start with a digit"],
  ["~a", "`~` may only come first"],
  ["{nope}", "the only substitutions"],
  ["a".repeat(247), "at most 247"],
])("the name %.12j is refused, with the rule", async (name, rule) => {
  const node = await nodeOn(new Simulation(), "n");
  expect(thrownBy(() => node.createPublisher(Text, name))).toMatchObject(codeOf("BAD_PARAMETER", rule));
});

test("wrong nodes, types and profiles are refused, and leave nothing behind", async () => {
  const net = new Simulation();
  await expect(nodeOn(net, "my-node")).rejects.toMatchObject(
    codeOf("BAD_PARAMETER", "letters, digits and underscores"),
  );
  await expect(nodeOn(net, "n", { namespace: "/a/" })).rejects.toMatchObject(
    codeOf("BAD_PARAMETER", "cannot be a namespace"),
  );
  const node = await nodeOn(net, "n");
  expect(thrownBy(() => node.createPublisher(Shape, "a"))).toMatchObject(
    codeOf("BAD_PARAMETER", "my_package::msg"),
  );
  expect(thrownBy(() => node.createClient(Text, "a"))).toMatchObject(codeOf("BAD_PARAMETER", "a .srv file"));
  expect(thrownBy(() => node.createPublisher(Text, "a", { qos: "sensor_data" }))).toMatchObject(
    codeOf("BAD_PARAMETER", '"sensor-data"'),
  );
  node.createPublisher(Text, "f/_action/status");
  expect(thrownBy(() => node.createActionServer(Fibonacci, "f", () => {}))).toMatchObject(
    codeOf("PRECONDITION_NOT_MET", "already has the type std_msgs/msg/String"),
  );
  await net.run(10);
  expect(node.context.participant.getDiscoveredPublications().map(({ topicName }) => topicName)).toEqual([
    "ros_discovery_info",
    "rt/f/_action/status",
  ]);
});

test("the environment gives the domain and the distribution", async () => {
  vi.stubEnv("ROS_DOMAIN_ID", "42");
  vi.stubEnv("ROS_DISTRO", "humble");
  const { context } = await nodeOn(new Simulation(), "n");
  expect([context.participant.domainId, context.distro]).toEqual([42, "humble"]);
  vi.stubEnv("ROS_DOMAIN_ID", "4 2");
  await expect(Node.create("n")).rejects.toMatchObject(codeOf("BAD_PARAMETER", "ROS_DOMAIN_ID"));
});

test("endpoints have ROS's names, profiles and user data", async () => {
  const { net, talker } = await twoNodes();
  talker.createPublisher(Text, "chatter", { qos: { profile: "sensor-data", deadline: 50 } });
  talker.createService(AddTwoInts, "add", () => {});
  const plain = await net.participant();
  await net.run(10);
  const describe = ({ topicName, typeName, qos }) => `${topicName} ${typeName} ${Buffer.from(qos.userData)}`;
  const publications = plain.getDiscoveredPublications().filter(({ topicName }) => topicName.includes("/"));
  expect(publications.map(describe)).toEqual([
    `rt/demo/chatter std_msgs::msg::dds_::String_ typehash=${typeHash(Text)};`,
    expect.stringMatching(
      /^rr\/demo\/addReply example_interfaces::srv::dds_::AddTwoInts_Response_ serviceid=(\w+\.){15}\w+;typehash=RIHS01_de5c/,
    ),
  ]);
  expect(publications[0].qos).toMatchObject({
    reliability: "best-effort",
    history: 5,
    deadline: 50,
    dataRepresentation: ["xcdr1"],
  });
  expect(String(Buffer.from(plain.getDiscoveredParticipants()[0].userData))).toBe("enclave=/;");
});

test("messages come by callback, by iteration and by take, and a callback that throws misses none", async () => {
  const { net, talker, listener } = await twoNodes();
  const events = listener.context.participant.subscribeToEvents();
  const [called, iterated] = [[], []];
  listener.createSubscription(Text, "chatter", ({ data }) => called.push(data) === 1 && JSON.parse("{"));
  const [stream, queue] = [
    listener.createSubscription(Text, "chatter", { qos: 100 }),
    listener.createSubscription(Text, "/demo/chatter"),
  ];
  const iterating = (async () => {
    for await (const { data } of stream) iterated.push(data);
  })();
  const chatter = talker.createPublisher(Text, "chatter");
  await net.finish(chatter.waitForSubscriptions({ count: 3 }));
  const texts = range(50).map(String);
  await net.finish(Promise.all(texts.map((data) => chatter.publish({ data }))).then(() => chatter.close()));
  expect([called, iterated, queue.take().message]).toEqual([texts, texts, { data: "40" }]);
  expect(events.take().filter(({ kind }) => kind === "listener-error")).toMatchObject([
    { source: "/demo/chatter" },
  ]);
  await net.finish(Promise.all([listener.close(), iterating]));
});

test("a type from ROS-style IDL talks to the one from a .msg, with ROS's wide strings, and serialized", async () => {
  const { net, talker, listener } = await twoNodes();
  const idl = await typesOf(
    "module example_interfaces { module msg { struct WString { wstring data; }; }; };",
  );
  const publisher = talker.createPublisher(idl.example_interfaces.msg.WString, "wide");
  const subscription = listener.createSubscription(TYPES.example_interfaces.msg.WString, "wide");
  const recorded = [];
  listener.subscribeSerialized("wide", (bytes) => recorded.push(hex(bytes)));
  await net.finish(
    publisher
      .waitForSubscriptions({ count: 2 })
      .then(() => publisher.publish({ data: "é" }))
      .then(() => net.sleep(1)),
  );
  const { bytes } = subscription.takeSerialized();
  await net.finish(publisher.publishSerialized(bytes).then(() => net.sleep(1)));
  expect([subscription.take().message, ...recorded]).toEqual([
    { data: "é" },
    "0001000001000000e9000000",
    hex(bytes),
  ]);
});

test("a wait set and the new-message callback tell of messages, and not of publishers that leave", async () => {
  const { net, talker, listener } = await twoNodes();
  const [publisher, subscription, guard] = [
    talker.createPublisher(Text, "a"),
    listener.createSubscription(Text, "a"),
    new GuardCondition(),
  ];
  const waiting = new WaitSet([subscription.condition, guard]).wait();
  await net.finish(
    publisher
      .waitForSubscriptions()
      .then(() => publisher.publish({ data: "" }))
      .then(() => waiting),
  );
  const counts = [];
  subscription.setOnNewMessage((count) => counts.push(count));
  await net.finish(publisher.publish({ data: "" }).then(() => net.sleep(1)));
  expect([await waiting, counts]).toEqual([[subscription.condition], [1, 2]]);
  range(2).forEach(() => subscription.take());
  await net.finish(publisher.close().then(() => net.sleep(1)));
  expect([subscription.condition.getTriggerValue(), subscription.take(), counts.length]).toEqual([
    false,
    undefined,
    2,
  ]);
});

test("QoS events and type mismatches go to their callbacks, or else to warnings", async () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  const { net, talker, listener } = await twoNodes();
  const { std_msgs } = await rosTypesOf({ "std_msgs/msg/String.msg": "string data\nint8 more" });
  const seen = [];
  const events = Object.fromEntries(
    ["onMatched", "onIncompatibleQos", "onTypeMismatch", "onDeadlineMissed"].map((name) => [
      name,
      (details) => seen.push([name, details]),
    ]),
  );
  const publisher = talker.createPublisher(std_msgs.msg.String, "a", { qos: { deadline: 100 }, events });
  listener.createSubscription(Text, "a");
  listener.createSubscription(Text, "a", { qos: "rosout" });
  await net.finish(publisher.publish({ data: "", more: 0 }).then(() => net.sleep(150)));
  expect(Object.fromEntries(seen)).toMatchObject({
    onMatched: { currentCount: 1 },
    onIncompatibleQos: { lastPolicy: "durability" },
    onTypeMismatch: { type: "std_msgs/msg/String", remoteHash: typeHash(Text) },
    onDeadlineMissed: { totalCount: 1 },
  });
  expect(warn.mock.calls.map(([text]) => text).sort()).toEqual([
    expect.stringContaining("incompatible durability"),
    expect.stringContaining("another definition of std_msgs/msg/String"),
  ]);
});

test.each([undefined, "humble", "jazzy"])(
  "the graph follows the nodes of a context (distribution: %s)",
  async (distro) => {
    const net = new Simulation();
    const { graph } = await nodeOn(net, "watcher");
    const context = await Context.create({ ...net.settings, distro });
    onTestFinished(() => net.finish(context.close()));
    const [arm, leg] = [
      await nodeOn(net, "arm", { context, namespace: "/r" }),
      await nodeOn(net, "leg", { context }),
    ];
    arm.createPublisher(Text, "/a");
    leg.createSubscription(Text, "/a");
    leg.createService(AddTwoInts, "add", () => {});
    leg.createClient(AddTwoInts, "unserved");
    arm.createActionServer(Fibonacci, "f", () => {});
    let changes = 0;
    graph.onChange(() => changes++);
    await net.run(100);
    expect(graph.getNodes().map(({ namespace, name }) => `${namespace} ${name}`)).toEqual([
      "/ watcher",
      "/r arm",
      "/ leg",
    ]);
    expect([graph.getTopics(), graph.getServices(), graph.getActions()]).toEqual([
      [{ name: "/a", types: ["std_msgs/msg/String"] }],
      [{ name: "/add", types: ["example_interfaces/srv/AddTwoInts"] }],
      [{ name: "/r/f", types: ["example_interfaces/action/Fibonacci"] }],
    ]);
    expect([graph.getPublishers("/a"), graph.countSubscribers("/a"), changes > 0]).toMatchObject([
      [{ node: { name: "arm" }, typeHash: typeHash(Text) }],
      1,
      true,
    ]);
    await net.finish(Promise.all([arm.close(), graph.waitFor(() => graph.getNodes().length === 2)]));
    expect(graph.countPublishers("/a")).toBe(0);
    net.isolate(context.participant);
    await net.finish(graph.waitFor(() => graph.getNodes().length === 1));
  },
);
