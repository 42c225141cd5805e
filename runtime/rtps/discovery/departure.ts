import { Change, DISPOSED, UNREGISTERED } from "../change.js";
import type { Context } from "../context.js";
import { fromHex, type Guid } from "../guid.js";
import { writeParameterPayload } from "../messages/parameter-list.js";

/** The change that tells others that a participant or an endpoint is gone. `parameterId` is that of its GUID. */
export function departure(guid: Guid, parameterId: number, { timestamp, traitsOf }: Context): Change {
  const change = new Change(writeParameterPayload([[parameterId, fromHex(guid)]]), timestamp);
  change.isKey = true;
  change.inlineQos = { keyHash: fromHex(guid), status: DISPOSED | UNREGISTERED };
  const hashAlone = { payload: undefined, isKey: false, inlineQos: change.inlineQos };
  change.tailor = (peer): Change | typeof hashAlone =>
    traitsOf(peer).wantsKeyHashAlone ? hashAlone : change;
  return change;
}
