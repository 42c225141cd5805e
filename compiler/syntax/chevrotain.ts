import type * as chevrotain from "chevrotain";

/** The package's entry loads over 600 files, which takes twenty times as long as the one that it also ships. */
async function load(): Promise<typeof chevrotain> {
  try {
    return (await import(
      new URL("../chevrotain.mjs", import.meta.resolve("chevrotain")).href
    )) as typeof chevrotain;
  } catch {
    return import("chevrotain");
  }
}

export const {
  createToken,
  EmbeddedActionsParser,
  EOF,
  isRecognitionException,
  Lexer,
  tokenLabel,
  tokenMatcher,
} = await load();
