// Drives the peers. Their arguments are a role (`writer`, `reader`, `echo`) and policies, as `name` or `name=number`.
// A writer reads the lines `write id n size`, `dispose id`, `unregister id` and `assert`, and answers `done` and the line.
// `stream id n size count microseconds` writes so many samples, numbered from n, one in each period.
// They print `sample id n size checksum`, `disposed id`, `no-writers id`, `readers n`, `writers n`, `alive n` and `deadline`.

import fs from "node:fs";
import path from "node:path";
import { DomainParticipant } from "idl2ts/dds";
import { expect, onTestFinished } from "vitest";
import { start } from "../support/command.js";
import { typesOf } from "../support/dds.js";
import { BUILT } from "./build-peers.js";

const read = (file) => fs.readFileSync(path.join(import.meta.dirname, "peers", file), "utf8");

export const TYPES = await typesOf(read("plain.idl") + read("extensible.idl"));

export const QOS = { reliability: "reliable", history: "all", autodisposeUnregisteredInstances: false };
export const WAIT = { timeout: 20_000 };

/** What Cyclone DDS 0.10 lacks, or gets wrong. */
// prettier-ignore
export const UNSUPPORTED = [
  "map", "bitset", "fixed", "long double", "wchar", "wstring", "mutable unions", "wide discriminators",
  "negative enumerators", "recursion", "sequence keys", "array keys", "union keys", "optional in keys", "inheritance",
];

export const until = (look) => expect.poll(look, { ...WAIT, interval: 20 });

export function sampleOf(type, id, n, size = 0) {
  return type.create({ id, name: "peer", n, load: new Uint8Array(size).map((_, at) => at * 7 + n) });
}

/** A sample as the peers print it. */
export function lineOf({ id, n, load }) {
  return `sample ${id} ${n} ${load.length} ${load.reduce((sum, byte) => (sum * 31 + byte) >>> 0, 0)}`;
}

/** Starts a program that ends with the test, and that is told and heard in lines. */
export function startProgram(program, args, { prefix = [], env } = {}) {
  const [command, ...rest] = [...prefix, path.resolve(BUILT, program), ...args];
  const { child, output, exited } = start(command, rest, { env: { ...process.env, ...env } });
  const lines = (pattern = /./) =>
    output()
      .split("\n")
      .slice(0, -1)
      .filter((line) => pattern.test(line));
  // Cyclone says whose bytes it cannot read, and ROS's releases do misread each other's graph.
  onTestFinished(() =>
    expect(lines(/^(?!.*vendor 1\.1[56]).*(malformed|invalid|failed|error)/i)).toEqual([]),
  );
  return {
    lines,
    samples: () => lines(/^(sample|disposed|no-writers)/),
    says: (line) => until(lines).toContain(line),
    async tell(...commands) {
      const before = lines(/^done/).length;
      child.stdin.write(commands.map((line) => `${line}\n`).join(""));
      await until(() => lines(/^done/).length).toBe(before + commands.length);
    },
    quit: () => (child.stdin.end(), exited),
  };
}

let domainId = 0;

/** A participant of ours, in a domain that no recent test has used, and the way to start peers there. */
export async function meeting(vendor, typeName, { type = TYPES[typeName], ...options } = {}) {
  domainId = (domainId + 1) % 50;
  const domain = `domain=${domainId}`;
  const participant = await DomainParticipant.create({ domainId, ...options });
  onTestFinished(() => participant.close());
  const topic = participant.createTopic("samples", type, { typeName });
  const program = vendor === "Cyclone" ? `cyclone-${typeName}` : "fast-peer";
  return {
    participant,
    type,
    peer: (words, settings) => startProgram(program, [typeName, domain, ...words.split(" ")], settings),
    writer: (qos) => participant.createDataWriter(topic, { qos: { ...QOS, ...qos } }),
    /** `heard` fills with lines like the peers'. */
    reader(qos, from = topic) {
      const heard = [];
      const describe = ({ valid, data, key, info }) =>
        valid ? lineOf(data) : `${info.instanceState} ${key.id}`;
      const listener = { onDataAvailable: (reader) => heard.push(...reader.take().map(describe)) };
      return { heard, reader: participant.createDataReader(from, { qos: { ...QOS, ...qos }, listener }) };
    },
  };
}
