import { setTimeout as sleep } from "node:timers/promises";
import { DomainParticipant } from "idl2ts/dds";
import { Context } from "idl2ts/ros2";
import { describe, expect, onTestFinished, test } from "vitest";
import { range } from "../support/dds.js";
import { workbench } from "../support/programs.js";
import { Simulation } from "../support/simulation.js";

const UDP = { domainId: 88, localhostOnly: true };

/** Sends a signal to a node's program once a peer knows it. */
async function signalled(signal, { before = "", after = "", options } = {}) {
  const participant = await DomainParticipant.create(UDP);
  onTestFinished(() => participant.close());
  const program = (await workbench("struct Unused { long n; };")).launch(`
    import { Node } from "idl2ts/ros2";
    ${before}
    const node = await Node.create("guest", ${JSON.stringify({ ...UDP, ...options })});
    ${after}
    console.log("ready");`);
  const peers = () => participant.getDiscoveredParticipants().length;
  await program.says("ready");
  await expect.poll(peers, { timeout: 10_000 }).toBe(1);
  program.child.kill(signal);
  return { ...program, peers };
}

describe.skipIf(process.platform === "win32")("a node's process", () => {
  const HANDLER = "() => setTimeout(() => process.exit(node.context.participant.isClosed ? 8 : 7), 300)";
  // What signal-exit does: it acts only if it is alone, and then raises the signal again.
  const COUNTING = `process.on("SIGINT", function last() {
    if (process.listenerCount("SIGINT") > 1) return;
    process.off("SIGINT", last);
    void node.close();
    process.kill(process.pid, "SIGINT");
  });`;

  test.each([
    ["SIGINT", {}, "SIGINT"],
    ["SIGTERM", {}, "SIGTERM"],
    ["SIGTERM", { after: 'process.on("SIGINT", () => {});' }, "SIGTERM"],
    ["SIGINT", { before: `process.once("SIGINT", ${HANDLER});` }, 7],
    ["SIGINT", { after: `process.prependOnceListener("SIGINT", ${HANDLER});` }, 7],
    ["SIGINT", { after: COUNTING }, "SIGINT"],
    [
      "SIGINT",
      { after: 'process.on("SIGINT", () => {}); await 0; process.removeAllListeners("SIGINT");' },
      "SIGINT",
    ],
  ])("leaves on %s with %j", async (signal, parts, status) => {
    const { exited, peers } = await signalled(signal, parts);
    expect(await exited).toBe(status);
    await expect.poll(peers, { timeout: 5000 }).toBe(0);
  });

  test("stays while its own handler carries on, and a second Ctrl-C ends it", async () => {
    const after = 'process.once("SIGINT", () => console.log("handled"));';
    const { child, exited, peers, says } = await signalled("SIGINT", { after });
    await says("handled");
    await sleep(100);
    expect(peers()).toBe(1);
    child.kill("SIGINT");
    expect(await exited).toBe("SIGINT");
    await expect.poll(peers, { timeout: 5000 }).toBe(0);
  });

  test("says nothing with handleSignals: false", async () => {
    const { exited, peers } = await signalled("SIGINT", { options: { handleSignals: false } });
    expect(await exited).toBe("SIGINT");
    await sleep(100);
    expect(peers()).toBe(1);
  });
});

test("any number of contexts share their listeners, which go with the last, and a test network needs none", async () => {
  const counts = () =>
    ["exit", "SIGINT", "SIGTERM", "newListener", "removeListener"].map((name) => process.listenerCount(name));
  const before = counts();
  const net = new Simulation();
  const simulated = await Context.create(net.settings);
  expect(counts()).toEqual(before);
  await net.finish(simulated.close());
  const first = await Context.create(UDP);
  const withOne = counts();
  const others = await Promise.all(range(11).map(() => Context.create(UDP)));
  await first.participant.close();
  expect([counts(), withOne[0]]).toEqual([withOne, before[0] + 1]);
  await Promise.all(others.map((context) => context.close()));
  expect(counts()).toEqual(before);
});
