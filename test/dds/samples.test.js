import { expect, test } from "vitest";
import {
  codeOf,
  join,
  Note,
  numbers,
  pair,
  RELIABLE,
  Shape,
  shape,
  thrownBy,
  typesOf,
} from "../support/dds.js";
import { Simulation } from "../support/simulation.js";

test("read leaves samples and marks them, and take removes them", async () => {
  const { reader, send } = await pair(RELIABLE);
  await send(1, 2);
  expect(reader.read({ maxSamples: 1 })[0].info).toMatchObject({
    sampleState: "not-read",
    viewState: "new",
    sequenceNumber: 1,
  });
  await send(shape(3, "BLUE"));
  expect(numbers(reader.read({ viewState: "new" }))).toEqual([3]);
  expect(numbers(reader.take({ sampleState: "not-read" }))).toEqual([2]);
  expect(
    numbers(reader.take({ sampleState: ["read"], viewState: "not-new", instanceState: "alive" })),
  ).toEqual([1, 3]);
  expect(reader.read()).toEqual([]);
});

test("instances are read by handle, by key, and one after another", async () => {
  const { reader, send } = await pair(RELIABLE);
  await send(shape(1, "A"), shape(2, "B"), shape(3, "C"), shape(4, "A"));
  const handle = reader.lookupInstance({ color: "B" });
  expect([reader.getKeyValue(handle), reader.lookupInstance({ color: "Z" })]).toEqual([
    { color: "B" },
    undefined,
  ]);
  expect([numbers(reader.readInstance({ color: "A" })), numbers(reader.takeInstance(handle))]).toEqual([
    [1, 4],
    [2],
  ]);
  const first = reader.readNextInstance();
  const second = reader.takeNextInstance(first[0].info.instanceHandle);
  expect([numbers(first), numbers(second), reader.takeNextInstance(second[0].info.instanceHandle)]).toEqual([
    [1, 4],
    [3],
    [],
  ]);
});

test("SampleInfo counts generations and ranks as the standard defines them", async () => {
  const { writer, reader, send } = await pair({ ...RELIABLE, autodisposeUnregisteredInstances: false });
  await send(1);
  void writer.dispose({ color: "RED" });
  await send(2);
  void writer.unregisterInstance({ color: "RED" });
  await send(3);
  const fields = ({ info }) => [
    info.disposedGenerationCount,
    info.noWritersGenerationCount,
    info.sampleRank,
    info.generationRank,
    info.absoluteGenerationRank,
  ];
  const samples = reader.read({ maxSamples: 3 });
  expect(samples.map(fields)).toEqual([
    [0, 0, 2, 1, 2],
    [0, 0, 1, 1, 2],
    [1, 0, 0, 0, 1],
  ]);
  expect(numbers(reader.take())).toEqual([1, "disposed", 2, "no-writers", 3]);
});

test("an instance lives until its last writer goes, and is then forgotten", async () => {
  const { net, sender, writer, reader, send } = await pair({
    ...RELIABLE,
    autodisposeUnregisteredInstances: false,
  });
  const second = sender.writer(RELIABLE);
  await net.finish(second.waitForReaders().then(() => second.write(shape(1))));
  await send(2);
  await net.finish(writer.close());
  await net.run(5);
  expect(numbers(reader.take())).toEqual([1, 2]);
  await net.finish(second.close());
  expect(reader.take()).toMatchObject([
    { valid: false, data: undefined, key: { color: "RED" }, info: { instanceState: "disposed" } },
  ]);
  expect(reader.lookupInstance({ color: "RED" })).toBeUndefined();
});

test("a writer registers, looks up and limits its instances", async () => {
  const { writer } = await pair({ resourceLimits: { maxInstances: 1 } });
  const handle = writer.registerInstance({ color: "A" });
  expect([writer.lookupInstance(shape(0, "A")), writer.getKeyValue(handle)]).toEqual([
    handle,
    { color: "A" },
  ]);
  await expect(writer.write(shape(1, "B"))).rejects.toMatchObject(codeOf("OUT_OF_RESOURCES", "maxInstances"));
  await expect(writer.unregisterInstance({ color: "B" })).rejects.toMatchObject(
    codeOf("PRECONDITION_NOT_MET"),
  );
  await writer.unregisterInstance({ color: "A" });
  expect([writer.lookupInstance({ color: "A" }), writer.registerInstance({ color: "B" }) > handle]).toEqual([
    undefined,
    true,
  ]);
});

