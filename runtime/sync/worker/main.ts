// The thread that runs the engine for the blocking API. It calls the async API's methods by name.

import { workerData } from "node:worker_threads";
import { DataReader, DataWriter } from "../../dds/index.js";
import { type Entity, messageOf, sayFarewells, setHomeFile } from "../../dds/internal.js";
import { PULSE_MS, type Reply, type Request, SIGNAL, type Token, type WorkerData } from "../messages.js";
import { CallbackQueue } from "./callback-queue.js";
import { EXTRA_METHODS, FACTORIES } from "./extra-methods.js";
import { Objects } from "./objects.js";

type Method = (...args: unknown[]) => unknown;

const { port, signals, home } = workerData as WorkerData;
setHomeFile(home);

function count(word: number): void {
  Atomics.add(signals, word, 1);
  if (word !== SIGNAL.pulse) Atomics.notify(signals, SIGNAL.messages);
}

function post(reply: Reply): void {
  port.postMessage(reply);
  count(SIGNAL.messages);
}

const callbacks = new CallbackQueue(() => post({ id: "callbacks" }));
const controllers = new Map<number, AbortController>();

const objects: Objects = new Objects(
  {
    ...FACTORIES,
    sayFarewells,
    takeCallbacks: (): unknown => callbacks.take(),
    abort: (request: number): void => controllers.get(request)?.abort(),
    release: (id: number): void => objects.release(id),
    releaseClosed: (): number[] => objects.releaseClosed(),
    invoke: (call: () => void): void => call(),
    property: (object: object, name: string): unknown => Reflect.get(object, name),
    fail: (
      { local: { engine } }: Entity<object>,
      source: string,
      method: string,
      message: string,
      stack?: string,
    ): void =>
      engine.guard(source, method, () => {
        throw Object.assign(new Error(message), { stack });
      }),
  },
  callbacks,
);

/** Keys go serialized, as samples do. */
function withKeysSent(result: unknown, { topic }: DataReader | DataWriter, method: string): unknown {
  const sent = (key: unknown): Token => ({ $: "key", bytes: topic.local.identify(key) });
  if (method === "getKeyValue") return result && sent(result);
  const convert = (item: { key?: unknown; info?: unknown } | undefined): unknown =>
    item?.info === undefined ? item : { ...item, key: sent(item.key) };
  return Array.isArray(result) ? result.map(convert) : result;
}

async function serve({ id, target, method, args }: Request): Promise<void> {
  const signal = (): AbortSignal =>
    (controllers.set(id, new AbortController()).get(id) as AbortController).signal;
  try {
    const object = objects.get(target);
    const endpoint =
      object instanceof DataReader || object instanceof DataWriter ? (object as DataReader) : undefined;
    const received = objects.receive(args, endpoint?.topic.type as never, signal) as unknown[];
    const own = Reflect.get(object, method) as Method | undefined;
    const result: unknown = await (own === undefined
      ? (Reflect.get(EXTRA_METHODS, method) as Method)(object, ...received)
      : own.apply(object, received));
    post({
      id,
      result: objects.send(endpoint === undefined ? result : withKeysSent(result, endpoint, method)),
    });
  } catch (error) {
    post({ id, error: objects.send(error instanceof Error ? error : new Error(String(error))) as Token });
  } finally {
    controllers.delete(id);
  }
}

port.on("message", (request: Request) => void serve(request));
setInterval(() => count(SIGNAL.pulse), PULSE_MS);
process.on("uncaughtExceptionMonitor", (error) => post({ id: "crash", reason: messageOf(error) }));
process.on("exit", () => count(SIGNAL.exits));
