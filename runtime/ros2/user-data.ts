// ROS 2 fills DDS's user data with `key=value;` pairs.

export function writeUserData(pairs: Readonly<Record<string, string>>): Uint8Array {
  return new TextEncoder().encode(
    Object.entries(pairs)
      .map(([key, value]) => `${key}=${value};`)
      .join(""),
  );
}

export function readUserData(
  { qos }: { readonly qos: { readonly userData: Uint8Array } },
  key: "typehash" | "clientid" | "serviceid",
): string | undefined {
  const pairs = Buffer.from(qos.userData).toString("latin1").split(";");
  return pairs.find((pair) => pair.startsWith(`${key}=`))?.slice(key.length + 1);
}
