// On loopback, with the real clock.

import crypto from "node:crypto";
import { DomainParticipant } from "idl2ts/dds";
import { expect, onTestFinished, test, vi } from "vitest";
import { start } from "../support/command.js";
import { succeeded, tryCompile, typeCheck } from "../support/compile.js";
import { codeOf, numbers, range, RELIABLE, Shape, shape } from "../support/dds.js";
import { ROOT } from "../support/load.js";

const example = (name, args = [], env = {}) =>
  start(process.execPath, [`${ROOT}/build/examples/${name}.js`, ...args], {
    env: { ...process.env, ...env },
  });

async function connected(domainId, options) {
  const participants = await Promise.all(
    [0, 1].map(() => DomainParticipant.create({ domainId, ...options })),
  );
  onTestFinished(() => Promise.all(participants.map((one) => one.close())));
  const [writer, reader] = ["createDataWriter", "createDataReader"].map((make, n) =>
    participants[n][make](participants[n].createTopic("shapes", Shape), { qos: RELIABLE }),
  );
  await writer.waitForReaders({ timeout: 20_000 });
  return { writer, reader };
}

test("the example publisher and subscriber talk and then exit, and NODE_DEBUG dumps their datagrams", async () => {
  const [subscriber, publisher] = [example("subscriber"), example("publisher", [], { NODE_DEBUG: "idl2ts" })];
  expect(await Promise.all([subscriber.exited, publisher.exited])).toEqual([0, 0]);
  expect(subscriber.output()).toMatch(
    /has 100% left\n.*has 99% left\n.*has 98% left\nvehicle 17 in Rotterdam: disposed\n$/,
  );
  expect(publisher.output()).toMatch(
    /sent to 127\.0\.0\.1:\d+, \d+ bytes\n000000 {2}52 54 50 53 02 05 .* RTPS/,
  );
});

test("the shapes program publishes, filters and prints as other vendors' do", async () => {
  const subscriber = example("shapes/main", "-S -d 71 -t Circle -s -1 -c RED1 -D l -k 0".split(" "));
  example(
    "shapes/main",
    "-P -d 71 -t Circle -c RED --num-instances 2 -z 0 -D l -k 0 --additional-payload-size 9".split(" "),
  );
  await expect
    .poll(subscriber.output, { timeout: 30_000 })
    .toMatch(/^Circle +RED1 +\d{3} \d{3} \[1\] \{255\}$/m);
  subscriber.child.kill("SIGINT");
  expect([await subscriber.exited, /RED /.test(subscriber.output())]).toEqual([0, false]);
});

test.each([
  [72, {}],
  [73, { multicast: false }],
])("samples of all sizes cross UDP in domain %i with %j", async (domainId, options) => {
  const { writer, reader } = await connected(domainId, options);
  const samples = [0, 1, 64_000, 65_000, 5_000_001].map((size, n) => shape(n, "RED", size));
  for (const sample of samples) await writer.write(sample);
  await writer.waitForAcknowledgments({ timeout: 20_000 });
  expect(reader.take().map(({ data }, n) => Buffer.compare(data.load, samples[n].load))).toEqual([
    0, 0, 0, 0, 0,
  ]);
});

test("a tight loop of writes still lets timers and acknowledgements run", async () => {
  const { writer, reader } = await connected(74);
  let hasRung = false;
  setTimeout(() => (hasRung = true), 1);
  const got = [];
  reader.setListener({ onDataAvailable: () => got.push(...numbers(reader.take())) });
  let written = 0;
  while (written < 1_000_000 && !(hasRung && got.length > 0)) await writer.write(shape(written++));
  await writer.waitForAcknowledgments({ timeout: 20_000 });
  expect([hasRung, got]).toEqual([true, range(written)]);
});

test.each(["a:b:c", "localhost:00"])("a peer that is no address is refused: %s", async (peer) => {
  await expect(DomainParticipant.create({ peers: [peer] })).rejects.toMatchObject(
    codeOf("PRECONDITION_NOT_MET", `the peer "${peer}"`),
  );
});

test("a wrong sample, key or policy is a compile error", async () => {
  const { files } = succeeded(
    await tryCompile("struct Shape { @key string color; long n; }; struct Other { long z; };"),
  );
  const program = `
    import { type DataReader, type DataWriter, DomainParticipant, type Topic } from "idl2ts/dds";
    import { Other, Shape } from "./index.js";
    await using participant = await DomainParticipant.create();
    const topic = participant.createTopic("shapes", Shape);
    const writer = participant.createDataWriter(topic, { listener: { onPublicationMatched: (own) => own.write({ color: "", n: 1 }) } });
    const reader = participant.createDataReader(participant.createContentFilteredTopic("big", topic, "n > 1"));
    export const annotated: [Topic<Shape>, DataWriter<Shape>, DataReader<Shape>] = [topic, writer, reader];
    for await (const sample of reader) await writer.write(sample.valid ? sample.data : { ...sample.key, n: 0 });
    // @ts-expect-error
    await writer.write(Other.create());
    // @ts-expect-error
    await writer.dispose({ n: 1 });
    // @ts-expect-error
    reader.take()[0]?.data.n;
    // @ts-expect-error
    participant.createDataReader(topic, { qos: { reliability: "RELIABLE" } });
    // @ts-expect-error
    export const other: DataWriter<Other> = writer;`;
  expect(() =>
    typeCheck(new Map([...files, ["main.ts", program]]), { skipLibCheck: false, lib: ["es2022", "dom"] }),
  ).not.toThrow();
});

test("a test that replaces randomBytes fixes the GUID", async () => {
  const spy = vi.spyOn(crypto, "randomBytes").mockImplementation((size) => Buffer.alloc(size, 7));
  const participant = await DomainParticipant.create({ domainId: 97 }).finally(() => spy.mockRestore());
  onTestFinished(() => participant.close());
  expect(participant.guid).toBe(`0000${"07".repeat(10)}000001c1`);
});
