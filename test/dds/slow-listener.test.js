// On loopback, with the real clock: only a real socket holds a backlog.

import { DomainParticipant } from "idl2ts/dds";
import { expect, onTestFinished, test } from "vitest";
import { numbers, range, Shape, shape } from "../support/dds.js";

const block = (duration) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, duration);

async function connected(domainId) {
  const participants = await Promise.all([0, 1].map(() => DomainParticipant.create({ domainId })));
  onTestFinished(() => Promise.all(participants.map((one) => one.close())));
  const [writer, reader] = ["createDataWriter", "createDataReader"].map((make, n) =>
    participants[n][make](participants[n].createTopic("shapes", Shape), {
      qos: { reliability: "best-effort" },
    }),
  );
  await writer.waitForReaders({ timeout: 20_000 });
  let written = 0;
  /** Each has a datagram to itself, and all lie in the reader's socket before it looks. */
  function burst(count) {
    for (const end = written + count; written < end; written++) {
      void writer.write(shape(written));
      participants[0].local.engine.protocol.flush();
    }
  }
  return { reader, burst };
}

const WAYS = {
  "a listener": (reader, handle) =>
    reader.setListener({ onDataAvailable: () => numbers(reader.take()).forEach(handle) }),
  async "a loop"(reader, handle) {
    for await (const { data } of reader) handle(data?.n);
  },
};

test.each(Object.keys(WAYS))(
  "with a depth of 1, %s that is slow gets the newest of what came meanwhile",
  async (way) => {
    const { reader, burst } = await connected(78);
    const got = [];
    void WAYS[way](reader, (n) => {
      if (got.push(n) > 4) return;
      burst(70);
      block(80);
    });
    burst(1);
    await expect.poll(() => got.at(-1), { timeout: 20_000 }).toBe(280);
    // Without catching up there would be 281 calls. Each may be cut short once, if this process is held up.
    expect(got.length).toBeLessThan(12);
    expect(got).toEqual(range(281).filter((n) => got.includes(n)));
  },
);
