import type { ts as typescript } from "ts-morph";
import { ts } from "./ts-morph.js";

/** ts-morph's typings leave this one out. */
const { transpileDeclaration } = ts as unknown as { transpileDeclaration: typeof ts.transpileModule };

const OPTIONS: typescript.TranspileOptions = {
  compilerOptions: {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.ESNext,
    verbatimModuleSyntax: true,
    newLine: ts.NewLineKind.LineFeed,
  },
};

/** The top-level statements of a module without its types. */
export function toJavaScript(source: string): string[] {
  return statementsOf(ts.transpileModule(source, OPTIONS).outputText);
}

/** The top-level statements of a module's declaration file. */
export function toDeclarations(source: string): string[] {
  return statementsOf(transpileDeclaration(source, OPTIONS).outputText);
}

/** TypeScript drops blank lines. Each statement starts at the margin, and a run of imports or re-exports counts as one. */
function statementsOf(text: string): string[] {
  return text.trim().split(/(?<=[;}])\n(?=[a-z/])(?!import |export \* |export \{ )/);
}
