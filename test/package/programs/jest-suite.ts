// Jest runs this in each of its environments. Values are compared strictly, which tells one realm from another.

import fs from "node:fs";
import os from "node:os";
import { CdrError } from "idl2ts/cdr";
import { DdsError, DomainParticipant, unixTransport } from "idl2ts/dds";
import * as sync from "idl2ts/dds/sync";
import { createTestNetwork } from "idl2ts/dds/testing";
import { Node } from "idl2ts/ros2";
import { Add } from "./gen/demo/srv";
import { Frame, Place, Report } from "./gen/robot";
import { FrameView } from "./gen/robot/views";

const domainId = Number(process.env.DOMAIN);
const qos = { reliability: "reliable" } as const;
const where = { site: "Zürich".repeat(20), floor: 2 };
const report = { where, image: new Uint8Array(100_000).fill(7), note: "" };

jest.setTimeout(60_000);
afterEach(() => jest.useRealTimers());

test("generated code", () => {
  expect([...Place.encode({ site: "ü", floor: 2 })]).toEqual([
    0, 1, 0, 2, 3, 0, 0, 0, 195, 188, 0, 0, 2, 0, 0, 0,
  ]);
  expect(Report.decode(Buffer.from(Report.encode(report)))).toStrictEqual(report);
  expect(Report.keyHash(report)).toHaveLength(16);
  expect(() => Place.decode(Uint8Array.of(0, 1, 0, 0))).toThrow(CdrError);
});

test.each([false, true])("sockets, with fake timers: %s", async (isFaked) => {
  if (isFaked) jest.useFakeTimers();
  const [one, other] = [
    await DomainParticipant.create({ domainId }),
    await DomainParticipant.create({ domainId }),
  ];
  const name = `reports${process.pid}`;
  const writer = one.createDataWriter(one.createTopic(name, Report), { qos });
  const reader = other.createDataReader(other.createTopic(name, Report), { qos });
  await writer.waitForReaders();
  await writer.write(report);
  await writer.waitForAcknowledgments();
  const [sample] = reader.take();
  expect(sample?.data).toStrictEqual(report);
  expect(sample?.key).toStrictEqual({ where });
  await expect(
    one.createDataWriter(one.createTopic("none", Report)).waitForReaders({ timeout: 20 }),
  ).rejects.toThrow(DdsError);
  await one.close();
  await other.close();
});

test("a QoS that was read can be set again", async () => {
  const network = createTestNetwork();
  const participant = await network.createParticipant();
  const writer = participant.createDataWriter(participant.createTopic("reports", Report));
  writer.setQos({ ...writer.getQos(), userData: Buffer.from("hi") });
  expect(writer.getQos().userData).toStrictEqual(Uint8Array.of(104, 105));
  await network.close();
});

test("ROS nodes on a test network", async () => {
  const network = createTestNetwork();
  const options = { transports: [network.transport] };
  (await Node.create("adder", options)).createService(Add, "add", ({ a, b }) => ({ sum: a + b }));
  const client = (await Node.create("user", options)).createClient(Add, "add");
  await network.advanceUntil(client.waitForService());
  expect(await network.advanceUntil(client.call({ a: 1n, b: 2n }))).toStrictEqual({ sum: 3n });
  await network.close();
});

test("the blocking API", () => {
  const participant = sync.DomainParticipant.create({ domainId });
  const topic = participant.createTopic(`blocking${process.pid}`, Report);
  const reader = participant.createDataReader(topic, { qos });
  const writer = participant.createDataWriter(topic, { qos });
  writer.write(report);
  writer.waitForAcknowledgments();
  expect(reader.take().map(({ data }) => data)).toStrictEqual([report]);
  expect(() => participant.createTopic("", Report)).toThrow(DdsError);
  participant.close();
});

test.each([false, true])("loans over Unix sockets, in shared memory: %s", async (sharedMemory) => {
  const directory = fs.mkdtempSync(`${os.tmpdir()}/jest-`);
  const options = { transports: [unixTransport({ directory })] };
  const [one, other] = [await DomainParticipant.create(options), await DomainParticipant.create(options)];
  const writer = one.createDataWriter(one.createTopic("frames", Frame), { qos, sharedMemory });
  const reader = other.createDataReader(other.createTopic("frames", Frame), { qos, sharedMemory });
  await writer.waitForReaders();
  const loan = writer.loan(FrameView);
  loan.view.pixels.fill(9);
  await loan.commit();
  await writer.waitForAcknowledgments();
  const frame = reader.takeLoan(FrameView);
  expect([frame?.view.pixels[63], frame?.isShared]).toEqual([9, sharedMemory]);
  frame?.return();
  await one.close();
  await other.close();
  fs.rmdirSync(directory);
});
