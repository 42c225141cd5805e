/** What the compiler refuses to go past, so that no input can hang it or exhaust its memory. */
export const LIMITS = {
  fileBytes: 16 * 1024 * 1024,
  fileTokens: 1_000_000,
  /** Lines of a `.msg`, `.srv` or `.action` file, and characters in one of them. */
  rosLines: 100_000,
  rosLineLength: 20_000,
  includeDepth: 200,
  /** Files entered while reading one input, repeats included. */
  inclusions: 100_000,
  /** Modules, types, typedefs, bases, parentheses or macro calls inside one another. */
  nestingDepth: 100,
  /** Tokens that macros and repeated includes may add in one run. */
  expandedTokens: 1_000_000,
  /** Bits of any integer inside a constant expression. */
  integerBits: 128,
  stringConstantLength: 1024 * 1024,
  /** Bytes of an array, over all its dimensions. An element that is no primitive counts as one. */
  arrayBytes: 2_000_000_000,
  /** Bytes that a type holds in place, as opposed to in sequences. Past this it gets no codec. */
  fixedBytes: 256 * 1024 * 1024,
  /** Members in one key, those of nested structs included. */
  keyMembers: 10_000,
  /** Errors reported before a run gives up. */
  errors: 100,
} as const;
