import type { Change } from "../../rtps/change.js";
import type { GuidPrefix } from "../../rtps/guid.js";
import type { Framing } from "../local-topic.js";

/** The framing of a topic whose changes are each for one participant, which alone is then waited for. */
export interface AddressedFraming extends Framing {
  readonly addresseeOf: (change: Change) => GuidPrefix;
}

export const isAddressed = (framing: Framing | undefined): framing is AddressedFraming =>
  framing !== undefined && "addresseeOf" in framing;
