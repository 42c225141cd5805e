import fc from "fast-check";

const INTEGERS = ["int16", "uint16", "int32", "uint32", "int64", "uint64", "octet"];
const PLAIN = [...INTEGERS, "boolean", "char", "float", "double", "double", "string", "string<7>"];

/**
 * Random IDL: `count` declarations in two modules, each built from earlier ones.
 * `without` names the features to leave out, for a peer that lacks them.
 */
export function randomIdl(count, without = []) {
  return fc.noShrink(fc.gen()).map((gen) => new Author(gen, without).write(count));
}

class Author {
  /** Each declaration so far: its name and kind, and whether a key may hold it. */
  known = [];

  constructor(gen, without) {
    this.number = (min, max) => gen(() => fc.noBias(fc.integer({ min, max })));
    this.has = (feature) => !without.includes(feature);
  }

  chance(percent, feature) {
    return this.has(feature) && this.number(1, 100) <= percent;
  }

  pick(items) {
    return items[this.number(0, items.length - 1)];
  }

  list(min, max, item) {
    return Array.from({ length: this.number(min, max) }, (_, index) => item(index));
  }

  write(count) {
    const kinds = [
      "enum",
      "bitmask",
      "bitset",
      "typedef",
      "union",
      "union",
      "struct",
      "struct",
      "struct",
      "struct",
      "struct",
    ];
    const blocks = Array.from({ length: count }, (_, index) => {
      const kind = this.pick(kinds.filter(this.has));
      const module = this.pick(["left", "right"]);
      const declaration = {
        name: `T${index}`,
        scoped: `::${module}::T${index}`,
        kind,
        keyable: true,
        weight: 1,
      };
      const text = this[kind](declaration);
      this.known.push(declaration);
      return `module ${module} { ${text} };\n`;
    });
    const names = this.known
      .filter(({ kind }) => kind === "struct" || kind === "union")
      .map(({ scoped }) => scoped.slice(2));
    return { idl: blocks.join(""), names };
  }

  /** A use of a type. It adds to the weight of `owner`, which keeps values small. */
  type(owner, depth = 0) {
    const light = this.known.filter(({ weight }) => weight < 40);
    if (light.length > 0 && this.chance(40)) {
      const used = this.pick(light);
      owner.weight += used.weight * (depth + 1);
      owner.keyable &&= used.keyable;
      return used.scoped;
    }
    owner.weight++;
    if (depth < 2 && this.chance(20)) {
      owner.keyable &&= this.has("sequence keys");
      return `sequence<${this.type(owner, depth + 1)}${this.pick(["", ", 3"])} >`;
    }
    if (depth < 2 && this.chance(7, "map"))
      return `map<${this.pick(["int16", "uint64", "string"])}, ${this.type(owner, depth + 1)} >`;
    const rare = ["int8", "uint8", "wchar", "wstring", "long double", "fixed<7,2>", "fixed<4,0>"].filter(
      (name) => this.has(name.split("<")[0]),
    );
    return this.pick(rare.length > 0 && this.chance(20) ? rare : PLAIN);
  }

  declarator(owner, name) {
    const own = { weight: 0, keyable: true };
    const type = this.type(own);
    const sizes = this.chance(20) ? this.pick(own.weight > 1 ? [[1], [2]] : [[1], [3], [17], [2, 2]]) : [];
    owner.weight += own.weight * (sizes.length + 1);
    const keyable = own.keyable && (sizes.length === 0 || this.has("array keys"));
    return { text: `${type} ${name}${sizes.map((size) => `[${size}]`).join("")};`, keyable };
  }

  enum({ name }) {
    let value = this.chance(20, "negative enumerators") ? -3 : 0;
    const items = this.list(
      1,
      4,
      (index) => `@value(${(value += this.pick([1, 1, 9])) - 1}) ${name}_${index}`,
    );
    return `@bit_bound(${this.pick([8, 16, 32])}) enum ${name} { ${items.join(", ")} };`;
  }

  bitmask({ name }) {
    const bits = this.pick([3, 8, 16, 32, 40, 64]);
    return `@bit_bound(${bits}) bitmask ${name} { ${name}_LOW, @position(${bits - 1}) ${name}_HIGH };`;
  }

  bitset({ name }) {
    const shapes = ["1", "3", "7, int8", "12, short", "1, octet"];
    const fields = this.list(1, 2, (index) => `bitfield<${this.pick(shapes)}> f${index};`);
    return `bitset ${name} { ${fields.join(" ")} ${this.pick(["", "bitfield<2>;", "bitfield<35> w;", "bitfield<32, long> w;"])} };`;
  }

  typedef(declaration) {
    const { text, keyable } = this.declarator(declaration, declaration.name);
    declaration.keyable = keyable;
    return `typedef ${text}`;
  }

  union(declaration) {
    const extensibility = this.pick(
      ["final", "appendable", "mutable"].filter((kind) => this.has(`${kind} unions`)),
    );
    const enums = this.known.filter(({ kind }) => kind === "enum");
    const onEnum = enums.length > 0 && this.chance(25) ? this.pick(enums) : undefined;
    const type =
      onEnum?.scoped ??
      this.pick([
        ...INTEGERS.filter((name) => this.has("wide discriminators") || !name.endsWith("64")),
        "boolean",
        "char",
      ]);
    const labels = onEnum
      ? [`${onEnum.scoped}_0`]
      : ({ boolean: ["TRUE"], char: ["'a'", "'b'", "'c'"] }[type] ?? ["0", "1: case 2", "100"]);
    const cases = labels
      .slice(0, this.number(1, 3))
      .map((label, index) => `case ${label}: ${this.declarator(declaration, `c${index}`).text}`);
    if (!onEnum && this.chance(30)) cases.push(`default: ${this.declarator(declaration, "other").text}`);
    declaration.keyable = this.has("union keys");
    return `@${extensibility} union ${declaration.name} switch (${type}) { ${cases.join(" ")} };`;
  }

  struct(declaration) {
    const { name } = declaration;
    const bases = this.known.filter(({ kind, weight }) => kind === "struct" && weight < 40);
    const base = bases.length > 0 && this.chance(15, "inheritance") ? this.pick(bases) : undefined;
    declaration.extensibility = base?.extensibility ?? this.pick(["final", "final", "appendable", "mutable"]);
    declaration.weight += base?.weight ?? 0;
    declaration.keyable = base?.keyable ?? true;
    const isKeyed = !base && this.chance(40);
    const members = this.list(1, 6, (index) => {
      const { text, keyable } = this.declarator(declaration, `${name.toLowerCase()}_m${index}`);
      const role = isKeyed && keyable && this.chance(50) ? "@key " : this.chance(15) ? "@optional " : "";
      declaration.keyable &&= keyable && (role !== "@optional " || this.has("optional in keys"));
      return `${this.chance(8) ? "@hashid " : ""}${declaration.extensibility === "mutable" && this.chance(10) ? "@must_understand " : ""}${role}${text}`;
    });
    const recurses = this.chance(8, "recursion");
    if (recurses) members.push(`sequence<${name}> ${name.toLowerCase()}_more;`);
    if (recurses) declaration.weight *= 4;
    return `@${declaration.extensibility} struct ${name}${base ? ` : ${base.scoped}` : ""} { ${members.join(" ")} };`;
  }
}
