import { WaitSet } from "idl2ts/ros2";
import { expect, onTestFinished, test, vi } from "vitest";
import { codeOf } from "../support/dds.js";
import { AddTwoInts, Fibonacci, nodeOn, Text } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

const noop = () => {};
const { signal } = new AbortController();

async function everything() {
  const net = new Simulation();
  const node = await nodeOn(net, "careless");
  const spy = vi.spyOn(process, "emitWarning").mockImplementation(noop);
  onTestFinished(() => spy.mockRestore());
  const [publisher, subscription] = [node.createPublisher(Text, "a"), node.createSubscription(Text, "a")];
  return {
    net,
    node,
    publisher,
    subscription,
    writer: publisher.writer,
    reader: subscription.reader,
    client: node.createClient(AddTwoInts, "add"),
    action: node.createActionClient(Fibonacci, "count"),
    warnings: () => spy.mock.calls.map(([text]) => text),
  };
}

class Misspelt {
  onDataAvaliable() {}
}

// prettier-ignore
const REFUSED = [
  [({ node }) => node.createSubscription(Text, "b", { qos: 1 }, noop), "the callback must come before the options"],
  [({ node }) => node.createSubscription(Text, "b", {}, {}), "the callback must be a function"],
  [({ node }) => node.createService(AddTwoInts, "b", {}, noop), "the handler must come before the options"],
  [({ node }) => node.createService(AddTwoInts, "b", { qos: 1 }), "the handler must be a function"],
  [({ node }) => node.createService(AddTwoInts, "b", noop, { closeTimeout: "1" }), "closeTimeout must be"],
  [({ node }) => node.createClient(AddTwoInts, "b", { closeTimeout: 1 }), "closeTimeout is unknown"],
  [({ node }) => node.createActionServer(Fibonacci, "b"), "the executor must be a function"],
  [({ node }) => node.createActionServer(Fibonacci, "b", {}, noop), "the executor must come before the options"],
  [({ node }) => node.createActionServer(Fibonacci, "b", noop, noop), "the options must be an object"],
  [({ node }) => node.createActionServer(Fibonacci, "b", noop, { acceptGoals: noop }), "did you mean acceptGoal?"],
  [({ node }) => node.createActionServer(Fibonacci, "b", noop, { acceptCancel: false }), "acceptCancel must be a function"],
  [({ node }) => node.createActionServer(Fibonacci, "b", noop, { resultTimeout: "1s" }), "resultTimeout must be"],
  [({ node }) => node.createPublisher(Text, "b", { events: { onMatch: noop } }), "did you mean onMatched?"],
  [({ node }) => node.createClient(AddTwoInts, "b", { events: { incompatible_qos: noop } }), "did you mean onIncompatibleQos?"],
  [({ node }) => node.createSubscription(Text, "b", { events: { onMatched: true } }), "onMatched must be a function"],
  [({ node }) => node.subscribeSerialized("b", {}), "the callback must be a function"],
  [({ node }) => node.resolveName("b", "services"), "the kind must be one of"],
  [({ node }) => node.graph.onChange(), "the callback must be a function"],
  [({ node }) => node.graph.waitFor(Promise.resolve(true)), "the condition must be a function"],
  [({ node }) => node.graph.waitFor(() => false, { timeOut: 1 }), "did you mean timeout?"],
  [({ client }) => client.call({}, { timeoutMs: 1 }), "did you mean timeout?"],
  [({ client }) => client.call({}, signal), "not the signal itself"],
  [({ client }) => client.call({}, { signal: new AbortController() }), "signal must be an AbortSignal"],
  [({ client }) => client.sendRequest({}, noop), "sendRequest takes no callback"],
  [({ client }) => client.waitForService({ timeout_sec: 1 }), "did you mean timeout?"],
  [({ client }) => client.setOnNewResponse({}), "the callback must be a function"],
  [({ action }) => action.sendGoal({}, { feedbackCallback: noop }), "did you mean onFeedback?"],
  [({ action }) => action.sendGoal({}, { onFeedback: [] }), "onFeedback must be a function"],
  [({ action }) => action.waitForServer({ timout: 1 }), "did you mean timeout?"],
  [({ action }) => action.cancelAllGoals({ singal: signal }), "did you mean signal?"],
  [({ publisher }) => publisher.waitForSubscriptions({ counts: 2 }), "did you mean count?"],
  [({ publisher }) => publisher.waitForAcknowledgments({ timeOut: 2 }), "did you mean timeout?"],
  [({ subscription }) => subscription.messages(signal), "not the signal itself"],
  [({ subscription }) => new WaitSet([subscription.condition]).wait({ timeOut: 1 }), "did you mean timeout?"],
  [({ writer }) => writer.write({ data: "" }, { timeStamp: 1 }), "did you mean timestamp?"],
  [({ writer }) => writer.write({ data: "" }, noop), "the options must be an object"],
  [({ reader }) => reader.samples(noop), "the options must be an object"],
  [({ reader }) => reader.setListener({ dataAvailable: noop }), "did you mean onDataAvailable?"],
  [({ reader }) => reader.subscriber.createDataReader(reader.topic, { listener: new Misspelt() }), "did you mean onDataAvailable?"],
  [({ node }) => node.context.participant.subscribeRaw("b"), "the callback must be a function"],
];

