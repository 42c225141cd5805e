// Programs that tests run in processes of their own, beside generated code.

import { expect } from "vitest";
import { project, start } from "./command.js";
import { filesOf } from "./dds.js";
import { transpiled } from "./load.js";

/** A project in which programs import `./index.js` and `./views.js`. */
export async function workbench(idl) {
  const made = project(transpiled(await filesOf(idl, { views: true })));
  let count = 0;
  /** `prefix` is the words of a command that runs it. */
  function launch(source, { prefix = [], env } = {}) {
    const file = `program${count++}.js`;
    made.write({ [file]: source });
    const [command, ...args] = [...prefix, process.execPath, made.at(file)];
    const started = start(command, args, { cwd: made.folder, env: { ...process.env, ...env } });
    return { ...started, says: (text) => expect.poll(started.output, { timeout: 30_000 }).toContain(text) };
  }
  return { ...made, launch };
}
