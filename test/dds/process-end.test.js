// Programs that end without closing, on real sockets.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { DomainParticipant, unixTransport } from "idl2ts/dds";
import { expect, onTestFinished, test } from "vitest";
import { typesOf } from "../support/dds.js";
import { workbench } from "../support/programs.js";

const IDL = "@final struct Note { long n; };";
const { Note } = await typesOf(IDL);
const UDP = { domainId: 87, localhostOnly: true };
const QOS = { reliability: "reliable", history: "all" };

/** Runs `ending` in a program once its writer is matched. Resolves to what a peer saw. */
async function watch(entry, ending, directory) {
  const participant = await DomainParticipant.create(
    directory ? { transports: [unixTransport({ directory })] } : UDP,
  );
  onTestFinished(() => participant.close());
  const events = participant.subscribeToEvents();
  const reader = participant.createDataReader(participant.createTopic("notes", Note), { qos: QOS });
  const options = directory
    ? `{ transports: [unixTransport(${JSON.stringify({ directory })})] }`
    : JSON.stringify(UDP);
  const program = (await workbench(IDL)).launch(`
    import { DomainParticipant, unixTransport } from "${entry}";
    import { Note } from "./index.js";
    const participant = await DomainParticipant.create(${options});
    const writer = participant.createDataWriter(participant.createTopic("notes", Note), { qos: ${JSON.stringify(QOS)} });
    await writer.waitForReaders();
    await writer.write({ n: 0 });
    await writer.waitForAcknowledgments();
    ${ending}`);
  const status = await program.exited;
  await expect.poll(() => participant.getDiscoveredParticipants(), { timeout: 5000 }).toEqual([]);
  const { reason } = events.take().find(({ kind }) => kind === "participant-lost");
  return { status, reason, numbers: reader.take().flatMap(({ data }) => (data ? [data.n] : [])) };
}

const LAST_WORDS = `
  writer.write({ n: 1 });
  writer.write({ n: 2 });
  process.on("exit", () => void writer.write({ n: 3 }));`;

test.each([
  ["idl2ts/dds", "process.exit(3);", 3],
  ["idl2ts/dds", 'setTimeout(() => JSON.parse("{"));', 1],
  ["idl2ts/dds/sync", "process.exit(3);", 3],
  ["idl2ts/dds/sync", 'JSON.parse("{");', 1],
])("%s departs on %s after the program's last samples", async (entry, ending, status) => {
  expect(await watch(entry, LAST_WORDS + ending)).toEqual({ status, reason: "left", numbers: [0, 1, 2, 3] });
});

test.runIf(process.platform === "linux").each(["idl2ts/dds", "idl2ts/dds/sync"])(
  "%s departs over Unix sockets too, and removes its own",
  async (entry) => {
    const directory = fs.mkdtempSync(path.join(os.tmpdir(), "end-"));
    onTestFinished(() => fs.rmSync(directory, { recursive: true }));
    const seen = await watch(entry, `${LAST_WORDS} process.exit(3);`, directory);
    expect(seen).toEqual({ status: 3, reason: "left", numbers: [0, 1, 2, 3] });
    expect(fs.readdirSync(directory)).toHaveLength(1);
  },
);
