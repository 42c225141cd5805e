import { setTimeout as sleep } from "node:timers/promises";
import { Node } from "idl2ts/ros2";
import { Fibonacci } from "../generated/example_interfaces/action/index.js";
import { AddTwoInts } from "../generated/example_interfaces/srv/index.js";

const node = await Node.create("server");
process.once("SIGINT", () => void node.close());

node.createService(AddTwoInts, "add", ({ a, b }) => ({ sum: a + b }));

node.createActionServer(Fibonacci, "fibonacci", async ({ order }, { signal, publishFeedback }) => {
  const numbers = [0, 1];
  while (numbers.length <= order && !signal.aborted) {
    numbers.push(numbers.slice(-2).reduce((sum, number) => sum + number));
    await publishFeedback({ sequence: Int32Array.from(numbers) });
    await sleep(50);
  }
  return { sequence: Int32Array.from(numbers) };
});
