import vm from "node:vm";
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { DdsError } from "../dds/index.js";
import { atProcessEnd, homeFile, PAUSE_MS } from "../dds/internal.js";
import { PULSE_MS, type Reply, type Request, ROOT, SIGNAL, type WorkerData } from "./messages.js";
import { WORKER_SCRIPT } from "./worker-script.js";

/** A thread that is killed, or runs out of memory, cannot say so. Its pulse stops. */
const MOST_MISSED_PULSES = 40;
/** Watching for Ctrl-C starts a thread, which a quick call should not pay for. */
const QUICK_MS = 5;
/** A thread that was killed must not hold up the end of the process for long. */
const LONGEST_FAREWELL_MS = 1000;

type Answer = Extract<Reply, { id: number }>;

/** The engine's thread, as the program's sees it. */
export class EngineThread {
  /** The engine has listeners to call. */
  hasCallbacks = false;
  private readonly port: MessagePort;
  private readonly signals = new Int32Array(new SharedArrayBuffer(4 * Object.keys(SIGNAL).length));
  private readonly answers = new Map<number, Answer>();
  private readonly abandoned = new Set<number>();
  private lastId = 0;
  private lastPulse = 0;
  private missedPulses = 0;
  private cancelFarewell: (() => void) | undefined = undefined;
  private death: string | undefined = undefined;

  /** `onIdle` is called when listeners are due while the program is in its event loop. */
  constructor(onIdle: () => void) {
    const { port1, port2 } = new MessageChannel();
    const workerData: WorkerData = { port: port2, signals: this.signals, home: homeFile() };
    // The program's flags may be for its own kind of entry point.
    const worker = new Worker(WORKER_SCRIPT, {
      eval: true,
      workerData,
      transferList: [port2],
      execArgv: [],
    });
    worker
      .on("error", (error: Error) => (this.death ??= error.message))
      .on("exit", () => (this.death ??= "it has exited"))
      .unref();
    this.port = port1.on("message", (reply: Reply) => {
      this.file(reply);
      onIdle();
    });
    this.keepAlive(false);
  }

  get isDead(): boolean {
    return this.death !== undefined;
  }

  keepAlive(isNeeded: boolean): void {
    this.port[isNeeded ? "ref" : "unref"]();
    if (isNeeded) this.cancelFarewell ??= atProcessEnd(() => this.farewell());
    else this.cancelFarewell = void this.cancelFarewell?.();
  }

  send(request: Omit<Request, "id">): number {
    this.port.postMessage({ ...request, id: ++this.lastId });
    return this.lastId;
  }

  /** Blocks for a request's answer. `between` runs before each pause, and may make calls of its own. */
  receive(id: number, between: () => void): Answer {
    for (let pause = QUICK_MS; ; pause = PULSE_MS) {
      const seen = Atomics.load(this.signals, SIGNAL.messages);
      this.fileReplies();
      between();
      const answer = this.answers.get(id);
      if (answer !== undefined && this.answers.delete(id)) return answer;
      if (Atomics.load(this.signals, SIGNAL.exits) > 0) this.death ??= "it has exited";
      if (this.death !== undefined) throw new DdsError("ERROR", `the engine's thread is dead: ${this.death}`);
      this.sleep(seen, pause);
    }
  }

  /** Nobody will ask for this request's answer. */
  abandon(id: number): void {
    if (!this.answers.delete(id)) this.abandoned.add(id);
  }

  /** A worker is stopped without its "exit" event when the process ends. */
  private *farewell(): Generator<void> {
    const id = this.send({ target: ROOT, method: "sayFarewells", args: [] });
    for (
      let waited = 0;
      !this.answers.has(id) && !this.isDead && waited < LONGEST_FAREWELL_MS;
      waited += PAUSE_MS
    ) {
      yield;
      this.fileReplies();
    }
  }

  private fileReplies(): void {
    for (
      let next = receiveMessageOnPort(this.port);
      next !== undefined;
      next = receiveMessageOnPort(this.port)
    )
      this.file(next.message as Reply);
  }

  private file(reply: Reply): void {
    if (reply.id === "callbacks") this.hasCallbacks = true;
    else if (reply.id === "crash") this.death = reply.reason;
    else if (!this.abandoned.delete(reply.id)) this.answers.set(reply.id, reply);
  }

  private sleep(seen: number, pause: number): void {
    const wait = (): string => Atomics.wait(this.signals, SIGNAL.messages, seen, pause);
    const outcome =
      pause === QUICK_MS || process.listenerCount("SIGINT") === 0 ? wait() : interruptibly(wait);
    const pulse = Atomics.load(this.signals, SIGNAL.pulse);
    if (outcome !== "timed-out" || pulse !== this.lastPulse) this.missedPulses = 0;
    else if (++this.missedPulses > MOST_MISSED_PULSES)
      this.death = `it has been silent for ${MOST_MISSED_PULSES * PULSE_MS} ms`;
    this.lastPulse = pulse;
  }
}

let sandbox: vm.Context | undefined;

/** With no handler, Ctrl-C ends the process at once. A handler would wait for the event loop, which a blocked program never reaches. */
function interruptibly(wait: () => string): string {
  const context = Object.assign((sandbox ??= vm.createContext()), { wait });
  try {
    return vm.runInContext("wait()", context, { breakOnSigint: true }) as string;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
    process.emit("SIGINT", "SIGINT");
    throw new DdsError("ERROR", "interrupted by SIGINT");
  }
}
