import type { Socket } from "./ip-stack.js";

/** Makes up for what Deno's sockets do otherwise than Node's. */
export function adaptToDeno(socket: Socket): Socket {
  // They do not tell of their queue, so a datagram counts as queued until its callback.
  let count = 0;
  let size = 0;
  return {
    ...socket,
    getSendQueueCount: () => count,
    getSendQueueSize: () => size,
    send(datagram, port, address, done): void {
      socket.send(datagram, port, address, (error) => {
        count--;
        size -= datagram.length;
        done?.(error);
      });
      count++;
      size += datagram.length;
    },
    // Each datagram comes in a buffer of 64 KB, which a small sample would hold on to.
    listen: (receive, fail) =>
      socket.listen((datagram, sender) => {
        receive(new Uint8Array(datagram), sender);
        return true;
      }, fail),
  };
}
