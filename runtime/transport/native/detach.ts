type Controller = ReadableByteStreamController;

let shredder: { controller: Controller; reader: ReadableStreamDefaultReader<Uint8Array> } | undefined;

/** Empties a buffer and all its views, so that they no longer reach its memory. */
export function detach(buffer: ArrayBuffer): void {
  if (buffer.byteLength === 0) return;
  // Node 20 has no `transfer`, and will not move foreign memory by message. A byte stream takes any buffer over.
  if (shredder === undefined) {
    let controller: Controller | undefined;
    const stream = new ReadableStream({ type: "bytes", start: (own): void => void (controller = own) });
    shredder = { controller: controller as Controller, reader: stream.getReader() };
  }
  void shredder.reader.read();
  shredder.controller.enqueue(new Uint8Array(buffer));
}
