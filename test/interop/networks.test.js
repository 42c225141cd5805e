import { setTimeout as sleep } from "node:timers/promises";
import { DomainParticipant } from "idl2ts/dds";
import { describe, expect, onTestFinished, test } from "vitest";
import { project, run, start } from "../support/command.js";
import { range, typesOf } from "../support/dds.js";
import { ip, SecondHost } from "./hosts.js";
import { lineOf, meeting, QOS, sampleOf, until, WAIT } from "./support.js";

/** A second host, joined to this one by a link. */
async function secondHost(link) {
  const host = await SecondHost.create();
  onTestFinished(() => host.close());
  await host.connect(link);
  return host;
}

describe.each(["Cyclone", "Fast DDS"])("%s on another host", (vendor) => {
  test("exchanges large samples with us, both ways", async () => {
    const { prefix } = await secondHost();
    const {
      participant,
      type,
      peer,
      writer: makeWriter,
      reader: makeReader,
    } = await meeting(vendor, "Plain");
    const [theirReader, writer] = [peer("reader", { prefix }), makeWriter()];
    await writer.waitForReaders(WAIT);
    await writer.write(sampleOf(type, 1, 1, 1_000_000));
    await theirReader.says(lineOf(sampleOf(type, 1, 1, 1_000_000)));
    expect(participant.getDiscoveredParticipants()[0].address).toMatch(/^10\.9\.0\.2:/);
    await Promise.all([writer.close(), theirReader.quit()]);
    const [theirWriter, { reader, heard }] = [peer("writer", { prefix }), makeReader()];
    await Promise.all([theirWriter.says("readers 1"), reader.waitForWriters(WAIT)]);
    await theirWriter.tell("write 2 2 1000000");
    await until(() => heard).toEqual([lineOf(sampleOf(type, 2, 2, 1_000_000))]);
  });

  test("gets 100 samples of 64 KB across an MTU of 1500 with delay and 5% loss, with little sent twice", async () => {
    const host = await secondHost({ rtt: 10 });
    const { type, peer, writer: makeWriter } = await meeting(vendor, "Plain");
    const [reader, writer] = [peer("reader", host), makeWriter()];
    await writer.waitForReaders(WAIT);
    host.impair({ loss: 0.05, mbit: 50 });
    const before = host.bytesSent();
    const samples = range(100).map((n) => sampleOf(type, 1, n, 65_536));
    for (const sample of samples) await writer.write(sample);
    await writer.waitForAcknowledgments({ timeout: 60_000 });
    await until(reader.samples).toEqual(samples.map(lineOf));
    expect((host.bytesSent() - before) / (100 * 65_536)).toBeLessThan(1.6);
  });

  test("sends us 30 samples across the same link", async () => {
    // Fast DDS's own fragments are datagrams of 64 KB, which such a link nearly always breaks.
    const size = vendor === "Cyclone" ? 65_536 : 3000;
    const host = await secondHost({ rtt: 10 });
    const { type, peer, reader: makeReader } = await meeting(vendor, "Plain");
    const [writer, { reader, heard }] = [peer("writer", host), makeReader()];
    await Promise.all([writer.says("readers 1"), reader.waitForWriters(WAIT)]);
    host.impair({ loss: 0.05, mbit: 50 });
    await writer.tell(...range(30).map((n) => `write 1 ${n} ${size}`));
    await expect.poll(() => heard.length, { timeout: 60_000 }).toBe(30);
    expect(heard).toEqual(range(30).map((n) => lineOf(sampleOf(type, 1, n, size))));
  });

  test("is heard and reached again after our address has changed, with a docker0 beside it", async () => {
    const host = await secondHost();
    ip("link add docker0 type veth peer name container");
    onTestFinished(() => void ip("link delete docker0"));
    for (const words of [
      "address add 172.17.0.1/16 dev docker0",
      "link set docker0 up",
      "link set container up",
    ])
      ip(words);
    ip("route add default via 10.9.0.254", host.prefix);
    const {
      participant,
      type,
      peer,
      writer: makeWriter,
      reader: makeReader,
    } = await meeting(vendor, "Plain");
    const [theirWriter, theirReader] = [peer("writer", host), peer("reader", host)];
    const [writer, { heard }] = [makeWriter(), makeReader()];
    await Promise.all([theirWriter.says("readers 2"), writer.waitForReaders({ ...WAIT, count: 2 })]);
    const events = participant.subscribeToEvents();
    ip("address delete 10.9.0.1/24 dev near0");
    ip("address add 10.9.0.7/24 dev near0");
    await writer.write(sampleOf(type, 1, 1));
    await writer.waitForAcknowledgments({ timeout: 8000 });
    await theirReader.says(lineOf(sampleOf(type, 1, 1)));
    await until(() => theirWriter.lines(/^readers/).slice(-2)).toEqual(["readers 1", "readers 2"]);
    await theirWriter.tell("write 2 2 0");
    await until(() => heard).toContain(lineOf(sampleOf(type, 2, 2)));
    expect(events.take().findLast(({ kind }) => kind === "addresses-changed").addresses).toContain(
      "10.9.0.7",
    );
  });
});

test("a Cyclone that keeps to localhost is found from a host that has a network", async () => {
  await secondHost();
  const { type, peer, writer: makeWriter } = await meeting("Cyclone", "Plain");
  const CYCLONEDDS_URI =
    '<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces><AllowMulticast>false</AllowMulticast></General>' +
    "<Discovery><ParticipantIndex>auto</ParticipantIndex></Discovery>";
  const [reader, writer] = [peer("reader", { env: { CYCLONEDDS_URI } }), makeWriter()];
  await writer.waitForReaders(WAIT);
  await writer.write(sampleOf(type, 1, 1));
  await reader.says(lineOf(sampleOf(type, 1, 1)));
});

