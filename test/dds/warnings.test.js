import { expect, onTestFinished, test, vi } from "vitest";
import { eventsOf, Note, pair, RELIABLE, shape } from "../support/dds.js";

function warnings() {
  const spy = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([text]) => text);
}

test.each([
  [{ history: 1, resourceLimits: { maxInstances: 1 } }, "maxInstances"],
  [{ history: "all", reliability: "best-effort", resourceLimits: { maxSamples: 1 } }, "maxSamples"],
])("a sample that a reader with %j drops is an event, or else one warning", async (qos, limit) => {
  const [given, { receiver, send }] = [warnings(), await pair(RELIABLE, qos)];
  await send(shape(1, "A"), shape(2, "B"));
  expect([eventsOf(receiver, "sample-rejected"), given()]).toMatchObject([
    [{ limit, topicName: "shapes" }],
    [],
  ]);
  receiver.events.close();
  await send(shape(3, "C"), shape(4, "D"));
  expect(given()).toEqual([expect.stringContaining(`resourceLimits.${limit}`)]);
});

test("a sample that a full reader will be offered again is no loss, and no warning", async () => {
  const [given, { receiver, send }] = [
    warnings(),
    await pair(RELIABLE, { ...RELIABLE, resourceLimits: { maxSamples: 1 } }),
  ];
  receiver.events.close();
  await send(1, 2, 3);
  expect(given()).toEqual([]);
});

test("a sample that does not decode, and one that is too large, each give one warning that says why", async () => {
  const [given, { net, receiver, send }] = [warnings(), await pair(RELIABLE, RELIABLE, { type: Note })];
  receiver.events.close();
  net.intercept = (datagram) => {
    const at = Buffer.from(datagram).indexOf("spoil");
    return at < 0 || Uint8Array.from(datagram).fill(0x7f, at - 4, at);
  };
  await send({ text: "spoil" }, { text: "spoil" });
  receiver.participant.local.engine.context.limits.maxSampleSize = 2000;
  await send({ text: "x".repeat(5000) }, { text: "x".repeat(5000) });
  expect(given()).toEqual([
    expect.stringMatching(/"shapes".* was dropped: .*Note\.text/),
    expect.stringContaining("limits.maxSampleSize"),
  ]);
});