test("arguments that would be misread are refused, and leave nothing behind", async () => {
  const made = await everything();
  for (const [attempt, message] of REFUSED) {
    const outcome = await made.net.finish((async () => attempt(made))(), 1000).catch((error) => error);
    expect(outcome, String(attempt)).toMatchObject(codeOf("BAD_PARAMETER", message));
  }
  const { graph } = made.node;
  expect(
    [...graph.getTopics(), ...graph.getServices(), ...graph.getActions()].map(({ name }) => name),
  ).not.toContain("/b");
});

test("what is only unknown has no effect, and gets one warning", async () => {
  const { net, node, client, warnings } = await everything();
  node.createService(AddTwoInts, "add", () => ({ sum: 1n }), { events: { onConnected: noop } });
  for (let count = 0; count < 2; count++) await net.finish(client.call({}, { retries: 3 }));
  node.createActionClient(Fibonacci, "count", { onFeedback: noop });
  expect(warnings()).toEqual([
    expect.stringContaining("options.events.onConnected is unknown"),
    "options.retries is unknown, and has no effect; there are: timeout, signal",
    expect.stringContaining("createActionClient takes no options"),
  ]);
});

test("objects may hold more than is read from them", async () => {
  const { net, node, client, writer, reader, warnings } = await everything();
  const events = {
    matches: 0,
    note() {
      this.matches++;
    },
    onMatched() {
      this.note();
    },
  };
  class Listener {
    onData() {}
    onDataAvailable() {}
  }
  reader.setListener(new Listener());
  node.createService(AddTwoInts, "add", () => ({ sum: 1n }), { events });
  node.createSubscription(Text, "b", undefined, { qos: 1 });
  await net.finish(client.call({}, new AbortController()));
  await net.finish(Promise.all([{ data: "x" }, { data: "y" }].map(writer.write, writer)));
  expect([events.matches, warnings()]).toEqual([2, []]);
});

test("a promise from acceptCancel is awaited", async () => {
  const { net, node, action } = await everything();
  const execute = () => net.sleep(1000).then(() => ({ sequence: new Int32Array() }));
  const acceptCancel = ({ order }) => net.sleep(order === 2 ? 2000 : 10).then(() => order > 0);
  node.createActionServer(Fibonacci, "count", execute, { acceptCancel });
  const tried = async (order) => {
    const goal = await action.sendGoal({ order });
    return [await goal.cancel(), (await goal.getResult()).state];
  };
  expect(await net.finish(Promise.all([0, 1, 2].map(tried)))).toEqual([
    ["rejected", "succeeded"],
    ["accepted", "canceled"],
    ["already-ended", "succeeded"],
  ]);
});

test("a promise from waitFor's condition is awaited, and a change meanwhile is not missed", async () => {
  const { net, node } = await everything();
  const isThere = async () => {
    const count = node.graph.countPublishers("/late");
    await net.sleep(100);
    return count > 0;
  };
  await expect(net.finish(node.graph.waitFor(isThere, { timeout: 500 }))).rejects.toMatchObject(
    codeOf("TIMEOUT"),
  );
  await expect(node.graph.waitFor(() => Promise.reject(new Error("no")))).rejects.toThrow("no");
  const waiting = node.graph.waitFor(isThere, { timeout: 500 });
  node.createPublisher(Text, "/late");
  await net.finish(waiting);
});

test("a participant and a parameter client refuse misspelt names too", async () => {
  const net = new Simulation();
  const node = await nodeOn(net, "careless");
  await expect(net.participant({ listener: { dataAvailable() {} } })).rejects.toThrow("onDataAvailable");
  expect(() => node.context.participant.subscribeToEvents({ capacty: 1 })).toThrow("capacity");
  await expect(node.createParameterClient("/a").get("b", { timeoutMs: 1 })).rejects.toThrow("timeoutMs");
});