test("without multicast, a peer is found by its address", async () => {
  const { prefix } = await secondHost();
  const { peer, writer } = await meeting("Cyclone", "Plain", {
    multicast: false,
    peers: ["10.9.0.2"],
    interfaces: ["near0"],
  });
  const CYCLONEDDS_URI =
    "<General><AllowMulticast>false</AllowMulticast></General><Discovery><ParticipantIndex>auto</ParticipantIndex></Discovery>";
  const reader = peer("reader", { prefix, env: { CYCLONEDDS_URI } });
  await writer().waitForReaders(WAIT);
  await reader.says("writers 1");
});

test("a participant that keeps to localhost sends nothing on another interface", async () => {
  const { prefix } = await secondHost();
  run("nft", [
    "add table ip watch; add chain ip watch out { type filter hook output priority 0; }; add rule ip watch out oifname near0 counter",
  ]);
  onTestFinished(() => void run("nft", ["delete table ip watch"]));
  const { participant, peer, writer } = await meeting("Cyclone", "Plain", {
    localhostOnly: true,
    peers: ["10.9.0.2"],
  });
  peer("reader", { prefix });
  writer();
  await sleep(1000);
  expect([participant.getDiscoveredParticipants(), run("nft", ["list table ip watch"])]).toEqual([
    [],
    expect.stringContaining("packets 0 "),
  ]);
});

test("with one datagram in ten dropped, 2,000 samples go to Cyclone and back whole and in order", async () => {
  run("nft", [
    "add table ip loss; add chain ip loss in { type filter hook input priority 0; }; add rule ip loss in meta l4proto udp numgen random mod 10 0 counter drop",
  ]);
  onTestFinished(() => void run("nft", ["delete table ip loss"]));
  const {
    participant,
    type,
    peer,
    writer: makeWriter,
    reader: makeReader,
  } = await meeting("Cyclone", "Plain");
  const [echo, writer, { reader, heard }] = [
    peer("echo"),
    makeWriter(),
    makeReader({}, participant.createTopic("echoes", type)),
  ];
  await Promise.all([writer.waitForReaders({ timeout: 60_000 }), reader.waitForWriters({ timeout: 60_000 })]);
  await echo.says("readers 1");
  const samples = range(2000).map((n) => sampleOf(type, 1, n, n % 200 === 7 ? 1_000_000 : n % 500));
  for (const sample of samples) await writer.write(sample);
  await expect.poll(() => heard.length, { timeout: 60_000 }).toBe(2000);
  expect(heard).toEqual(samples.map(lineOf));
  expect(run("nft", ["list table ip loss"])).toMatch(/packets \d\d+ /);
});

test("tshark finds nothing malformed in all the kinds of message that we send", async () => {
  const file = project().at("capture.pcap");
  const capture = start("dumpcap", ["-q", "-i", "lo", "-f", "udp", "-B", "64", "-w", file]);
  await until(capture.output).toContain("File:");
  run("nft", [
    "add table ip loss; add chain ip loss in { type filter hook input priority 0; }; add rule ip loss in meta l4proto udp numgen inc mod 7 0 drop",
  ]);
  onTestFinished(() => void run("nft", ["delete table ip loss"]));

  const versions = ["", "long more;"].map((more) =>
    typesOf(`@appendable struct T { @key long id; string name; long n; sequence<octet> load; ${more} };`),
  );
  const [{ T }, { T: Newer }] = await Promise.all(versions);
  const participants = await Promise.all(
    ["one", "two"].map((name) =>
      DomainParticipant.create({ domainId: 60, name, qos: { userData: Uint8Array.of(1) } }),
    ),
  );
  const presentation = { accessScope: "group", coherentAccess: true };
  const qos = {
    ...QOS,
    durability: "transient-local",
    partition: ["a", "bcd"],
    presentation,
    liveliness: { kind: "manual-by-participant", leaseDuration: 5000 },
    userData: Uint8Array.of(1),
  };
  const writer = participants[0].createDataWriter(participants[0].createTopic("samples", T), {
    qos: { ...qos, history: 3 },
  });
  for (const n of range(9)) await writer.write(sampleOf(T, n && 1, n));
  const reader = participants[1].createDataReader(participants[1].createTopic("samples", Newer), { qos });
  await writer.waitForReaders(WAIT);
  writer.publisher.beginCoherentChanges();
  await writer.write(sampleOf(T, 2, 1, 1_000_001), {
    relatedSample: { writer: reader.guid, sequenceNumber: -1 },
  });
  writer.publisher.endCoherentChanges();
  await writer.dispose({ id: 2 });
  await writer.waitForAcknowledgments(WAIT);
  for (const participant of participants) await participant.close();
  await sleep(500);
  capture.child.kill("SIGINT");
  await capture.exited;

  const show = (filter, ...more) =>
    run("tshark", ["-r", file, "-Y", filter, ...more], { maxBuffer: Infinity });
  expect(show("_ws.malformed || (rtps && _ws.expert.severity >= warning) || (udp && !icmp && !rtps)")).toBe(
    "",
  );
  const kinds = new Set(show("rtps", "-T", "fields", "-e", "rtps.sm.id").match(/0x\w+/g));
  expect([...kinds].sort()).toEqual(["0x06", "0x07", "0x08", "0x09", "0x0e", "0x12", "0x15", "0x16", "0x9d"]);
});
