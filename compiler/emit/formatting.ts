import type { Options } from "prettier";
import type { CodecFile } from "./codec-file.js";

/** Formats one file. `path` is relative to the output folder. */
export type Formatter = (path: string) => Promise<Style>;

export interface Style {
  readonly format: (text: string) => Promise<string>;
  readonly indent: string;
  readonly lineEnd: string;
}

export const UNFORMATTED: Style = { format: (text) => Promise.resolve(text), indent: "  ", lineEnd: "\n" };

/** The user's prettier config, or one of its plugins, failed. */
export class FormatError extends Error {}

function failed(error: unknown): never {
  throw new FormatError((error as Error).message.split("\n")[0]);
}

/** Formats as prettier would the file at `locate(path)`, or with its defaults if there is no such place. */
export async function prettierFormatter(locate: ((path: string) => string) | undefined): Promise<Formatter> {
  const prettier = await import("prettier");
  await prettier.clearConfigCache();
  return async (path) => {
    const filepath = locate?.(path);
    const config =
      filepath === undefined
        ? null
        : await prettier.resolveConfig(filepath, { editorconfig: true }).catch(failed);
    // This parser formats as `typescript` does, several times faster.
    const options: Options = { ...config, filepath: filepath ?? path, parser: "babel-ts", endOfLine: "lf" };
    return {
      format: (text) => prettier.format(text, options).catch(failed),
      indent: options.useTabs ? "\t" : " ".repeat(options.tabWidth ?? 2),
      lineEnd: { crlf: "\r\n", cr: "\r" }[config?.endOfLine as string] ?? "\n",
    };
  };
}

/**
 * Lays out a codec file without prettier, which would take longer over it than all the rest of a run.
 * The comments keep `prettier --check` content with that.
 */
export function indentDeclarations({ declarations }: CodecFile, indent: string): string {
  const indents = [""];
  return declarations
    .map((declaration) => {
      let depth = 0;
      const lines: string[] = [];
      for (const raw of declaration.split("\n")) {
        const line = raw.trim();
        if (line === "") continue;
        if (depth === 0 && lines.length === 0) lines.push("");
        if (depth === 0 && !line.startsWith("/**"))
          lines.push(...(lines.at(-1) === "}" ? [""] : []), "// prettier-ignore");
        if (line.startsWith("}") || line.startsWith("]")) depth--;
        lines.push((indents[depth] ??= indent.repeat(depth)) + line);
        if (line.endsWith("{") || line.endsWith("[")) depth++;
      }
      return `${lines.join("\n")}\n`;
    })
    .join("");
}

/** The same for statements that TypeScript has printed, with four spaces to a level. */
export function reindentStatements(statements: readonly string[], indent: string): string {
  return statements
    .map((statement) => statement.replace(/^(?: {4})+/gm, (spaces) => indent.repeat(spaces.length / 4)))
    .map((statement) => `\n${statement.replace(/^(?=[a-z])/m, "// prettier-ignore\n")}\n`)
    .join("");
}
