import { Node } from "idl2ts/ros2";
import { Fibonacci } from "../generated/example_interfaces/action/index.js";
import { AddTwoInts } from "../generated/example_interfaces/srv/index.js";

const node = await Node.create("client");

const { sum } = await node.createClient(AddTwoInts, "add").call({ a: 2n, b: 40n }, { timeout: 30_000 });
console.log(`sum ${sum}`);

const goal = await node
  .createActionClient(Fibonacci, "fibonacci")
  .sendGoal(
    { order: 5 },
    { onFeedback: ({ sequence }) => console.log(`so far ${sequence.join(" ")}`), timeout: 30_000 },
  );
const { state, result } = await goal.getResult();
console.log(`${state} ${result.sequence.join(" ")}`);

await node.close();
