import { compile } from "idl2ts";
import { loadGenerated } from "./load.js";
import { Simulation } from "./simulation.js";

/** Compiles and loads, without the type check that the compiler's own tests make. */
export async function typesOf(idl) {
  return loadGenerated(await filesOf(idl));
}

export async function filesOf(idl, options) {
  const { ok, files, diagnostics } = await compile({ files: { "a.idl": idl }, format: false, ...options });
  if (!ok) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  return files;
}

export const { Shape, Note } = await typesOf(`
  struct Shape { @key string color; long n; sequence<octet> load; };
  @final struct Note { string text; };`);

export const RELIABLE = { reliability: "reliable", history: "all" };

export const shape = (n, color = "RED", size = 0) => ({
  color,
  n,
  load: new Uint8Array(size).map((_, at) => at * 7 + n),
});

/** Each sample's number, or what it tells of its instance. */
export const numbers = (samples) =>
  samples.map(({ valid, data, info }) => (valid ? data.n : info.instanceState));

export const range = (count, first = 0) => Array.from({ length: count }, (_, n) => first + n);

/** A participant on a simulated network, with shorthands for the endpoints of one topic. */
export async function join(net, { type = Shape, topicOptions, ...options } = {}) {
  const participant = await net.participant(options);
  const topic = participant.createTopic("shapes", type, topicOptions);
  return {
    participant,
    topic,
    events: participant.subscribeToEvents(),
    writer: (qos, listener) => participant.createDataWriter(topic, { qos, listener }),
    reader: (qos, listener) => participant.createDataReader(topic, { qos, listener }),
  };
}

/** A writer and a reader in two participants, after time enough to match. */
export async function pair(writerQos, readerQos = writerQos, { seed, ...options } = {}) {
  const net = new Simulation(seed);
  const [sender, receiver] = [await join(net, options), await join(net, options)];
  const [writer, reader] = [sender.writer(writerQos), receiver.reader(readerQos)];
  await net.run(100);
  /** Writes samples, and lets them arrive. */
  async function send(...samples) {
    for (const sample of samples)
      await net.finish(writer.write(typeof sample === "number" ? shape(sample) : sample));
    await net.run(1);
  }
  return { net, sender, receiver, writer, reader, send };
}

export const eventsOf = ({ events }, kind) => events.take().filter((event) => event.kind === kind);

export const codeOf = (code, text = "") => ({
  name: "DdsError",
  code,
  message: { asymmetricMatch: (message) => message.includes(text) },
});

/** The error that a call throws. */
export function thrownBy(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
}
