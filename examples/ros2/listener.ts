import { Node } from "idl2ts/ros2";
import { String } from "../generated/std_msgs/msg/index.js";

const node = await Node.create("listener");
process.once("SIGINT", () => void node.close());

for await (const { data } of node.createSubscription(String, "chatter")) console.log(`heard ${data}`);
