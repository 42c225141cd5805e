import { expect, test, vi } from "vitest";
import { eventsOf, join, numbers, range, RELIABLE, shape } from "../support/dds.js";
import { adoptManner, submessagesOf } from "../support/manners.js";
import { Simulation } from "../support/simulation.js";

const addressOf = ({ participant }) => participant.getDiscoveredParticipants()[0]?.address;

/** A writer on one host and a reader on another, or on the same. */
async function between(net, here, there, { qos = RELIABLE, udp = [] } = {}) {
  const [sender, receiver] = [
    await join(net, { host: here, udp: udp[0] }),
    await join(net, { host: there, udp: udp[1] }),
  ];
  const [writer, reader] = [sender.writer(qos), receiver.reader({ ...qos, history: "all" })];
  await net.run(500);
  let count = 0;
  /** Writes ten samples a second, and returns the numbers of all that have come. */
  async function flow(seconds) {
    for (const end = count + 10 * seconds; count < end; await net.run(100)) void writer.write(shape(count++));
    return numbers(reader.read());
  }
  return { sender, receiver, writer, reader, flow };
}

test("an interface that comes late is announced on, and its peers' names are looked up then", async () => {
  const net = new Simulation();
  const [early, other] = [net.host({}), net.host({ eth0: "10.0.0.2" })];
  const { sender, writer, flow } = await between(net, early, other, {
    udp: [{ multicast: false, peers: ["robot"] }, { multicast: false }],
  });
  early.addAddress("eth0", "10.0.0.1");
  early.names.robot = "10.0.0.2";
  await net.finish(writer.waitForReaders(), 1500);
  expect(await flow(1)).toEqual(range(10));
  expect(eventsOf(sender, "addresses-changed")).toMatchObject([{ addresses: ["10.0.0.1"] }]);
});

test.each([0, 1])(
  "when host %i gets a new address, data flows again in seconds and none is lost",
  async (side) => {
    const net = new Simulation();
    const hosts = [net.host(), net.host()];
    const { sender, receiver, flow } = await between(net, ...hosts);
    await flow(1);
    hosts[side].removeAddress("eth0");
    hosts[side].addAddress("eth0", "10.0.0.9");
    expect(await flow(2)).toEqual(range(30));
    expect(eventsOf([receiver, sender][side], "participant-moved")).toMatchObject([
      { address: "10.0.0.9:7410" },
    ]);
  },
);

test("participants on one host do not notice that it loses its address", async () => {
  const net = new Simulation();
  const host = net.host();
  const { sender, flow } = await between(net, host, host);
  host.removeAddress("eth0");
  expect([await flow(30), addressOf(sender)]).toEqual([range(300), "127.0.0.1:7412"]);
});

test.each([
  ["reliable", "goes down", true],
  ["reliable", "dies silently", true],
  ["reliable", "dies silently", false],
  ["best-effort", "dies silently", true],
])(
  "%s data moves to a second link when the first %s (multicast: %s)",
  async (reliability, how, multicast) => {
    const net = new Simulation();
    const [here, there] = [1, 2].map((n) => net.host({ eth0: `10.0.0.${n}`, wlan0: `10.0.1.${n}` }));
    const udp = [{ multicast, peers: multicast ? [] : ["10.0.0.2"] }, { multicast }];
    const { sender, flow } = await between(net, here, there, { qos: { reliability, history: "all" }, udp });
    expect([await flow(1), addressOf(sender)]).toEqual([range(10), "10.0.0.2:7410"]);
    if (how === "goes down") here.removeAddress("eth0");
    else here.interface("eth0").isDead = true;
    const got = await flow(6);
    expect(got.slice(-20)).toEqual(range(20, 50));
    if (reliability === "reliable") expect(got).toEqual(range(70));
    expect(eventsOf(sender, "participant-moved").at(-1)).toMatchObject({ address: "10.0.1.2:7410" });
  },
);

test("a peer with two links that is only frozen for a while stays where it is", async () => {
  const net = new Simulation();
  const [here, there] = [1, 2].map((n) => net.host({ eth0: `10.0.0.${n}`, wlan0: `10.0.1.${n}` }));
  const { sender, flow } = await between(net, here, there);
  await net.run(30_000);
  there.isIsolated = true;
  await flow(5);
  there.isIsolated = false;
  expect([await flow(2), eventsOf(sender, "participant-moved")]).toEqual([range(70), []]);
});

