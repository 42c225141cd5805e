import fs from "node:fs";
import { DomainParticipant, udpTransport, unixTransport } from "idl2ts/dds";
import { describe, expect, onTestFinished, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { project } from "../support/command.js";
import { codeOf, numbers, range, RELIABLE, Shape, shape } from "../support/dds.js";
import { workbench } from "../support/programs.js";

const WAIT = { timeout: 30_000 };
const ADDRESS = "0123456789abcdef".repeat(2);
const IDL = "struct Shape { @key string color; long n; sequence<octet> load; };";

async function open(...transports) {
  const participant = await DomainParticipant.create({ domainId: 76, transports });
  onTestFinished(() => participant.close());
  const topic = participant.createTopic("shapes", Shape);
  const events = participant.subscribeToEvents();
  const codes = new Set();
  return {
    participant,
    writer: (qos = RELIABLE) => participant.createDataWriter(topic, { qos }),
    reader: (qos = RELIABLE) => participant.createDataReader(topic, { qos }),
    faults: () => [...events.take().reduce((all, { code }) => (code ? all.add(code) : all), codes)],
  };
}

const READER = (options) => `
  import { DomainParticipant, unixTransport } from "idl2ts/dds";
  import { Shape } from "./index.js";
  const participant = await DomainParticipant.create({ domainId: 76, transports: [unixTransport(${JSON.stringify(options)})] });
  participant.createDataReader(participant.createTopic("shapes", Shape));
  console.log("ready");`;

describe.runIf(process.platform === "linux")("the Unix transport", () => {
  test("carries discovery and samples alone, in a private directory that it leaves empty", async () => {
    const directory = project().at("new/sockets");
    const transport = unixTransport({ directory });
    const [one, other] = [await open(transport), await open(transport)];
    const [writer, reader] = [one.writer(), other.reader()];
    await writer.waitForReaders(WAIT);
    for (const n of range(200)) await writer.write(shape(n, "RED", n % 50 ? n : 1_000_000));
    await writer.waitForAcknowledgments(WAIT);
    expect([numbers(reader.take()), fs.statSync(directory).mode & 0o777]).toEqual([range(200), 0o700]);
    expect(fs.readdirSync(directory).sort()).toEqual(
      [one, other].map(({ participant }) => `${participant.guid}.sock`).sort(),
    );
    await Promise.all([one.participant.close(), other.participant.close()]);
    expect(fs.readdirSync(directory)).toEqual([]);
  });

  test("runs beside UDP, and is used for the peers that it reaches", async () => {
    const [near, far] = [project().at("a"), project().at("b")].map((directory) =>
      unixTransport({ directory }),
    );
    const [one, neighbour, stranger] = [
      await open(near, udpTransport()),
      await open(near, udpTransport()),
      await open(far, udpTransport()),
    ];
    const [writer, ...readers] = [one.writer(), neighbour.reader(), stranger.reader()];
    await writer.waitForReaders({ count: 2, ...WAIT });
    await writer.write(shape(1));
    await writer.waitForAcknowledgments(WAIT);
    expect(readers.map((reader) => numbers(reader.take()))).toEqual([[1], [1]]);
    expect(
      one.participant
        .getDiscoveredParticipants()
        .map(({ address }) => /\.sock$/.test(address))
        .sort(),
    ).toEqual([false, true]);
  });

  test("refuses a directory that is a link or open to others unless asked, and a path that is too long", async () => {
    const { at } = project({ "open/keep": "" });
    fs.chmodSync(at("open"), 0o777);
    fs.symlinkSync(at("node_modules"), at("link"));
    for (const [name, text] of [
      ["open", "can be written to by other users"],
      ["link", "is a symbolic link"],
    ]) {
      await expect(open(unixTransport({ directory: at(name) }))).rejects.toMatchObject(
        codeOf("PRECONDITION_NOT_MET", text),
      );
      await open(unixTransport({ directory: at(name), allowSharedDirectory: true }));
    }
    await expect(open(unixTransport({ directory: at("d".repeat(70)) }))).rejects.toMatchObject(
      codeOf("PRECONDITION_NOT_MET", "is too long"),
    );
    await expect(open(unixTransport({}))).rejects.toMatchObject(
      codeOf("PRECONDITION_NOT_MET", "either a `directory`"),
    );
  });

  test("never replaces a live socket or a file, and clears a stale socket", async () => {
    const { at, launch, write, read } = await workbench(IDL);
    const options = { directory: at("sockets"), address: ADDRESS };
    const owner = launch(READER(options));
    await owner.says("ready");
    await expect(open(unixTransport(options))).rejects.toMatchObject(
      codeOf("PRECONDITION_NOT_MET", "a live participant has that address"),
    );
    owner.child.kill("SIGKILL");
    await owner.exited;
    await (await open(unixTransport(options))).participant.close();
    write({ [`sockets/${ADDRESS}.sock`]: "mine" });
    await expect(open(unixTransport(options))).rejects.toMatchObject(codeOf("PRECONDITION_NOT_MET"));
    expect(read(`sockets/${ADDRESS}.sock`)).toBe("mine");
  });

  test("a stalled peer holds up no other; its full queue, its refusal and its absence are told apart", async () => {
    const { at, launch } = await workbench(IDL);
    const directory = at("sockets");
    const stalled = launch(READER({ directory, address: ADDRESS }));
    const [one, healthy] = [
      await open(unixTransport({ directory })),
      await open(unixTransport({ directory })),
    ];
    const [writer, reader] = [one.writer(), healthy.reader()];
    await writer.waitForReaders({ count: 2, ...WAIT });
    stalled.child.kill("SIGSTOP");
    for (const n of range(20)) await writer.write(shape(n, "RED", 1_000_000));
    await writer.waitForAcknowledgments(WAIT);
    expect([numbers(reader.take()), one.faults()]).toEqual([range(20), ["EAGAIN"]]);

    stalled.child.kill("SIGKILL");
    const poke = () => (void writer.write(shape(0)), one.faults());
    await expect.poll(poke, WAIT).toEqual(["EAGAIN", "ECONNREFUSED", "ENOENT"]);
    expect(fs.readdirSync(directory)).toHaveLength(2);
  });

  test("a socket that may not be used, and a datagram that is too large, are told apart too", async () => {
    const { at, launch } = await workbench(IDL);
    const directory = at("sockets");
    const { participant, faults } = await open(unixTransport({ directory }));
    fs.chmodSync(at(""), 0o755);
    fs.chmodSync(directory, 0o777);
    const { libc } = await import("../../dist/runtime/transport/native/libc.js");
    const { UnixConnection } = await import("../../dist/runtime/transport/unix-connection.js");
    const path = `${directory}/${participant.guid}.sock`;
    const codes = [];
    const sender = new UnixConnection(libc("a test"), Buffer.from(`\x01\0${path}\0`), (code) =>
      codes.push(code),
    );
    for (const size of [70_000, 20_000_000]) sender.send(new Uint8Array(size));
    sender.close();
    await expect.poll(() => [faults(), codes]).toEqual([["EMSGSIZE"], ["EMSGSIZE"]]);

    fs.chmodSync(path, 0);
    // Root may use any socket.
    const options = { directory, allowSharedDirectory: true };
    const stranger = launch(`${READER(options)}
      await participant.close();
      if (process.getuid() === 0) process.setuid(65534);
      const other = await DomainParticipant.create({ transports: [unixTransport(${JSON.stringify(options)})] });
      for await (const { code, reason } of other.subscribeToEvents()) console.log(code, reason);`);
    await stranger.says("EACCES there is no permission");
  });

  test("without koffi it says what to install, and UDP still works", async () => {
    const { launch, at } = await workbench(IDL);
    const program = launch(`
      import Module from "node:module";
      const load = Module._load;
      Module._load = (name, ...rest) => load(name.includes("koffi") ? "not-installed" : name, ...rest);
      const { DomainParticipant, unixTransport } = await import("idl2ts/dds");
      await (await DomainParticipant.create({ domainId: 76 })).close();
      await DomainParticipant.create({ transports: [unixTransport({ directory: ${JSON.stringify(at("s"))} })] }).catch(({ message }) => console.log(message));`);
    const binary = `@koromix/koffi-linux-${process.arch}`;
    await program.says(
      `needs the optional package koffi: run npm install ${binary}@${manifest.optionalDependencies[binary]} `,
    );
  });
});
