// Describes our types to Foxglove's serializers, which the tests and the benchmark use as a peer.

import { resolve } from "./descriptors.js";

const ROS_NAMES = { boolean: "bool", octet: "uint8", float: "float32", double: "float64" };

/** The message definitions that @foxglove/rosmsg2-serialization takes, for a type of ROS's kind. */
export function rosDefinitions(descriptor) {
  const { types } = descriptor;
  const field = ({ name, type: declared }) => {
    const type = resolve(declared, types);
    const element = type.element ? resolve(type.element, types) : type;
    return {
      name,
      type: element.name ?? ROS_NAMES[element.kind] ?? element.kind,
      isComplex: element.kind === "named",
      isArray: element !== type,
      arrayLength: type.dimensions?.[0],
    };
  };
  return [descriptor, ...Object.values(types)]
    .filter(({ kind }) => kind === "struct")
    .map(({ name, members }) => ({ name, definitions: members.map(field) }));
}
