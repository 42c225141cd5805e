let sink: InstanceType<typeof MessageChannel>["port1"] | undefined;

/** Below this, waiting for the collector costs less. */
const LEAST_SIZE = 16 * 1024;

/**
 * Frees a large datagram that nothing refers to. V8 collects its whole heap after every few megabytes of buffers, which
 * on a fast link takes as long as receiving does. A buffer that is transferred to a closed port is freed at once.
 */
export function freeMemory({ buffer, length }: Uint8Array): void {
  if (length < LEAST_SIZE || buffer.byteLength !== length) return;
  if (sink === undefined) (sink = new MessageChannel().port1).close();
  sink.postMessage(undefined, [buffer as ArrayBuffer]);
}
