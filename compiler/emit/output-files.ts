import type { CodecFile } from "./codec-file.js";
import { type Formatter, indentDeclarations, reindentStatements, type Style } from "./formatting.js";
import { toDeclarations, toJavaScript } from "./javascript.js";
import { MARKER } from "./marker.js";

export type Language = "ts" | "js";

/** A large module is formatted in parts, because the memory that prettier takes is many times its input. */
const STATEMENTS_PER_PART = 400;

const UNLINTED = "/* eslint-disable */";

/** The finished text of generated modules, in TypeScript or in JavaScript with declarations. */
export class OutputFiles {
  private readonly files = new Map<string, string>();
  private readonly language: Language;
  private readonly formatter: Formatter;

  constructor(language: Language, formatter: Formatter) {
    this.language = language;
    this.formatter = formatter;
  }

  /** By their paths in the output folder. */
  get all(): Map<string, string> {
    return new Map([...this.files].sort(([first], [second]) => (first < second ? -1 : 1)));
  }

  /** A module that people read, given in parts that each hold whole statements. `stem` is a path without its ending. */
  async addIndex(stem: string, parts: readonly string[]): Promise<void> {
    if (this.language === "ts") return this.add(`${stem}.ts`, parts);
    const source = parts.join("\n");
    await this.add(`${stem}.js`, inParts(toJavaScript(source)));
    await this.add(`${stem}.d.ts`, inParts(toDeclarations(source)));
  }

  /** A module of functions or classes. Only one that programs import needs declarations. */
  async addCompanion(stem: string, file: CodecFile, isPublic: boolean): Promise<void> {
    const imports = file.imports.join("\n");
    if (this.language === "ts")
      return this.add(`${stem}.ts`, [`${UNLINTED}\n${imports}\n`], ({ indent }) =>
        indentDeclarations(file, indent),
      );
    const source = [imports, ...file.declarations].join("\n");
    const [head, ...statements] = toJavaScript(source);
    await this.add(`${stem}.js`, [`${UNLINTED}\n${head}\n`], ({ indent }) =>
      reindentStatements(statements, indent),
    );
    if (isPublic) await this.add(`${stem}.d.ts`, inParts(toDeclarations(source)));
  }

  private async add(path: string, parts: readonly string[], rest?: (style: Style) => string): Promise<void> {
    const style = await this.formatter(path);
    const formatted: string[] = [];
    for (const part of parts) formatted.push(await style.format(part));
    const text = `${MARKER}\n\n${formatted.join("\n")}${rest?.(style) ?? ""}`;
    this.files.set(path, style.lineEnd === "\n" ? text : text.replaceAll("\n", style.lineEnd));
  }
}

function inParts(statements: readonly string[]): string[] {
  return Array.from(
    { length: Math.ceil(statements.length / STATEMENTS_PER_PART) },
    (_, part) =>
      `${statements.slice(part * STATEMENTS_PER_PART, (part + 1) * STATEMENTS_PER_PART).join("\n\n")}\n`,
  );
}
