import { build, type BuildResult } from "./cli/build.js";
import { settle } from "./cli/config-file.js";
import { MISSING, type Probes, recordingHost } from "./cli/probes.js";
import { watch } from "./cli/watch.js";
import { checkConfig, type Config } from "./options.js";
import { formatDiagnostic } from "./source/render-diagnostic.js";

export interface PluginOptions extends Config {
  /** A config file to read, in place of the nearest one. The other options override it. */
  readonly configFile?: string | undefined;
}

// The parts of Vite's and Rollup's interfaces that the plugin uses, so that it depends on neither.

interface BuildContext {
  addWatchFile(file: string): void;
  warn(message: string): void;
  error(message: string): never;
}

interface DevServer {
  readonly config: { readonly logger: { warn(message: string): void; error(message: string): void } };
  readonly ws: {
    send(payload: { type: "error"; err: { message: string; stack: string } } | { type: "full-reload" }): void;
  };
}

export interface Plugin {
  readonly name: string;
  configResolved(config: { readonly root: string }): void;
  configureServer(server: DevServer): Promise<void>;
  buildStart(this: BuildContext): Promise<void>;
  buildEnd(): void;
}

interface Outcome {
  readonly errors: string;
  readonly warnings: string;
  readonly probes: readonly Probes[];
}

/**
 * A plugin for Vite and Rollup that does what the `idl2ts` command does before each build, and in Vite's dev
 * server whenever a source changes. The code goes to `outDir`, where editors and `tsc` see it too.
 */
export default function idl2ts({ configFile, ...options }: PluginOptions = {}): Plugin {
  const config = checkConfig(options, "idl2ts()");
  let cwd = process.cwd();
  let stopWatching: (() => void) | undefined;

  async function generate(): Promise<Outcome> {
    const configHost = recordingHost();
    try {
      const result = await build(await settle(config, configFile, cwd, configHost), { cwd });
      return {
        errors: printed(result, true),
        warnings: printed(result, false),
        probes: [configHost.probes, result.sources],
      };
    } catch (error) {
      return { errors: (error as Error).message, warnings: "", probes: [configHost.probes] };
    }
  }

  return {
    name: "idl2ts",

    configResolved({ root }): void {
      cwd = root;
    },

    // A dev server outlives errors, and Vite's own watcher knows nothing of files that no module imports.
    async configureServer({ config: { logger }, ws }): Promise<void> {
      let hadErrors = false;
      const generateAndTell = async (): Promise<readonly Probes[]> => {
        const { errors, warnings, probes } = await generate();
        if (warnings !== "") logger.warn(warnings);
        if (errors !== "") logger.error(errors);
        if (errors !== "") ws.send({ type: "error", err: { message: errors, stack: "" } });
        else if (hadErrors) ws.send({ type: "full-reload" });
        hadErrors = errors !== "";
        return probes;
      };
      stopWatching?.();
      stopWatching = watch(await generateAndTell(), generateAndTell);
    },

    async buildStart(): Promise<void> {
      if (stopWatching !== undefined) return;
      const { errors, warnings, probes } = await generate();
      for (const { readFile, listFolder } of probes) {
        for (const [file, answer] of [...Object.entries(readFile), ...Object.entries(listFolder)]) {
          if (answer !== MISSING) this.addWatchFile(file);
        }
      }
      if (warnings !== "") this.warn(warnings);
      if (errors !== "") this.error(errors);
    },

    buildEnd(): void {
      stopWatching?.();
      stopWatching = undefined;
    },
  };
}

function printed({ diagnostics }: BuildResult, errors: boolean): string {
  return diagnostics
    .filter(({ severity }) => (severity === "error") === errors)
    .map((diagnostic) => formatDiagnostic(diagnostic))
    .join("\n\n");
}
