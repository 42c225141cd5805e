import type { DecodeOptions } from "../../cdr/index.js";
import { representationId } from "../../cdr/encapsulation.js";
import type { Change } from "../../rtps/change.js";
import type { ParticipantData } from "../../rtps/discovery/participant-data.js";
import { usesFlatKeys } from "../../vendors/key-forms.js";
import type { FinalForm } from "../../xtypes/final-form.js";

/** A change of a writer that has our unannotated types as final, as our own would have sent it. May throw `CdrError`. */
export function fromFinalForm(
  change: Change,
  { own, final }: FinalForm,
  sender: ParticipantData,
  options: DecodeOptions,
): Change {
  const { payload, isKey } = change;
  // A peer that does not describe its type may not have it as its vendor usually does. Then the header tells.
  if (payload === undefined || ((payload[1] ?? 0) & ~1) !== representationId(final.extensibility, true))
    return change;
  if (isKey && usesFlatKeys(sender, payload)) return change;
  const converted = change.with(
    isKey
      ? own.encodeKey(final.decodeKey(payload, options), options)
      : own.encode(final.decode(payload, options), options),
  );
  converted.isKey = isKey;
  return converted;
}
