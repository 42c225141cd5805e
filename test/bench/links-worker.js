// A writer or a reader on idl2ts that is driven as the other vendors' peers are: see test/interop/support.js.

import { createRequire } from "node:module";
import readline from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { DomainParticipant } from "idl2ts/dds";

const [types, ...words] = process.argv.slice(2);
const options = Object.fromEntries(
  words.map((word) => word.split("=")).map(([name, value = 1]) => [name, Number(value)]),
);
const { Plain } = createRequire(import.meta.url)(`${types}/index.js`);
const qos = {
  reliability: options["best-effort"] ? "best-effort" : "reliable",
  history: options.depth ?? "all",
};

const participant = await DomainParticipant.create({ domainId: options.domain });
const topic = participant.createTopic("samples", Plain);

function onDataAvailable(reader) {
  const lines = reader
    .take()
    .flatMap(({ data }) => (data ? [`sample ${data.id} ${data.n} ${data.load.length} 0`] : []));
  if (lines.length > 0) console.log(lines.join("\n"));
}
const onPublicationMatched = (_, { currentCount }) => console.log(`readers ${currentCount}`);

const endpoint = options.reader
  ? participant.createDataReader(topic, { qos, listener: { onDataAvailable } })
  : participant.createDataWriter(topic, { qos, listener: { onPublicationMatched } });

for await (const line of readline.createInterface({ input: process.stdin })) {
  const [id, n, size, count, period] = line.split(" ").slice(1).map(Number);
  const sample = { id, name: "peer", n, load: new Uint8Array(size) };
  for (let due = performance.now(); sample.n < n + count; sample.n++) {
    await endpoint.write(sample);
    if ((due += period / 1000) > performance.now()) await sleep(due - performance.now());
  }
  console.log(`done ${line}`);
}
process.exit(0);
