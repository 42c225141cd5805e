// Makes one of our own participants announce itself as another vendor's.

import { join } from "./dds.js";

const MARK = Buffer.from("idl2ts\0\x01");
const OUR_VENDOR = Buffer.from("1600040000000000", "hex");
const PRODUCT_VERSION = 0x8000;

const VENDORS = {
  Cyclone: { id: [1, 0x10] },
  "Fast DDS 2": { id: [1, 0x0f] },
  "Fast DDS 3": { id: [1, 0x0f], version: 3 },
  "idl2ts 0.1": { id: [0, 0] },
};

/** As `join`. The participant still sends what idl2ts sends, so its type must state what that vendor would assume. */
export function joinAs(net, vendor, options) {
  if (vendor === "idl2ts") return join(net, options);
  const { id, version } = VENDORS[vendor];
  const host = net.host();
  const open = host.open.bind(host);
  host.open = (...place) => {
    const socket = open(...place);
    const { send } = socket;
    socket.send = (datagram, ...target) => {
      const bytes = Buffer.from(datagram);
      const mark = bytes.indexOf(MARK);
      if (mark >= 0) {
        bytes.set(id, bytes.indexOf(OUR_VENDOR) + 4);
        bytes[mark] = version ?? 0;
        if (version !== undefined) bytes.writeUInt16LE(PRODUCT_VERSION, mark - 4);
      }
      return send(bytes, ...target);
    };
    return socket;
  };
  return join(net, { ...options, host });
}
