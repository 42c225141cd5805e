import { join, RELIABLE } from "./dds.js";
import { adoptManner } from "./manners.js";
import { Simulation } from "./simulation.js";

export const blob = (n, size) => ({ color: "", n, load: new Uint8Array(size).fill(n) });

/** A matched writer and reader on two hosts. The link gets its faults once they have met. */
export async function across({
  seed,
  rtt = 0.2,
  jitter = 0,
  mtu = 1500,
  manner,
  qos = RELIABLE,
  readerQos = qos,
  ...link
}) {
  const net = Object.assign(new Simulation(seed), { mtu, delay: [rtt / 2, rtt / 2 + jitter] });
  const [near, far] = [net.host(), net.host()];
  if (manner !== undefined) adoptManner(net, far, manner);
  const [sender, receiver] = [await join(net, { host: near }), await join(net, { host: far })];
  const got = [];
  const onDataAvailable = (reader) => {
    for (const { data, info } of reader.take())
      if (data)
        got.push({
          n: data.n,
          at: net.now,
          age: info.receptionTimestamp - info.sourceTimestamp,
          isWhole: data.load.every((byte) => byte === (data.n & 255)),
        });
  };
  const [writer, reader] = [sender.writer(qos), receiver.reader(readerQos, { onDataAvailable })];
  await net.finish(writer.waitForReaders());
  await net.run(1000);
  Object.assign(net, link);
  return { net, near, far, sender, receiver, writer, reader, got };
}

/** Writes as fast as the writer allows. Returns the virtual seconds until the last has come, and the bytes on the wire for each of payload. */
export async function transfer({ net, near, writer, got }, count, size, limit = 120_000) {
  const [began, sent, first] = [net.now, near.bytesSent, got.length];
  void (async () => {
    for (let n = first; n < first + count; n++) await writer.write(blob(n, size));
  })().catch(() => {});
  await net.run(limit, () => got.length === first + count);
  const isIntact = got.length === first + count && got.every(({ n, isWhole }, at) => n === at && isWhole);
  return { isIntact, seconds: (net.now - began) / 1000, wire: (near.bytesSent - sent) / (count * size) };
}

/** Writes at a steady rate for some virtual seconds. */
export async function stream({ net, writer }, hertz, size, seconds, first = 0) {
  for (let n = 0; n < hertz * seconds; n++) {
    void writer.write(blob(first + n, size));
    await net.run(1000 / hertz);
  }
}