test("each link is told only the address that leads back, and another host's docker0 is not taken for ours", async () => {
  const net = new Simulation();
  const hosts = [1, 2].map((n) => net.host({ eth0: `10.0.0.${n}` }));
  for (const host of hosts) host.addAddress("docker0", "172.17.0.1", null);
  const offered = new Set();
  net.intercept = (datagram, from, to) => {
    const locators = Buffer.from(datagram)
      .toString("hex")
      .matchAll(/3[12]00180001000000.{32}(.{8})/g);
    if (from === 1 && to === 2)
      for (const [, address] of locators) offered.add(Buffer.from(address, "hex").join("."));
    return true;
  };
  const { sender, flow } = await between(net, ...hosts);
  expect([await flow(1), addressOf(sender), [...offered]]).toEqual([
    range(10),
    "10.0.0.2:7410",
    ["10.0.0.1"],
  ]);
});

test.each([0, 1])(
  "a participant that keeps to localhost talks with one that does not, as side %i",
  async (side) => {
    const net = new Simulation();
    const host = net.host();
    const udp = [0, 1].map((one) => (one === side ? { localhostOnly: true, multicast: false } : {}));
    expect(await (await between(net, host, host, { udp })).flow(1)).toEqual(range(10));
  },
);

test("another vendor is told that we have left only when it no longer reaches us", async () => {
  const net = new Simulation();
  const [here, there] = [net.host(), net.host()];
  here.addAddress("vpn0", "10.8.0.1", null);
  adoptManner(net, there, "Cyclone");
  const { flow } = await between(net, here, there);
  let departures = 0;
  net.intercept = (datagram, from) => {
    const isDeparture = (part) =>
      part[0] === 0x15 && part.readUInt32BE(12) === 0x100c2 && (part[1] & 0x08) !== 0;
    if (from === here.number && submessagesOf(datagram).some(isDeparture)) departures++;
    return from === here.number || there.interface("eth0").isHeard !== false;
  };
  here.removeAddress("vpn0");
  expect([await flow(5), departures]).toEqual([range(50), 0]);
  here.removeAddress("eth0");
  here.addAddress("eth0", "10.0.0.9");
  there.interface("eth0").isHeard = false;
  await flow(3);
  expect(departures).toBe(1);
});

test("a port that Windows refuses with EACCES counts as taken", async () => {
  const net = new Simulation();
  const [here, there] = [net.host(), net.host()];
  there.bindError = (port) => (port === 7410 ? "EACCES" : undefined);
  expect(addressOf((await between(net, here, there)).sender)).toBe("10.0.0.2:7412");
});

test("sends that fail are reported once a second, and made up for", async () => {
  const net = new Simulation();
  const [here, there] = [net.host(), net.host()];
  const { sender, flow } = await between(net, here, there);
  here.sendError = () => "ENOBUFS";
  await flow(1);
  here.sendError = () => undefined;
  expect(await flow(1)).toEqual(range(20));
  const errors = eventsOf(sender, "transport-error").filter(({ place }) => place === "10.0.0.2:7410");
  expect(errors).toMatchObject([{ code: "ENOBUFS" }, { code: "ENOBUFS" }]);
});

test("datagrams shrink to what the system will send, in mid-sample too", async () => {
  const net = new Simulation();
  const host = net.host();
  host.sendError = (size) => (size > 9216 ? "EMSGSIZE" : undefined);
  const { sender, writer, reader } = await between(net, host, host);
  const samples = [shape(0, "RED", 30_000), shape(1, "RED", 500_000)];
  await net.finish(
    Promise.all([...samples.map((one) => writer.write(one)), writer.waitForAcknowledgments()]),
    500,
  );
  expect(reader.take().map(({ data }, n) => Buffer.compare(data.load, samples[n].load))).toEqual([0, 0]);
  expect(eventsOf(sender, "transport-error")).toMatchObject([{ code: "EMSGSIZE" }]);
});

test("once it has written to forty peers, writing to them again allocates no buffer", async () => {
  const net = new Simulation();
  const writer = (await join(net)).writer({ reliability: "best-effort" });
  for (let peer = 0; peer < 40; peer++) (await join(net)).reader();
  await net.finish(writer.waitForReaders({ count: 40 }));
  await writer.write(shape(0)).then(() => net.run(1));
  const views = vi.spyOn(globalThis, "DataView");
  void writer.write(shape(1));
  const made = views.mock.calls.length;
  views.mockRestore();
  expect(made).toBe(0);
});
