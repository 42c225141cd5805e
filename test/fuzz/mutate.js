const EDGES = [
  0, 1, 2, 3, 4, 8, 0x7f, 0x80, 0xff, 0x100, 0x101, 0x3f01, 0x3f02, 0x7fff, 0x8000, 0xffff, 0x10000, 0x1fffff,
  0x3ffffff, 0x40000000, 0x7fffffff, 0x80000000, 0xfffffffe, 0xffffffff,
];

/** A damaged copy. Changes start at `from`, and keep the length if `keepsLength`. */
export function mutateBytes(dice, original, { from = 0, keepsLength = false } = {}) {
  let bytes = Buffer.from(original);
  for (let left = dice.few(6); left > 0 && bytes.length > from; left--) {
    const place = () => from + dice.below(bytes.length - from);
    const [at, other, size] = [place(), place(), dice.few(64)];
    const word = at & -4;
    const put = (value, width, start) => {
      const field = Buffer.alloc(4);
      field.writeUInt32LE(value >>> 0);
      (dice.chance(0.8) ? field.subarray(0, width) : field.subarray(0, width).reverse()).copy(bytes, start);
    };
    const inPlace = [
      () => (bytes[at] ^= 1 << dice.below(8)),
      () => (bytes[at] = dice.below(256)),
      () => put(dice.pick(EDGES), 4, word),
      () => put(dice.pick(EDGES), 2, at & -2),
      () => word + 4 <= bytes.length && put(bytes.readUInt32LE(word) + dice.below(17) - 8, 4, word),
      () => bytes.copy(bytes, word, other & -4, (other & -4) + size),
    ];
    const resizing = [
      () => (bytes = bytes.subarray(0, at)),
      () => (bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + size)])),
      () => {
        const copies = Array(dice.few(300)).fill(bytes.subarray(word, word + 4 * dice.few(16)));
        bytes = Buffer.concat([bytes.subarray(0, word), ...copies, bytes.subarray(word)]);
      },
    ];
    dice.oneOf(...inPlace, ...(keepsLength ? [] : resizing));
  }
  return new Uint8Array(bytes);
}

const NUMBERS =
  "0 1 -1 2 7 8 31 32 33 63 64 65 255 256 65536 268435455 268435456 2147483647 2147483648 4294967295 4294967296 9007199254740993 18446744073709551615 18446744073709551616 1e308 1e999 1e-999 0x 0xFF 08 1.5 .5 1. 1.5d".split(
    " ",
  );

/** Names that mean something to JavaScript, or to the generated code. */
export const AWKWARD_NAMES =
  "__proto__ constructor prototype toString valueOf hasOwnProperty then length class default await eval arguments undefined NaN Infinity Object Map Array Error Symbol Uint8Array cdr codec index reader writer value view at key type discriminator json init error".split(
    " ",
  );

const tokensOf = (text) => text.match(/\w+|\s+|./gs) ?? [];

/** A damaged copy. Each of `families` lists phrases that may stand for one another, which keeps many results valid. */
export function mutateText(dice, text, families) {
  const tokens = tokensOf(text);
  const placeOf = (fits) => {
    const start = dice.below(tokens.length);
    const found = tokens.findIndex((token, index) => index >= start && fits(token));
    return found < 0 ? start : found;
  };
  for (let left = dice.few(5); left > 0; left--) {
    const at = dice.below(tokens.length);
    const family = dice.pick(families);
    const isName = (token) => /^[A-Za-z]/.test(token) && !families.some((one) => one.includes(token));
    const swap = () => (tokens[placeOf((token) => family.includes(token))] = dice.pick(family));
    const insert = () =>
      tokens.splice(placeOf((token) => /^[;{\n]/.test(token)) + 1, 0, ` ${dice.pick(family)} `);
    dice.oneOf(
      swap,
      swap,
      insert,
      insert,
      () => (tokens[placeOf((token) => /^\d/.test(token))] = dice.pick(NUMBERS)),
      () => (tokens[placeOf(isName)] = tokens[placeOf(isName)]),
      () => {
        const [old, name] = [tokens[placeOf(isName)], dice.pick(AWKWARD_NAMES)];
        tokens.forEach((token, index) => token === old && (tokens[index] = name));
      },
      () =>
        dice.oneOf(
          () => tokens.splice(at, dice.few(8)),
          () => tokens.splice(at, 0, ...tokens.slice(dice.below(tokens.length)).slice(0, dice.few(30))),
          () =>
            tokens.splice(
              at,
              0,
              tokens
                .slice(at, at + dice.few(6))
                .join("")
                .slice(0, 100)
                .repeat(dice.few(10) ** 4),
            ),
          () => tokens.splice(at, 0, String.fromCharCode(dice.below(dice.pick([128, 65536])))),
          () => (tokens.length = at),
        ),
    );
  }
  return tokens.join("");
}

const ODD_VALUES = [
  null,
  true,
  0,
  -1,
  0.5,
  2 ** 31,
  2 ** 53,
  1e308,
  "",
  "-0",
  "NaN",
  "1".repeat(5000),
  "\0",
  "\ud800",
  "__proto__",
  [],
  {},
  [[]],
  [null],
  { length: 2 ** 31 },
];

/** A damaged copy of a JSON value, as `JSON.parse` could have made it. */
export function mutateJson(dice, original) {
  const root = { json: JSON.parse(JSON.stringify(original)) };
  const places = [];
  (function visit(owner) {
    for (const [name, value] of Object.entries(owner)) {
      places.push([owner, name]);
      if (typeof value === "object" && value !== null) visit(value);
    }
  })(root);
  const set = (owner, name, value) =>
    Object.defineProperty(owner, name, { value, enumerable: true, writable: true, configurable: true });
  for (let left = dice.few(4); left > 0; left--) {
    const [[owner, name], [otherOwner, otherName]] = [dice.pick(places), dice.pick(places)];
    dice.oneOf(
      () => set(owner, name, structuredClone(dice.pick(ODD_VALUES))),
      () =>
        set(
          owner,
          name,
          Object.hasOwn(otherOwner, otherName) ? structuredClone(otherOwner[otherName]) : null,
        ),
      () => (Array.isArray(owner) ? owner.splice(Number(name), 1) : delete owner[name]),
      () => Array.isArray(owner) || set(owner, dice.pick(AWKWARD_NAMES), { polluted: true }),
    );
  }
  return JSON.parse(JSON.stringify(root.json ?? null));
}
