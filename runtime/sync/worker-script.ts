/**
 * What the engine's thread runs. The build puts all of `worker/main.ts` and its imports in this string, so that the thread
 * needs no file, and comes along when a program is bundled.
 */
export const WORKER_SCRIPT: string = `import(${JSON.stringify(new URL("./worker/main.js", import.meta.url))});`;
