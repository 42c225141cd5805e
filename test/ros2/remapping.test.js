import { expect, test } from "vitest";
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
