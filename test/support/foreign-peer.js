// A peer whose datagrams are put together by hand from the RTPS standard, sharing no code with the engine.

export const PREFIX = "01ff00000000000000000001";
export const WRITER = "00000102";

const hex = (text) => Buffer.from(text, "hex");
const padded = (bytes) => Buffer.concat([bytes], (bytes.length + 3) & -4);

export class ForeignPeer {
  received = [];
  #sequences = {};

  constructor(net, target, { little = true, vendor = "01ff" } = {}) {
    Object.assign(this, { net, little, vendor, target });
    this.socket = net.listen((datagram) => this.received.push(Buffer.from(datagram)));
  }

  number(size, value) {
    const bytes = Buffer.alloc(size);
    bytes.writeUIntBE(value, 0, size);
    return this.little ? bytes.reverse() : bytes;
  }

  words(...values) {
    return Buffer.concat(values.map((value) => this.number(4, value)));
  }

  string(text) {
    return Buffer.concat([this.words(text.length + 1), padded(Buffer.from(`${text}\0`))]);
  }

  parameters(...list) {
    return Buffer.concat(
      [...list, [1, Buffer.alloc(0)]].flatMap(([id, value]) => [
        this.number(2, id),
        this.number(2, value.length),
        value,
      ]),
    );
  }

  submessage(id, flags, ...parts) {
    const body = padded(Buffer.concat(parts));
    return Buffer.concat([Buffer.of(id, flags | Number(this.little)), this.number(2, body.length), body]);
  }

  /** `extra` is room for fields that a later version of the protocol may add. */
  data(writer, sequence, { payload, key, inline, extra = 0 }) {
    const flags = (inline ? 2 : 0) | (payload ? 4 : 0) | (key ? 8 : 0);
    const head = [
      hex("0000"),
      this.number(2, 16 + extra),
      hex(`00000000${writer}`),
      this.words(0, sequence),
      Buffer.alloc(extra),
    ];
    return this.submessage(
      0x15,
      flags,
      ...head,
      ...(inline ? [this.parameters(...inline)] : []),
      payload ?? key ?? Buffer.alloc(0),
    );
  }

  fragments(sequence, payload, first, count, size) {
    const place = [
      this.words(0, sequence, first),
      this.number(2, count),
      this.number(2, size),
      this.words(payload.length),
    ];
    const part = payload.subarray((first - 1) * size, (first - 1 + count) * size);
    return this.submessage(
      0x16,
      0,
      hex("0000"),
      this.number(2, 28),
      hex(`00000000${WRITER}`),
      ...place,
      part,
    );
  }

  heartbeat(first, last, writer = WRITER) {
    return this.submessage(
      0x07,
      0,
      hex(`00000000${writer}`),
      this.words(0, first, 0, last, (this.count = (this.count ?? 0) + 1)),
    );
  }

  gap(start, base, bitmap) {
    return this.submessage(0x08, 0, hex(`00000000${WRITER}`), this.words(0, start, 0, base, 32, bitmap));
  }

  message(...submessages) {
    return Buffer.concat([Buffer.from("RTPS"), hex(`0203${this.vendor}${PREFIX}`), ...submessages]);
  }

  send(...submessages) {
    return this.sendRaw(this.message(...submessages));
  }

  sendRaw(datagram) {
    this.socket.send(datagram, this.target);
    return this.net.run(1);
  }

  discoveryData(writer, ...list) {
    const payload = Buffer.concat([Buffer.of(0, this.little ? 3 : 2, 0, 0), this.parameters(...list)]);
    return this.data(writer, (this.#sequences[writer] = (this.#sequences[writer] ?? 0) + 1), { payload });
  }

  participant({ lease = [10, 0], more = [] } = {}) {
    const locator = (kind, port) =>
      Buffer.concat([this.words(kind, port), Buffer.alloc(12), Buffer.from(this.socket.address.split("."))]);
    const locators = [0x32, 0x31].flatMap((id) => [
      [id, locator(16, 99)],
      [id, locator(1, this.socket.port)],
    ]);
    return this.discoveryData(
      "000100c2",
      [0x50, hex(`${PREFIX}000001c1`)],
      [0x16, hex(`${this.vendor}0000`)],
      [0x02, this.words(...lease)],
      [0x58, this.words(0x3f)],
      ...locators,
      ...more,
    );
  }

  writer({ typeName = "Shape", more = [] } = {}) {
    return this.discoveryData(
      "000003c2",
      [0x5a, hex(PREFIX + WRITER)],
      [0x05, this.string("shapes")],
      [0x07, this.string(typeName)],
      ...more,
    );
  }

  /** The little-endian submessages of one kind that have come for our user writer, as 32-bit words after the entity ids. */
  takeReplies(id) {
    const replies = [];
    for (const datagram of this.received.splice(0)) {
      for (let at = 20, end; at < datagram.length; at = end) {
        end = at + 4 + datagram.readUInt16LE(at + 2);
        if (datagram[at] !== id || datagram.toString("hex", at + 8, at + 12) !== WRITER) continue;
        replies.push([...new Uint32Array(Uint8Array.from(datagram.subarray(at + 12, end)).buffer)]);
      }
    }
    return replies;
  }
}
