import { expect, test } from "vitest";
import { codeOf, eventsOf, join, pair, thrownBy } from "../support/dds.js";
import { Simulation } from "../support/simulation.js";

test.each([
  ["reliability", "reliable", "best-effort"],
  ["durability", "transient-local", "volatile"],
  ["durability", "transient", "transient-local"],
  ["durability", "persistent", "transient"],
  ["deadline", 100, 100.001],
  ["latencyBudget", 0, 5],
  ["liveliness", { kind: "manual-by-topic" }, { kind: "manual-by-participant" }],
  ["liveliness", { kind: "manual-by-participant" }, {}],
  ["liveliness", { leaseDuration: 1000 }, { leaseDuration: 1001 }],
  ["destinationOrder", "by-source-timestamp", "by-reception-timestamp"],
  ["presentation", { accessScope: "group" }, { accessScope: "topic" }],
  ["presentation", { coherentAccess: true }, {}],
  ["presentation", { orderedAccess: true }, {}],
])("%s: an offer of %j meets a request for %j, and not the other way round", async (policy, strong, weak) => {
  const counts = ({ writer, reader }) => [
    writer.getPublicationMatchedStatus().currentCount,
    reader.getSubscriptionMatchedStatus().currentCount,
  ];
  expect(counts(await pair({ [policy]: strong }, { [policy]: weak }))).toEqual([1, 1]);
  const refused = await pair({ [policy]: weak }, { [policy]: strong });
  expect(counts(refused)).toEqual([0, 0]);
  const status = { totalCount: 1, lastPolicy: policy, policies: { [policy]: 1 } };
  expect([
    refused.writer.getOfferedIncompatibleQosStatus(),
    refused.reader.getRequestedIncompatibleQosStatus(),
  ]).toMatchObject([status, status]);
  expect(eventsOf(refused.receiver, "incompatible-qos")).toMatchObject([{ policies: [policy] }]);
});

test.each([
  [{ ownership: "exclusive" }, {}, false],
  [{}, { ownership: "exclusive" }, false],
  [{ dataRepresentation: ["xcdr2"] }, {}, true],
  [{ dataRepresentation: ["xcdr2", "xcdr1"] }, { dataRepresentation: ["xcdr1"] }, false],
  [{ partition: ["a", "b"] }, { partition: ["b"] }, true],
  [{ partition: ["a"] }, {}, false],
  [{ partition: [""] }, {}, true],
  [{ partition: ["*"] }, {}, true],
  [{ partition: ["robot/7"] }, { partition: ["r?bot/[0-9]*"] }, true],
  [{ partition: ["robot/[!7]"] }, { partition: ["robot/7"] }, false],
  [{ partition: ["a*"] }, { partition: ["a*"] }, false],
  [{ partition: ["a.b"] }, { partition: ["a.*b+"] }, false],
])("%j and %j match: %s", async (offered, requested, isMatched) => {
  const { writer, reader } = await pair(offered, requested);
  expect([writer.getMatchedSubscriptions().length, reader.getMatchedPublications().length]).toEqual([
    +isMatched,
    +isMatched,
  ]);
});

test("changing a policy matches and unmatches, on both sides", async () => {
  const { net, writer, reader } = await pair({ partition: ["a"] }, { deadline: 100 });
  const after = async (entity, qos) => {
    entity.setQos(qos);
    await net.run(10);
    return writer.getMatchedSubscriptions().length + reader.getMatchedPublications().length;
  };
  expect(await after(reader.subscriber, { partition: ["a"] })).toBe(0);
  expect(await after(writer, { deadline: 50 })).toBe(2);
  expect(await after(writer, { partition: ["b"] })).toBe(0);
});

test("an endpoint's policies lie over its group's, its topic's and the defaults", async () => {
  const { participant, topic } = await join(new Simulation(), {
    topicOptions: { qos: { history: 5, deadline: 1, liveliness: { leaseDuration: 9 } } },
  });
  const writer = participant
    .createPublisher({ qos: { deadline: 2, lifespan: 2 } })
    .createDataWriter(topic, { qos: { lifespan: 3, liveliness: { kind: "manual-by-topic" } } });
  expect(writer.getQos()).toMatchObject({
    history: 5,
    deadline: 2,
    lifespan: 3,
    liveliness: { kind: "manual-by-topic", leaseDuration: 9 },
    reliability: "reliable",
  });
});

test.each([
  [
    { history: 5, resourceLimits: { maxSamplesPerInstance: 4 } },
    "INCONSISTENT_POLICY",
    "history (5) must not exceed resourceLimits.maxSamplesPerInstance (4)",
  ],
  [
    { resourceLimits: { maxSamples: 1, maxSamplesPerInstance: 2 } },
    "INCONSISTENT_POLICY",
    "resourceLimits.maxSamples (1)",
  ],
  [
    { deadline: 10, timeBasedFilter: 20 },
    "INCONSISTENT_POLICY",
    "timeBasedFilter (20) must not exceed deadline (10)",
  ],
  [{ reliability: "RELIABLE" }, "BAD_PARAMETER", 'qos.reliability must be one of "best-effort", "reliable"'],
  [{ history: 0 }, "BAD_PARAMETER", "qos.history"],
  [{ partition: "a" }, "BAD_PARAMETER", "qos.partition"],
  [{ deadline: NaN }, "BAD_PARAMETER", "qos.deadline"],
  [{ liveliness: { lease: 1 } }, "BAD_PARAMETER", "qos.liveliness.lease is unknown"],
])("%j is refused", async (qos, code, text) => {
  const host = await join(new Simulation());
  expect(thrownBy(() => host.reader(qos))).toMatchObject(codeOf(code, text));
  expect(host.participant.getDiscoveredSubscriptions()).toEqual([]);
});

test("an immutable policy does not change, and then neither does any other", async () => {
  const { reader } = await pair({});
  const change = { deadline: 5, reliability: "reliable", history: 2 };
  expect(thrownBy(() => reader.setQos(change))).toMatchObject(
    codeOf("IMMUTABLE_POLICY", "reliability and history"),
  );
  expect(thrownBy(() => reader.topic.setQos(change))).toMatchObject(codeOf("IMMUTABLE_POLICY"));
  reader.setQos({ reliability: "best-effort" });
  expect(reader.getQos().deadline).toBe(Infinity);
});
