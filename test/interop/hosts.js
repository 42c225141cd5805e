// A second host for a test or a benchmark that runs in a network namespace, and the links to it.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { BUILT } from "./build-peers.js";

const execute = ([program, ...args]) => execFileSync(program, args, { encoding: "utf8" });

/** Resolves once it has printed something. It ends with its input. */
async function startHelper(program, ...args) {
  const child = spawn(program, args, { stdio: ["pipe", "pipe", "inherit"] });
  await once(child.stdout, "data");
  return child;
}

export const ip = (words, prefix = []) => execute([...prefix, "ip", ...words.split(" ")]);

export class SecondHost {
  #helpers = [];
  #devices = [];

  static async create() {
    const host = new SecondHost();
    const holder = await startHelper("unshare", "--net", "sh", "-c", "echo ready; exec cat");
    host.#helpers.push(holder);
    host.pid = holder.pid;
    /** The words that run a program there. */
    host.prefix = ["nsenter", "--net", "--target", String(holder.pid)];
    ip("link set lo up", host.prefix);
    return host;
  }

  /** Link n joins `near<n>` here, at 10.9.<n>.1, to `far<n>` there, at 10.9.<n>.2. */
  async connect({ rtt = 0, mtu = 1500 } = {}) {
    const n = this.#devices.length;
    const [near, far] = [`near${n}`, `far${n}`];
    if (rtt === 0) ip(`link add ${near} type veth peer name ${far}`);
    else this.#helpers.push(await startHelper(path.join(BUILT, "cable"), near, far, String(rtt * 500)));
    this.#devices.push(near);
    ip(`link set ${far} netns ${this.pid}`);
    for (const [device, prefix, last] of this.#ends(n)) {
      ip(`address add 10.9.${n}.${last}/24 dev ${device}`, prefix);
      ip(`link set ${device} mtu ${mtu} txqueuelen 10000 up`, prefix);
    }
    const isUp = ([device, prefix]) => /state (UP|UNKNOWN)/.test(ip(`link show ${device}`, prefix));
    for (let waited = 0; waited < 5000 && !this.#ends(n).every(isUp); waited += 20) await sleep(20);
  }

  /** `loss` is the share of IP packets, in each direction, and `queue` is in bytes. */
  impair({ loss = 0, mbit, queue = 500_000 }, n = 0) {
    for (const [device, prefix] of this.#ends(n)) {
      const chain = `netdev ${device} in`;
      const rules = [
        `add table netdev ${device}`,
        `add chain ${chain} { type filter hook ingress device ${device} priority 0; }`,
        `add rule ${chain} meta protocol ip numgen random mod 10000 < ${Math.round(loss * 10_000)} counter drop`,
      ];
      if (loss > 0) execute([...prefix, "nft", rules.join("; ")]);
      const bucket = `tc qdisc add dev ${device} root tbf rate ${mbit}mbit burst 32k limit ${queue}`;
      if (mbit !== undefined) execute([...prefix, ...bucket.split(" ")]);
    }
  }

  /** From here to there, headers included. */
  bytesSent(n = 0) {
    const counters = fs.readFileSync("/proc/self/net/dev", "utf8").split(`near${n}:`)[1];
    return Number(counters.trim().split(/\s+/)[8]);
  }

  async close() {
    for (const device of this.#devices) {
      execute(["nft", `add table netdev ${device}; delete table netdev ${device}`]);
      ip(`link delete ${device}`);
    }
    await Promise.all(this.#helpers.map((child) => (child.kill(), once(child, "exit"))));
  }

  #ends(n) {
    return [
      [`near${n}`, [], 1],
      [`far${n}`, this.prefix, 2],
    ];
  }
}
