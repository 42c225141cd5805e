// One host of a simulation: interfaces, routing, IP fragmentation and sockets, as far as the UDP transport uses them.

const LOOPBACK = { name: "lo", address: "127.0.0.1", netmask: "255.0.0.0", mtu: 65_536 };
const [ETHERNET, IP, UDP] = [14, 20, 8];
/** Linux's ipfrag_high_thresh and ipfrag_time, and what it charges for a packet. */
const REASSEMBLY = { bytes: 4 * 1024 * 1024, lifetime: 30_000, perPacket: 2304 };

const subnetOf = (address) => address.split(".", 3).join(".");
const failure = (code) => Object.assign(new Error(`send ${code}`), { code });

export class SimulatedHost {
  isIsolated = false;
  /** What has left its interfaces, headers included, and what their queues had no room for. */
  bytesSent = 0;
  packetsSent = 0;
  fragmentedDatagrams = 0;
  overflows = 0;
  /** Called with the size of each datagram, and the port of each `bind`. A code makes the call fail. */
  sendError = () => undefined;
  bindError = () => undefined;
  names = {};
  #net;
  #interfaces = [LOOPBACK];
  #sockets = new Set();
  #debris = [];

  constructor(net, number) {
    this.#net = net;
    this.number = number;
  }

  /** `link` joins interfaces. By default their subnet does, and null leaves it on its own, as docker0 is. */
  addAddress(name, address, link = subnetOf(address)) {
    const added = {
      name,
      address,
      netmask: "255.255.255.0",
      mtu: this.#net.mtu,
      link,
      freeAt: 0,
      bytesSent: 0,
    };
    this.#interfaces.push(added);
    return added;
  }

  removeAddress(name) {
    this.#interfaces = this.#interfaces.filter((one) => one.name !== name);
  }

  /** Set `isDead` on it for a link that fails with no word to the host. */
  interface(name) {
    return this.#interfaces.find((one) => one.name === name);
  }

  /** The bytes of broken datagrams in its reassembly memory. */
  get debris() {
    this.#debris = this.#debris.filter(({ until }) => until > this.#net.now);
    return this.#debris.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  interfaces() {
    return this.#interfaces.map(({ name, address, netmask }) => ({ name, address, netmask }));
  }

  mtuOf(name) {
    return this.interface(name)?.mtu;
  }

  sourceFor(address) {
    return this.#routeTo(address)?.address;
  }

  async resolve(name) {
    const address = /^[\d.]+$/.test(name) ? name : this.names[name];
    if (address === undefined) throw new Error(`getaddrinfo ENOTFOUND ${name}`);
    return address;
  }

