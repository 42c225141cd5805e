// Default policies on our side talk to each vendor's defaults.

import { describe, expect, test } from "vitest";
import { eventsOf, join, RELIABLE, typesOf } from "../support/dds.js";
import { Simulation } from "../support/simulation.js";
import { joinAs } from "../support/vendor-disguise.js";

const DURABLE = { ...RELIABLE, durability: "transient-local" };

async function meet(ourIdl, vendor, theirIdl = ourIdl, topicOptions) {
  const net = new Simulation();
  const ours = await join(net, { type: (await typesOf(ourIdl)).T });
  const theirs = await joinAs(net, vendor, { type: (await typesOf(theirIdl)).T, topicOptions });
  return { net, ours, theirs };
}

const taken = (reader) => reader.take().map(({ valid, data, key }) => (valid ? data : key));

describe("an unannotated type in XCDR2", () => {
  const idl = (outer, inner) =>
    `${inner} struct I { long a; }; ${outer} struct T { @key long id; @optional double d; sequence<I> s; };`;
  const sample = { id: 1, d: 2.5, s: [{ a: 3 }, { a: 4 }] };

  test.each([
    ["Cyclone", "@final", "@final"],
    ["Cyclone", "@final", "@final", { typeInformation: false }],
    ["Cyclone", "@appendable", "@appendable"],
    ["Cyclone", "@appendable", "@final"],
    ["Cyclone", "@final", "@appendable"],
    ["idl2ts 0.1", "", "", { typeInformation: false }],
  ])("goes to and from %s, which has it as %s around %s", async (vendor, outer, inner, topicOptions) => {
    const { net, ours, theirs } = await meet(idl("", ""), vendor, idl(outer, inner), topicOptions);
    const writers = [ours.writer(DURABLE), theirs.writer(DURABLE)];
    for (const [id, writer] of writers.entries()) await writer.write({ ...sample, id });
    const readers = [ours.reader(DURABLE), theirs.reader(DURABLE)];
    await net.run(500);
    const byId = (reader) => taken(reader).sort((one, other) => one.id - other.id);
    for (const reader of readers) expect(byId(reader)).toEqual([0, 1].map((id) => ({ ...sample, id })));
    for (const [id, writer] of writers.entries()) await writer.dispose({ id });
    await net.run(100);
    for (const reader of readers) expect(byId(reader)).toEqual([{ id: 0 }, { id: 1 }]);
  });

  test("has one form for all the readers of a participant", async () => {
    const { net, ours, theirs } = await meet(idl("", ""), "Cyclone", idl("@final", "@final"));
    const [writer, reader] = [ours.writer(RELIABLE), theirs.reader(RELIABLE)];
    await net.run(500);
    const { T } = await typesOf(idl("@appendable", "@final"));
    theirs.participant.createDataReader(theirs.participant.createTopic("shapes", T));
    await net.run(500);
    await net.finish(Promise.all([writer.write(sample), net.sleep(10)]));
    expect(taken(reader)).toEqual([sample]);
    expect(eventsOf(ours, "incompatible-type")).toMatchObject([
      { reason: expect.stringContaining("another reader") },
    ]);
  });
});

describe("a writer whose type defaults to XCDR2", () => {
  const APPENDABLE = "@appendable struct T { @key long id; double d; };";
  const MUTABLE = "@mutable struct T { @key long id; double d; };";
  const sample = { id: 1, d: 2.5 };
  const offeredTo = (reader) => reader.getMatchedPublications().map(({ qos }) => qos.dataRepresentation);

  test.each([
    ["Fast DDS 3", APPENDABLE, ["xcdr1"], "xcdr1"],
    ["Fast DDS 3", MUTABLE, ["xcdr1"], "xcdr1"],
    ["Fast DDS 2", APPENDABLE, ["xcdr1"], "xcdr1"],
    ["Fast DDS 3", APPENDABLE, ["xcdr2"], "xcdr2"],
    ["Fast DDS 3", APPENDABLE, ["xcdr1", "xcdr2"], "xcdr2"],
  ])("serves %s, with %s, asking for %j", async (vendor, idl, dataRepresentation, encoding) => {
    const { net, ours, theirs } = await meet(idl, vendor);
    const writer = ours.writer(DURABLE);
    await writer.write(sample);
    await net.run(500);
    const { type } = ours.topic;
    const expected = Buffer.from(type.encode(sample, { encoding, dialect: "fastcdr" }));
    let isSeen = false;
    net.intercept = (datagram) => ((isSeen ||= Buffer.from(datagram).includes(expected)), true);
    const reader = theirs.reader({ ...DURABLE, dataRepresentation });
    await net.run(500);
    expect([taken(reader), offeredTo(reader), isSeen]).toEqual([[sample], [[encoding]], true]);
  });

  test.each([
    ["Fast DDS 3", APPENDABLE, { dataRepresentation: ["xcdr2"] }],
    ["Fast DDS 3", `@data_representation(XCDR2) ${APPENDABLE}`, {}],
    ["Fast DDS 2", MUTABLE, {}],
    ["idl2ts", APPENDABLE, {}],
  ])("gives no XCDR1 to %s, with %s and %j", async (vendor, idl, qos) => {
    const { net, ours, theirs } = await meet(idl, vendor, idl.replace(/@data\S+/, ""));
    const [writer, reader] = [ours.writer(qos), theirs.reader({ dataRepresentation: ["xcdr1"] })];
    await net.run(500);
    for (const endpoint of [writer, reader])
      expect(endpoint.explain()).toContain("dataRepresentation is offered as [ 'xcdr2' ]");
  });

  test("keeps to the encoding that a participant's matched reader has", async () => {
    const { net, ours, theirs } = await meet(APPENDABLE, "Fast DDS 3");
    const [writer, first] = [ours.writer(), theirs.reader({ dataRepresentation: ["xcdr1"] })];
    await net.run(500);
    const later = [["xcdr2", "xcdr1"], ["xcdr2"]].map((dataRepresentation) =>
      theirs.reader({ dataRepresentation }),
    );
    await net.run(500);
    expect([first, ...later].map(offeredTo)).toEqual([[["xcdr1"]], [["xcdr1"]], []]);
    expect(writer.getMatchedSubscriptions()).toHaveLength(2);
  });
});
