// Processes that share no network at all, as containers with one volume do.

import { expect, test } from "vitest";
import { workbench } from "../support/programs.js";

const IDL = "struct Shape { @key string color; long n; sequence<octet> load; };";

const prelude = (entry, options) => `
  import { DomainParticipant, unixTransport } from "${entry}";
  import { Shape } from "./index.js";
  const participant = await DomainParticipant.create({ transports: [unixTransport(${JSON.stringify(options)})] });
  const qos = { reliability: "reliable", history: "all" };
  const [out, back] = ["out", "back"].map((name) => participant.createTopic(name, Shape, { qos }));`;

const SENDER = `
  const [writer, reader] = [participant.createDataWriter(out), participant.createDataReader(back)];
  await Promise.all([writer.waitForReaders(), reader.waitForWriters()]);
  const loadOf = (n) => Buffer.alloc(n % 100 === 7 ? 1_000_000 : n, String(n));
  for (let n = 0; n < 2000; n++) await writer.write({ color: "RED", n, load: loadOf(n) });
  let whole = 0;
  for await (const { data } of reader) if (data.n !== whole || !loadOf(whole).equals(data.load) || ++whole === 2000) break;
  console.log(whole, "came back whole and in order");
  await participant.close();`;

const BLOCKING_ECHO = `
  const [writer, reader] = [participant.createDataWriter(back), participant.createDataReader(out)];
  writer.waitForReaders();
  for (const sample of reader) if (sample.valid) writer.write(sample.data); else break;
  participant.close();`;

test.each([
  [
    "a directory, from network namespaces in which even loopback is down",
    ({ at }) => ({ directory: at("sockets") }),
    ["unshare", "--net"],
  ],
  ["abstract names", () => ({ abstract: true }), []],
])("2,000 samples go to a blocking program and back, through %s", async (_, optionsFor, prefix) => {
  const made = await workbench(IDL);
  const options = optionsFor(made);
  const programs = [
    prelude("idl2ts/dds", options) + SENDER,
    prelude("idl2ts/dds/sync", options) + BLOCKING_ECHO,
  ].map((source) => made.launch(source, { prefix }));
  expect(await Promise.all(programs.map(({ exited }) => exited))).toEqual([0, 0]);
  expect(programs.map(({ output }) => output())).toEqual(["2000 came back whole and in order\n", ""]);
});
