// Makes one of our own participants answer as another vendor's reader does, by rewriting what its host sends.

const [ACKNACK, NACK_FRAG] = [0x06, 0x12];
const NATIVE_MARK = Buffer.from("idl2ts\0\x01");
const OUR_VENDOR = Buffer.from("1600040000000000", "hex");
const OUR_ENDPOINTS = Buffer.from("58000400", "hex");

export function submessagesOf(datagram) {
  const bytes = Buffer.from(datagram);
  const all = [];
  for (let at = 20; at < bytes.length; at += all.at(-1).length)
    all.push(bytes.subarray(at, at + 4 + bytes.readUInt16LE(at + 2)));
  return all;
}

const sequenceOf = (part) => part.readUInt32LE(16);

/** The same ACKNACK, asking for nothing from some sequence number on. */
function cutAt(ackNack, end) {
  const span = Math.max(0, Math.min(ackNack.readUInt32LE(20), end - sequenceOf(ackNack)));
  const cut = Buffer.concat([ackNack.subarray(0, 24 + 4 * Math.ceil(span / 32)), ackNack.subarray(-4)]);
  cut.writeUInt32LE(span, 20);
  cut.writeUInt16LE(cut.length - 4, 2);
  return cut;
}

/** Each takes the latest answer to one writer and a state of its own, and returns what to send. */
export const MANNERS = {
  /** One answer for all the heartbeats of 5 ms, with one NACK_FRAG for each sample. */
  "Fast DDS": {
    vendor: [1, 0x0f],
    holdsFor: 5,
    answer: (parts) =>
      parts.filter(
        (part, at) =>
          part[0] === ACKNACK || parts.findIndex((other) => sequenceOf(other) === sequenceOf(part)) === at,
      ),
  },
  /** Asks for nothing past its first incomplete sample, and for nothing twice within 100 ms. */
  Cyclone: {
    vendor: [1, 0x10],
    holdsFor: 0,
    answer(parts, state, now) {
      const [nackFrag] = parts.filter((part) => part[0] === NACK_FRAG);
      const full = parts.find((part) => part[0] === ACKNACK);
      const ackNack = cutAt(full, nackFrag ? sequenceOf(nackFrag) : sequenceOf(full) + 128);
      const [base, span] = [sequenceOf(ackNack), ackNack.readUInt32LE(20)];
      if (span === 0 && nackFrag === undefined) return [ackNack];
      const fragment = nackFrag?.readUInt32LE(20) ?? 0;
      const isNew = base > state.end || (base === state.end && fragment >= state.fragmentEnd);
      if (!isNew && now - state.at < 100) return [];
      Object.assign(state, {
        at: now,
        end: base + span,
        fragmentEnd: fragment + (nackFrag?.readUInt32LE(24) ?? 0),
      });
      return [ackNack, ...(nackFrag ? [nackFrag] : [])];
    },
  },
  /** Has no reliable reader of participant messages, so it echoes no probe, and merges its answers. */
  "a minimal peer": { vendor: [1, 0xff], holdsFor: 5, hidesMessageReader: true, answer: (parts) => parts },
};

function disguise(bytes, { vendor, hidesMessageReader }) {
  const mark = bytes.indexOf(NATIVE_MARK);
  if (mark < 0) return;
  bytes[mark] = 0;
  bytes.set(vendor, bytes.indexOf(OUR_VENDOR) + 4);
  if (hidesMessageReader) bytes[bytes.indexOf(OUR_ENDPOINTS) + 5] &= ~0x08;
}

/** Call it before the host has a participant. */
export function adoptManner(net, host, name) {
  const manner = MANNERS[name];
  const open = host.open.bind(host);
  host.open = (...place) => {
    const socket = open(...place);
    const { send } = socket;
    const writers = new Map();
    socket.send = (datagram, ...target) => {
      const parts = submessagesOf(datagram);
      const header = Buffer.from(datagram.subarray(0, 20));
      const isAnswer = (part) => part[0] === ACKNACK || part[0] === NACK_FRAG;
      const rest = Buffer.concat([header, ...parts.filter((part) => !isAnswer(part))]);
      disguise(rest, manner);
      if (rest.length > 36) send(rest, ...target);
      for (const part of parts.filter(isAnswer)) {
        const id = part.toString("hex", 4, 12);
        const state = writers.get(id) ?? { parts: [], end: 0, fragmentEnd: 0, at: -Infinity };
        writers.set(id, state);
        state.parts.push(part);
        // Ours end with the ACKNACK.
        if (part[0] !== ACKNACK) continue;
        if (state.latest === undefined) {
          net.at(net.now + manner.holdsFor, () => {
            const answer = manner.answer(state.latest, state, net.now);
            state.latest = undefined;
            if (answer.length > 0) send(Buffer.concat([header, ...answer]), ...target);
          });
        }
        state.latest = state.parts.splice(0);
      }
    };
    return socket;
  };
}
