// Uses each part of the runtime on loopback, and prints a line for each. Arguments name the parts.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { DomainParticipant, unixTransport } from "idl2ts/dds";
import * as sync from "idl2ts/dds/sync";
import { createTestNetwork } from "idl2ts/dds/testing";
import { Node } from "idl2ts/ros2";
import { Text } from "./gen/demo/msg/index.js";
import { Add } from "./gen/demo/srv/index.js";
import { Frame, Report } from "./gen/robot/index.js";
import { FrameView } from "./gen/robot/views.js";

const domainId = Number(process.env.DOMAIN);
const timeout = 30_000;
const qos = { reliability: "reliable", history: "all" };
const report = (size) => ({
  where: { site: "Zürich", floor: 2 },
  image: new Uint8Array(size).fill(7),
  note: "",
});
const summary = ({ data }) => `${data.where.site} ${data.image.reduce((sum, byte) => sum + byte, 0)}`;

/** `await` does no harm to the blocking API, so this serves both. */
async function exchange(api, options) {
  const [one, other] = [
    await api.create({ domainId, ...options }),
    await api.create({ domainId, ...options }),
  ];
  const writer = one.createDataWriter(one.createTopic("reports", Report), { qos });
  const reader = other.createDataReader(other.createTopic("reports", Report), { qos });
  await writer.waitForReaders({ timeout });
  for (const size of [1, 300_000]) await writer.write(report(size));
  await writer.waitForAcknowledgments({ timeout });
  const result = `${reader.take().map(summary).join(", ")}`;
  await one.close();
  await other.close();
  return result;
}

async function overUnixSockets(api) {
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), "tour-"));
  try {
    return await exchange(api, { transports: [unixTransport({ directory })] });
  } finally {
    fs.rmSync(directory, { recursive: true });
  }
}

const PARTS = {
  udp: () => exchange(DomainParticipant),
  blocking: () => exchange(sync.DomainParticipant),
  unix: () => overUnixSockets(DomainParticipant),
  blockingUnix: () => overUnixSockets(sync.DomainParticipant),

  async loans(options = {}) {
    const [one, other] = [
      await DomainParticipant.create({ domainId }),
      await DomainParticipant.create({ domainId }),
    ];
    try {
      const writer = one.createDataWriter(one.createTopic("frames", Frame), { qos, ...options });
      const reader = other.createDataReader(other.createTopic("frames", Frame), { qos, ...options });
      await writer.waitForReaders({ timeout });
      const loan = writer.loan(FrameView);
      loan.view.id = 1;
      loan.view.pixels.fill(9);
      await loan.commit();
      for await (const frame of reader.loans(FrameView)) {
        const { pixels } = frame.view;
        const seen = `${pixels[63]} ${frame.isShared}`;
        frame.return();
        return `${seen} ${pixels.length}`;
      }
    } finally {
      await one.close();
      await other.close();
    }
  },

  sharedMemory: () => PARTS.loans({ sharedMemory: true }),

  async ros() {
    const [server, user] = [
      await Node.create("server", { domainId }),
      await Node.create("user", { domainId }),
    ];
    server.createService(Add, "add", ({ a, b }) => ({ sum: a + b }));
    const heard = new Promise((resolve) => server.createSubscription(Text, "news", resolve));
    const client = user.createClient(Add, "add");
    await client.waitForService({ timeout });
    const { sum } = await client.call({ a: 1n, b: 2n }, { timeout });
    const publisher = user.createPublisher(Text, "news");
    const timer = setInterval(() => publisher.publish({ data: "hello" }), 50);
    const { data } = await heard;
    clearInterval(timer);
    await user.close();
    await server.close();
    return `${sum} ${data}`;
  },

  async testing() {
    const network = createTestNetwork({ loss: 0.1 });
    const [one, other] = [await network.createParticipant(), await network.createParticipant()];
    const writer = one.createDataWriter(one.createTopic("reports", Report), { qos });
    const reader = other.createDataReader(other.createTopic("reports", Report), { qos });
    await network.advanceUntil(writer.waitForReaders());
    await writer.write(report(5000));
    await network.advanceUntil(() => reader.read().length > 0);
    const result = summary(reader.take()[0]);
    await network.close();
    return result;
  },
};

// CommonJS has no `await` at the top.
async function main() {
  for (const part of process.argv.slice(2))
    console.log(`${part}: ${await PARTS[part]().catch((error) => `${error.name} ${error.message}`)}`);
}

void main();
