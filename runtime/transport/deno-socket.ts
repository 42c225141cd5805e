import { type Socket, succeeds } from "./ip-stack.js";
import { DISCOVERY_GROUP } from "./udp-addresses.js";

/** Makes up for what Deno's sockets do otherwise than Node's. */
export function adaptToDeno(socket: Socket): Socket {
  // They do not tell of their queue, so a datagram counts as queued until its callback.
  let count = 0;
  let size = 0;
  // They send later, through whichever interface is set by then. So each multicast waits for the one before it.
  let chosenInterface = "0.0.0.0";
  const multicasts: (() => void)[] = [];

  const send: Socket["send"] = (datagram, port, address, done) => {
    const isMulticast = address === DISCOVERY_GROUP;
    const through = chosenInterface;
    const finish = (error: Error | null): void => {
      count--;
      size -= datagram.length;
      if (isMulticast && multicasts.shift() !== undefined) multicasts[0]?.();
      done?.(error);
    };
    const start = (): void => {
      // The interface may have gone, or the socket have been closed, in the meantime.
      const isStarted = succeeds(() => {
        if (isMulticast) socket.setMulticastInterface(through);
        socket.send(datagram, port, address, finish);
      });
      if (!isStarted) finish(new Error("the datagram could not be sent"));
    };
    count++;
    size += datagram.length;
    if (!isMulticast || multicasts.push(start) === 1) start();
  };

  return {
    ...socket,
    send,
    setMulticastInterface: (address) => void (chosenInterface = address),
    getSendQueueCount: () => count,
    getSendQueueSize: () => size,
    // Each datagram comes in a buffer of 64 KB, which a small sample would hold on to.
    listen: (receive, fail) =>
      socket.listen((datagram, sender) => {
        receive(new Uint8Array(datagram), sender);
        return true;
      }, fail),
  };
}
