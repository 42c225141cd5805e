export const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** Bytes from hexadecimal text, in which spaces are allowed. */
export const bytes = (text) => new Uint8Array(Buffer.from(text.replaceAll(" ", ""), "hex"));

/** The value that the fixtures' tagged JSON stands for. */
export function fromTagged(json) {
  if (typeof json !== "object" || json === null) return json;
  if (Array.isArray(json)) return json.map(fromTagged);
  const [[name, content] = []] = Object.entries(json);
  if (!name?.startsWith("$"))
    return Object.fromEntries(Object.entries(json).map(([key, item]) => [key, fromTagged(item)]));
  const scalar = /^\$big/i.test(name) ? BigInt : Number;
  if (name === "$Map") return new Map(fromTagged(content));
  return Array.isArray(content) ? globalThis[name.slice(1)].from(content, scalar) : scalar(content);
}
