import { describedType } from "../../dist/runtime/dynamic/described-type.js";

/** The codec that works from a generated type's descriptor, as the engine's thread gets it. */
export const describedTypeOf = ({ descriptor, hasKey, internals: { format, hasShortKey } }) =>
  describedType(structuredClone({ descriptor, format, hasKey, hasShortKey }));
