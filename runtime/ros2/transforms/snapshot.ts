/** Members of a transform lie no deeper, and what does is an error that the codec will name. */
const DEEPEST = 4;

/** A copy of a message that has to wait, since the program may change its own meanwhile. */
export function snapshot<Value>(value: Value, depth = 0): Value {
  if (typeof value !== "object" || value === null || depth === DEEPEST) return value;
  if (Array.isArray(value)) return value.map((item: unknown) => snapshot(item, depth + 1)) as Value;
  if (Object.prototype.toString.call(value) !== "[object Object]") return value;
  const members = Object.entries(value).map(([name, member]): [string, unknown] => [
    name,
    snapshot(member, depth + 1),
  ]);
  // The vectors and quaternions of geometry libraries have getters for these.
  const { x, y, z, w } = value as Record<string, unknown>;
  const coordinates = Object.entries({ x, y, z, w }).filter(([, member]) => member !== undefined);
  return Object.fromEntries([...members, ...coordinates]) as Value;
}
