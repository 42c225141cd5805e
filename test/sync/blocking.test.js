import * as dds from "idl2ts/dds";
import * as sync from "idl2ts/dds/sync";
import { expect, onTestFinished, test } from "vitest";
import {
  codeOf,
  filesOf,
  numbers,
  range,
  RELIABLE,
  Shape,
  shape,
  thrownBy,
  typesOf,
} from "../support/dds.js";
import { typeCheck } from "../support/compile.js";
import { loadGenerated } from "../support/load.js";
import { workbench } from "../support/programs.js";

const WAIT = { timeout: 30_000 };
const IDL = "struct Shape { @key string color; long n; sequence<octet> load; };";
const pause = (timeout) => thrownBy(() => new sync.WaitSet().wait({ timeout }));

function connected({ types = [Shape, Shape], listener, options } = {}) {
  const [sender, receiver] = [0, 1].map(() => sync.DomainParticipant.create({ domainId: 78, ...options }));
  onTestFinished(() => [sender, receiver].forEach((participant) => participant.close()));
  const writer = sender.createDataWriter(sender.createTopic("shapes", types[0]), { qos: RELIABLE });
  const reader = receiver.createDataReader(receiver.createTopic("shapes", types[1]), {
    qos: RELIABLE,
    listener,
  });
  writer.waitForReaders(WAIT);
  const send = (...samples) => {
    for (const sample of samples) writer.write(sample);
    writer.waitForAcknowledgments(WAIT);
  };
  return { sender, receiver, writer, reader, send };
}

test("it exports the names of the async API", () => {
  expect(Object.keys(sync).sort()).toEqual(Object.keys(dds).sort());
});

test("samples, instances, conditions and errors work without promises", () => {
  const { receiver, writer, reader, send } = connected();
  writer.write(shape(1, "RED", 100_000));
  writer.dispose({ color: "RED" });
  send(shape(2, "BLUE"), shape(3, "BLUE"));
  expect([
    reader.topic.type === Shape,
    reader.topic.participant === receiver,
    reader.subscriber.lookupDataReader("shapes") === reader,
  ]).toEqual([true, true, true]);
  const query = reader.createQueryCondition("n > %0 AND color = 'BLUE'", ["2"]);
  expect(new sync.WaitSet([query, new sync.GuardCondition()]).wait(WAIT)[0]).toBe(query);
  expect([
    numbers(reader.take({ condition: query })),
    numbers(reader.readInstance({ color: "BLUE" })),
  ]).toEqual([[3], [2]]);
  expect(reader.getKeyValue(reader.lookupInstance({ color: "RED" }))).toEqual({ color: "RED" });
  const samples = [];
  for (const sample of reader) if (samples.push(sample) === 2) break;
  expect([samples, numbers(reader.take())]).toMatchObject([
    [{ data: shape(1, "RED", 100_000) }, { valid: false, key: { color: "RED" } }],
    [2],
  ]);

  expect(thrownBy(() => writer.write({ color: 1 }))).toMatchObject(codeOf("BAD_PARAMETER", "Shape.color"));
  expect(thrownBy(() => writer.setQos({ history: 3 }))).toBeInstanceOf(dds.DdsError);
  expect(thrownBy(() => reader.samples({ timeout: 5 }).next())).toMatchObject(
    codeOf("TIMEOUT", "is matched"),
  );
  receiver[Symbol.dispose]();
  expect([reader.isClosed, [...reader], thrownBy(() => reader.take())]).toMatchObject([
    true,
    [],
    codeOf("ALREADY_DELETED"),
  ]);
});

test("listeners run while waiting, may end the wait, and are reported if they throw", () => {
  const got = [];
  const guard = new sync.GuardCondition();
  const controller = new AbortController();
  const listener = {
    onDataAvailable(own) {
      got.push(...numbers(own.take()));
      guard.setTriggerValue(true);
      if (got.includes(2)) controller.abort();
      if (got.includes(3)) throw new Error("no");
    },
  };
  const { receiver, writer } = connected({ listener });
  const events = receiver.subscribeToEvents();
  const raw = [];
  const stop = receiver.subscribeRaw("shapes", (_, number) => raw.push(number));
  writer.waitForReaders({ count: 2, ...WAIT });
  writer.write(shape(1));
  expect([got.length, new sync.WaitSet([guard]).wait(WAIT), got]).toEqual([0, [guard], [1]]);
  writer.write(shape(2));
  expect(thrownBy(() => new sync.WaitSet().wait(controller))).toMatchObject({ name: "AbortError" });
  writer.waitForAcknowledgments(WAIT);
  pause(20);
  stop();
  writer.write(shape(3));
  for (const event of events) if (event.kind === "listener-error") break;
  expect([got, raw, receiver.getCounters().deliveryErrors, events.dropped]).toEqual([
    [1, 2, 3],
    [1, 2],
    1,
    0,
  ]);
});

