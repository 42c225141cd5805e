import { fork } from "node:child_process";
import { once } from "node:events";
import { CdrError } from "idl2ts/cdr";
import { Alerts, Mode, Vehicle } from "./generated/fleet/index.js";

const hex = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

const vehicle = Vehicle.create({
  site: "Rotterdam",
  number: 17,
  position: { x: 12.5, y: 3.25 },
  raised: Alerts.LOW_BATTERY | Alerts.BLOCKED,
  next: { case: "pallets", discriminator: Mode.LOADING, value: [9_007_199_254_740_993n] },
});

const bytes = Vehicle.encode(vehicle);
console.log(
  `encoded ${Vehicle.typeName} as ${bytes.length} bytes of ${Vehicle.defaultEncoding}:`,
  hex(bytes),
);
console.log("decoded:", Vehicle.decode(bytes));
console.log("key:", Vehicle.key(vehicle), "hash:", hex(Vehicle.keyHash(vehicle)));
console.log("JSON:", JSON.stringify(Vehicle.toJson(vehicle)));

try {
  Vehicle.encode({ ...vehicle, battery: 120 });
} catch (error) {
  if (!(error instanceof CdrError)) throw error;
  console.log("refused:", error.message);
}

console.log("\nNow between two processes, on loopback:");
const run = async (program: string): Promise<unknown> => {
  const env = { ...process.env, IDL2TS_LOCALHOST_ONLY: "1" };
  const [status] = (await once(fork(new URL(program, import.meta.url), { env }), "exit")) as [number];
  return (process.exitCode ||= status);
};
await Promise.all([run("subscriber.js"), run("publisher.js")]);