test("keys of several members, nested ones and arrays tell instances apart", async () => {
  const { K } = await typesOf(
    "struct In { @key short a; long skip; }; struct K { @key In in_; @key octet id[3]; @key uint64 big; long n; };",
  );
  const { reader, send } = await pair({ reliability: "reliable" }, undefined, { type: K });
  await send(
    ...[{}, { in_: { a: 1 } }, { id: [0, 0, 1] }, { big: 1n << 63n }, { in_: { skip: 5 } }].map((key, n) =>
      K.create({ ...key, n }),
    ),
  );
  expect(numbers(reader.take())).toEqual([1, 2, 3, 4]);
});

test("history keeps the last samples of each instance, and a disposal pushes none out", async () => {
  const { writer, reader, send } = await pair(RELIABLE, { reliability: "reliable", history: 2 });
  await send(1, 2, shape(3, "B"), 4);
  void writer.dispose({ color: "RED" });
  await send();
  expect(numbers(reader.take())).toEqual([2, 3, 4, "disposed"]);
});

test("a sample may be changed once it is written, and one that does not fit is refused", async () => {
  const { writer, reader, send } = await pair(RELIABLE);
  const sample = shape(1);
  void writer.write(sample, {
    timestamp: 1234.5,
    relatedSample: { writer: reader.guid, sequenceNumber: 2 ** 33 },
  });
  sample.color = "BLUE";
  await expect(writer.write({ ...sample, n: 0.5 })).rejects.toMatchObject(codeOf("BAD_PARAMETER", "Shape.n"));
  await expect(writer.dispose({})).rejects.toMatchObject(codeOf("BAD_PARAMETER", "Shape.color"));
  await send();
  expect(reader.take()).toMatchObject([
    {
      data: shape(1),
      info: {
        sourceTimestamp: expect.closeTo(1234.5),
        relatedSample: { writer: reader.guid, sequenceNumber: 2 ** 33 },
      },
    },
  ]);
});

test("serialized samples pass unchanged, and bytes of another type are refused", async () => {
  const { writer, reader, send } = await pair(RELIABLE);
  const bytes = Shape.encode(shape(1), { endianness: "big" });
  await writer.writeSerialized(bytes);
  await expect(writer.writeSerialized(bytes.subarray(0, 9))).rejects.toMatchObject(codeOf("BAD_PARAMETER"));
  await send();
  expect(reader.takeSerialized()).toMatchObject([{ data: bytes, key: { color: "RED" } }]);
});

test("a sample that has stayed long is still whole, and no longer holds its datagram", async () => {
  const { net, reader, send } = await pair(RELIABLE);
  await send(shape(1, "RED", 2000));
  await net.run(5000);
  const [{ data }] = reader.take();
  expect([data, data.load.buffer.byteLength]).toEqual([shape(1, "RED", 2000), 2000]);
});

test("a reader in the writer's own participant has the sample at once", async () => {
  const host = await join(new Simulation(), { type: Note });
  const [reader, writer] = [host.reader(RELIABLE), host.writer(RELIABLE)];
  await writer.waitForReaders();
  void writer.write({ text: "one" });
  void writer.write({ text: "two" });
  expect(reader.take()).toMatchObject([{ data: { text: "one" }, key: {} }, { data: { text: "two" } }]);
});

test("iteration takes one sample a step, and ends on a break, an abort or a close", async () => {
  const { net, reader, send } = await pair(RELIABLE);
  await send(1, 2, 3);
  for await (const { data } of reader) if (data.n === 2) break;
  expect(numbers(reader.take())).toEqual([3]);
  const controller = new AbortController();
  const aborted = reader.samples({ signal: controller.signal }).next();
  controller.abort(new Error("enough"));
  await expect(aborted).rejects.toThrow("enough");
  const ended = reader[Symbol.asyncIterator]().next();
  await net.finish(reader[Symbol.asyncDispose]());
  expect([(await ended).done, thrownBy(() => reader.take())]).toMatchObject([
    true,
    codeOf("ALREADY_DELETED"),
  ]);
});

test("a write waits for room, in order, until its time is up or it is aborted", async () => {
  const limited = { ...RELIABLE, resourceLimits: { maxSamples: 1 } };
  const { net, writer, reader, send } = await pair({ ...limited, maxBlockingTime: 500 }, limited);
  await send(1, 2);
  await expect(net.finish(writer.write(shape(-1)))).rejects.toMatchObject(codeOf("TIMEOUT", "500 ms"));
  const controller = new AbortController();
  const writes = [
    writer.write(shape(3)),
    writer.write(shape(-2), { signal: controller.signal }),
    writer.write(shape(4)),
  ];
  controller.abort();
  await expect(writes[1]).rejects.toMatchObject({ name: "AbortError" });
  const got = [];
  await net.run(400, () => got.push(...numbers(reader.take())) === 4);
  expect(got).toEqual([1, 2, 3, 4]);
});
