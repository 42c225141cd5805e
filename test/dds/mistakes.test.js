// What a program in plain JavaScript may get wrong, with no type checker to say so.

import { DomainParticipant, WaitSet } from "idl2ts/dds";
import * as sync from "idl2ts/dds/sync";
import { Node } from "idl2ts/ros2";
import { expect, onTestFinished, test } from "vitest";
import { codeOf, join, pair, Shape, thrownBy } from "../support/dds.js";
import { AddTwoInts, Fibonacci, nodeOn } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

test.each([DomainParticipant, sync.DomainParticipant, Node])(
  "`new` in place of `create` says so: %#",
  (type) => {
    expect(thrownBy(() => new type("a"))).toMatchObject(
      codeOf("ILLEGAL_OPERATION", `use ${type.name}.create()`),
    );
  },
);

test("a bare number in place of a wait's options is refused, and is no wait without end", async () => {
  const { net, writer, reader } = await pair();
  const node = await nodeOn(net, "a");
  const [client, goals] = [node.createClient(AddTwoInts, "add"), node.createActionClient(Fibonacci, "count")];
  const waits = [
    writer.waitForReaders(5),
    writer.waitForAcknowledgments(5),
    reader.waitForHistoricalData(5),
    new WaitSet().wait(5),
    client.waitForService(5),
    client.call({ a: 1n, b: 1n }, 5),
    goals.sendGoal({ order: 1 }, 5),
    node.graph.waitFor(() => false, 5),
  ];
  expect(await net.finish(Promise.all(waits.map((wait) => wait.catch((error) => error))))).toMatchObject(
    waits.map(() => codeOf("BAD_PARAMETER", "such as { timeout: 1000 }, not 5")),
  );
});

test("a misspelt listener method is refused, but an instance of a class may have any", async () => {
  const { reader } = await join(new Simulation());
  expect(thrownBy(() => reader({}, { onData() {} }))).toMatchObject(
    codeOf("BAD_PARAMETER", "onData is unknown"),
  );
  const panel = new (class {
    onClick = () => {};
  })();
  expect(reader({}, panel).getListener()).toBe(panel);
});

test("swapped arguments, and an entity of the other API, get a message of one line", async () => {
  const { participant, topic } = await join(new Simulation());
  const blocking = sync.DomainParticipant.create({ domainId: 80 });
  onTestFinished(() => blocking.close());
  expect(thrownBy(() => participant.createTopic(Shape, "a")).message).toMatch(/^the topic's name .{1,150}$/);
  expect(thrownBy(() => blocking.createDataWriter(topic))).toMatchObject(
    codeOf("BAD_PARAMETER", "idl2ts/dds/sync"),
  );
});