  watch(look) {
    let cancel;
    const wait = () => (cancel = this.#net.at(this.#net.now + 1000, () => (wait(), look())));
    wait();
    return () => cancel();
  }

  async bind(address, port, isShared) {
    const isTaken = !isShared && [...this.#sockets].some((socket) => socket.port === port);
    const code = this.bindError(port) ?? (isTaken ? "EADDRINUSE" : undefined);
    if (code !== undefined) throw failure(code);
    return this.open(address, port);
  }

  open(address, port) {
    const own = (wanted) => {
      const found = this.#interfaces.find((one) => one.address === wanted);
      if (found === undefined) throw failure("ENODEV");
      return found;
    };
    const socket = {
      address,
      port: port || 40_000 + this.#sockets.size,
      groups: new Set(),
      addMembership: (_, at) => socket.groups.add(own(at)),
      dropMembership: (_, at) => socket.groups.delete(own(at)),
      setMulticastInterface: (at) => (socket.multicastInterface = own(at)),
      getSendQueueCount: () => 0,
      getSendQueueSize: () => 0,
      listen: (receive) => (socket.receive = receive),
      close: async () => void this.#sockets.delete(socket),
      send: (datagram, toPort, to, done) => {
        const code = this.sendError(datagram.length) ?? this.#send(socket, datagram, toPort, to);
        if (done !== undefined) process.nextTick(done, code === undefined ? null : failure(code));
      },
    };
    this.#sockets.add(socket);
    return socket;
  }

  /** The first interface has the default route. */
  #routeTo(address) {
    if (address.startsWith("127.") || this.#interfaces.some((one) => one.address === address))
      return LOOPBACK;
    return this.#interfaces.find((one) => subnetOf(one.address) === subnetOf(address)) ?? this.#interfaces[1];
  }

  #send(socket, datagram, port, to) {
    const isGroup = parseInt(to) >= 224;
    const out = isGroup ? socket.multicastInterface : this.#routeTo(to);
    if (out === undefined) return "ENETUNREACH";
    const source = out === LOOPBACK && !isGroup ? to : out.address;
    const listeners = (host, at) =>
      [...host.#sockets].filter(
        (one) => one.port === port && (isGroup ? one.groups.has(at) : ["0.0.0.0", to].includes(one.address)),
      );
    if (out === LOOPBACK || isGroup)
      this.#deliver(this, listeners(this, out), datagram, source, this.#net.now + 0.02);
    if (out === LOOPBACK) return undefined;
    const departures = this.#transmit(out, datagram.length);
    for (const host of this.#net.hosts) {
      const at = host.#interfaces.find(
        ({ link, address }) => link && link === out.link && (isGroup || address === to),
      );
      if (host === this || at === undefined || at.isDead || out.isDead) continue;
      if (this.isIsolated || host.isIsolated) continue;
      this.#deliver(host, listeners(host, at), datagram, source, () => host.#reassemble(departures, at.mtu));
    }
    return undefined;
  }

  /** Cuts a datagram into packets, and returns when each has left. One that the queue drops never does. */
  #transmit(out, length) {
    const { now, mbit, queue } = this.#net;
    const bytesPerMs = mbit * 125;
    const most = (out.mtu - IP) & -8;
    const packets = [];
    for (let left = length + UDP; left > 0;) {
      const size = IP + (packets.length === 0 && left <= out.mtu - IP ? left : Math.min(left, most));
      left -= size - IP;
      const isFull = out.freeAt > now && (out.freeAt - now) * bytesPerMs + size > queue;
      if (isFull) this.overflows++;
      else {
        out.freeAt = Math.max(now, out.freeAt) + (size + ETHERNET) / bytesPerMs;
        this.bytesSent += size + ETHERNET;
        out.bytesSent += size + ETHERNET;
        this.packetsSent++;
      }
      packets.push({ size, leftAt: isFull ? undefined : out.freeAt });
    }
    if (packets.length > 1) this.fragmentedDatagrams++;
    return packets;
  }

  /** When the datagram is whole here, if it ever is. */
  #reassemble(packets, mtu) {
    const { random, loss, delay, pathMtu, dropsFragments, now } = this.#net;
    if (packets.length > 1 && (dropsFragments || this.debris > REASSEMBLY.bytes)) return undefined;
    const arrivals = packets
      .filter(
        ({ size, leftAt }) => leftAt !== undefined && size <= Math.min(mtu, pathMtu) && random() >= loss,
      )
      .map(({ leftAt }) => leftAt + delay[0] + random() * (delay[1] - delay[0]));
    if (arrivals.length === packets.length) return Math.max(...arrivals);
    if (arrivals.length > 0)
      this.#debris.push({ bytes: arrivals.length * REASSEMBLY.perPacket, until: now + REASSEMBLY.lifetime });
    return undefined;
  }

  #deliver(host, sockets, datagram, source, arrival) {
    const net = this.#net;
    const verdict = sockets.length > 0 && net.intercept(datagram, this.number, host.number);
    if (verdict === false) return;
    for (let copies = net.random() < net.duplication ? 2 : 1; copies > 0; copies--) {
      const time = typeof arrival === "number" ? arrival : arrival();
      for (const socket of time === undefined ? [] : sockets) {
        const bytes = new Uint8Array(verdict instanceof Uint8Array ? verdict : datagram);
        net.at(time, () => host.#sockets.has(socket) && socket.receive?.(bytes, source));
      }
    }
  }
}
