import { Worker } from "node:worker_threads";

/** Each target's module, and how many cases the test suite runs. */
export const TARGETS = {
  preprocessor: ["compiler", 300],
  idl: ["compiler", 60],
  ros: ["compiler", 40],
  text: ["compiler", 15],
  decoders: ["values", 10_000],
  json: ["values", 5000],
  typeObjects: ["values", 3000],
  filters: ["values", 10_000],
  rtps: ["network", 25],
  discovery: ["network", 25],
};

const HANG_SECONDS = 30;

/** Runs numbered cases under a 512 MB heap, until there have been `cases` or `seconds` of processor time. */
export function fuzz(target, { first = 1, cases = Infinity, seconds = Infinity, onFault = () => {} }) {
  const current = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(new URL("./worker.js", import.meta.url), {
    workerData: { module: TARGETS[target][0], target, first, cases, seconds, current },
    resourceLimits: { maxOldGenerationSizeMb: 512, stackSizeMb: 1 },
  });
  const result = { faults: [] };
  const report = (fault) => (result.faults.push(fault), onFault(fault));
  let last = 0;
  const watchdog = setInterval(() => {
    const number = Atomics.load(current, 0);
    if (number > 0 && number === last) {
      report({ number, error: "it hangs" });
      void worker.terminate();
    }
    last = number;
  }, 1000 * HANG_SECONDS);
  worker.on("error", (error) => report({ number: current[0], error: error.stack }));
  worker.on("message", ({ fault, tally }) =>
    fault ? report(fault) : (Object.assign(result, tally), worker.terminate()),
  );
  worker.on("exit", () => clearInterval(watchdog));
  return new Promise((resolve) => worker.on("exit", () => resolve(result)));
}
