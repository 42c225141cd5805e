import { setTimeout as sleep } from "node:timers/promises";
import { Node } from "idl2ts/ros2";
import { String } from "../generated/std_msgs/msg/index.js";

const node = await Node.create("talker");
const chatter = node.createPublisher(String, "chatter");

await chatter.waitForSubscriptions({ timeout: 30_000 });
for (let count = 1; count <= 5; count++) {
  await chatter.publish({ data: `hello ${count}` });
  await sleep(100);
}
await node.close();
