import { expect, test } from "vitest";
import { adaptToDeno } from "../../dist/runtime/transport/deno-socket.js";

/** Like Deno's, it sends later, through the interface that is set by then. */
function lateSocket() {
  const [waiting, sent] = [[], []];
  let chosen;
  const socket = adaptToDeno({
    setMulticastInterface(address) {
      if (address === "gone") throw new Error("EINVAL");
      chosen = address;
    },
    send: (datagram, _port, _address, done) =>
      waiting.push(() => (sent.push(`${datagram[0]} ${chosen}`), done(null))),
  });
  const drain = () => {
    while (waiting.length > 0) waiting.shift()();
    return sent;
  };
  return { socket, drain };
}

test("each announcement leaves through the interface that was chosen for it", () => {
  const { socket, drain } = lateSocket();
  const failures = [];
  ["10.0.0.1", "gone", "127.0.0.1"].forEach((address, n) => {
    socket.setMulticastInterface(address);
    socket.send(Uint8Array.of(n), 7400, "239.255.0.1", (error) => error && failures.push(n));
  });
  expect(drain()).toEqual(["0 10.0.0.1", "2 127.0.0.1"]);
  expect(failures).toEqual([1]);
  expect(socket.getSendQueueCount()).toBe(0);
});

test("a datagram is queued until it has been sent, so that its buffer is not used again", () => {
  const { socket, drain } = lateSocket();
  const queue = () => [socket.getSendQueueCount(), socket.getSendQueueSize()];
  for (const size of [10, 20]) socket.send(new Uint8Array(size), 7410, "127.0.0.1", undefined);
  expect(queue()).toEqual([2, 30]);
  drain();
  expect(queue()).toEqual([0, 0]);
});
