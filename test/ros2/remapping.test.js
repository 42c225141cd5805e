import { expect, onTestFinished, test, vi } from "vitest";
import { codeOf } from "../support/dds.js";
import { Fibonacci, nodeOn } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

const argsFor = (rules) => ["--ros-args", ...rules.flatMap((rule) => ["-r", rule])];

test.each(["createActionServer", "createActionClient"])(
  "%s remaps each part of an action, as a service or as a topic",
  async (method) => {
    const net = new Simulation();
    const args = argsFor([
      "rostopic://f/_action/send_goal:=/wrong",
      "rosservice://f/_action/status:=/wrong",
      ...["send_goal", "cancel_goal", "get_result", "feedback", "status"].map(
        (part) => `f/_action/${part}:=/r/g/_action/${part}`,
      ),
    ]);
    const node = await nodeOn(net, "n", { args });
    node[method](Fibonacci, "f", ...(method === "createActionServer" ? [() => {}] : []));
    await net.run(10);
    const { participant } = node.context;
    const names = [...participant.getDiscoveredPublications(), ...participant.getDiscoveredSubscriptions()]
      .map(({ topicName }) => topicName)
      .filter((name) => /_action|wrong/.test(name));
    expect(names.sort()).toEqual([
      ...["cancel_goal", "get_result", "send_goal"].map((part) => `rq/r/g/_action/${part}Request`),
      ...["cancel_goal", "get_result", "send_goal"].map((part) => `rr/r/g/_action/${part}Reply`),
      "rt/r/g/_action/feedback",
      "rt/r/g/_action/status",
    ]);
  },
);

test("a rule outside --ros-args applies, with a warning, and what only looks like one is left to the program", async () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const args = ["a:=b", "rate:=10", "c:=d.txt", "__ns:=relative", ...argsFor(["a:=no"]), "--", "n:__ns:=/r"];
  const node = await nodeOn(new Simulation(), "n", { args });
  expect(["a", "rate", "c"].map((name) => node.resolveName(name))).toEqual(["/r/b", "/r/rate", "/r/c"]);
  expect(warn.mock.calls.map(([text]) => text)).toEqual([
    expect.stringContaining("write --ros-args -r a:=b"),
    expect.stringContaining("write --ros-args -r n:__ns:=/r"),
  ]);
});

test.each([
  [["-r", "**/a:=\\1/b"], "no wildcards"],
  [["-r", "a:=b/"], '"a:=b/" is no remapping rule: "b/" cannot be'],
  [["-r", "other:__node:=a/b"], "a node's name"],
  [["-r", "/ns/n:a:=b"], "node:from:=to"],
  [["-e", "robot"], "start with a slash"],
  [["--enclave", "/a;b=c"], "cannot be an enclave"],
])("%j is refused at the start, as in ROS", async (args, reason) => {
  await expect(nodeOn(new Simulation(), "n", { args: ["--ros-args", ...args] })).rejects.toMatchObject(
    codeOf("BAD_PARAMETER", reason),
  );
});