test("listeners also run while the program is in its event loop", async () => {
  const got = [];
  connected({ listener: { onDataAvailable: (own) => got.push(...numbers(own.take())) } }).writer.write(
    shape(1),
  );
  await expect.poll(() => got).toEqual([1]);
});

test("a sample that only the generated code finds unfit is dropped and counted", async () => {
  const types = await Promise.all(
    ["", "@max(5)"].map(async (limit) => (await typesOf(`struct T { ${limit} long n; };`)).T),
  );
  const { receiver, reader, send } = connected({ types });
  send({ n: 6 }, { n: 5 });
  expect([numbers(reader.take()), receiver.getCounters().deliveryErrors]).toEqual([[5], 1]);
});

test("loans work, and the types say what blocks", async () => {
  const files = await filesOf("struct Tick { @key short id; long n; };", { views: true });
  const program = `
    import { DomainParticipant } from "idl2ts/dds/sync";
    import { Tick } from "./index.js";
    import { TickView } from "./views.js";
    const participant = DomainParticipant.create({ domainId: 78 });
    const topic = participant.createTopic("ticks", Tick);
    const reader = participant.createDataReader(topic, { listener: { onSampleLost: (own, status) => own.take()[status.totalCount]?.key.id } });
    const writer = participant.createDataWriter(topic);
    const loan = writer.loan(TickView);
    loan.view.n = 7;
    const nothing: void[] = [writer.waitForReaders(), loan.commit()];
    export const result: [number, number | undefined] = [nothing.length, reader.loans(TickView).next().value?.view.n];
    // @ts-expect-error
    export const wrong = (): void => writer.write({ n: 1 });
    participant.close();`;
  typeCheck(new Map([...files, ["main.ts", program]]), { skipLibCheck: false, lib: ["es2022", "dom"] });
  expect(loadGenerated(new Map([...files, ["main.ts", program]]), "main.js").result).toEqual([2, 7]);
});

const PRELUDE = `
  import { DomainParticipant } from "idl2ts/dds/sync";
  import { Shape } from "./index.js";
  const participant = DomainParticipant.create({ domainId: 79, leaseDuration: 1000 });
  const reader = participant.createDataReader(participant.createTopic("shapes", Shape), { qos: { reliability: "reliable", history: "all" } });`;

test("a caller that computes for longer than its lease stays matched and misses nothing, and then exits", async () => {
  const program = (await workbench(IDL)).launch(`${PRELUDE}
    reader.waitForWriters();
    console.log("computing");
    for (const end = Date.now() + 3000; Date.now() < end; );
    console.log(reader.take().length, "samples");
    participant.close();`);
  const participant = await dds.DomainParticipant.create({ domainId: 79 });
  onTestFinished(() => participant.close());
  const writer = participant.createDataWriter(participant.createTopic("shapes", Shape), { qos: RELIABLE });
  await Promise.all([writer.waitForReaders(WAIT), program.says("computing")]);
  for (const n of range(10))
    await writer.write(shape(n)).then(() => new Promise((resolve) => setTimeout(resolve, 150)));
  expect([await program.exited, program.output(), writer.getPublicationMatchedStatus().totalCount]).toEqual([
    0,
    "computing\n10 samples\n",
    1,
  ]);
});

test.each([
  ["", "SIGINT", "blocked\n"],
  [
    'process.on("SIGINT", () => { participant.close(); console.log("handled"); process.exit(3); });',
    3,
    "blocked\nhandled\n",
  ],
])("Ctrl-C ends a blocked program: %j", async (handler, ending, output) => {
  const program = (await workbench(IDL)).launch(
    `${PRELUDE} ${handler} console.log("blocked"); for (const sample of reader);`,
  );
  await program.says("blocked");
  await new Promise((resolve) => setTimeout(resolve, 100));
  program.child.kill("SIGINT");
  expect([await program.exited, program.output()]).toEqual([ending, output]);
});

test("a dead engine is an error, not a hang", async () => {
  const program = (await workbench(IDL)).launch(`
    let worker;
    process.on("worker", (made) => (worker = made));
    ${PRELUDE}
    await new Promise(setImmediate);
    void worker.terminate();
    try { reader.waitForWriters(); } catch ({ name, message }) { console.log(name, message); }
    try { participant.close(); } catch {}`);
  expect([await program.exited, program.output()]).toEqual([
    0,
    expect.stringMatching(/^DdsError the engine's thread is dead/),
  ]);
});
