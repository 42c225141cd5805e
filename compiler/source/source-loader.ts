import path from "node:path";
import type { Reporter } from "./diagnostics.js";
import type { Host } from "./host.js";
import { LIMITS } from "./limits.js";
import { SourceFile, type Span } from "./source-file.js";
import { decodeText } from "./text-decoding.js";

/** Reads each file once, under whatever paths it is reached. */
export class SourceLoader {
  readonly host: Host;
  private readonly reporter: Reporter;
  private readonly byPath = new Map<string, SourceFile | undefined>();
  private readonly byRealPath = new Map<string, SourceFile>();

  constructor(host: Host, reporter: Reporter) {
    this.host = host;
    this.reporter = reporter;
  }

  /** Undefined if there is no such file. One that cannot be used is reported, and comes back empty. */
  load(file: string, includedFrom?: Span): SourceFile | undefined {
    if (!this.byPath.has(file)) this.byPath.set(file, this.read(file, includedFrom));
    return this.byPath.get(file);
  }

  /** The file that `relative` would name under `folder` if letter case did not count. */
  findIgnoringCase(folder: string, relative: string): string | undefined {
    let found = path.isAbsolute(relative) ? path.parse(relative).root : folder;
    for (const part of relative.split("/").filter((name) => name !== "")) {
      const names = [".", "..", ...(this.host.listFolder(found) ?? []).map((entry) => entry.name)];
      const name = names.includes(part) ? part : names.find((other) => fold(other) === fold(part));
      if (name === undefined) return undefined;
      found = path.join(found, name);
    }
    return found;
  }

  private read(file: string, includedFrom: Span | undefined): SourceFile | undefined {
    const refuse = (reason: string): SourceFile => {
      const empty = new SourceFile(file, "", includedFrom);
      this.reporter.report("unreadable-file", { file: empty, start: 0, end: 0 }, { reason });
      return empty;
    };
    let content: Uint8Array | string | undefined;
    try {
      content = this.host.readFile(file);
    } catch (error) {
      return refuse((error as Error).message);
    }
    if (content === undefined) return undefined;
    if (content.length > LIMITS.fileBytes)
      return refuse(`it is larger than the limit of ${LIMITS.fileBytes} bytes`);
    const realPath = this.host.realPath(file);
    const source = this.byRealPath.get(realPath) ?? new SourceFile(file, decodeText(content), includedFrom);
    if (source.text.slice(0, 4096).includes("\0"))
      return refuse("it is not text in UTF-8, UTF-16 or Latin-1");
    this.byRealPath.set(realPath, source);
    return source;
  }
}

/** macOS stores accents apart from their letters. */
function fold(name: string): string {
  return name.normalize().toLowerCase();
}
