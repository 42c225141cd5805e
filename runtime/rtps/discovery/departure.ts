import { Change, DISPOSED, UNREGISTERED } from "../change.js";
import { FAST_DDS, fromHex, type Guid } from "../guid.js";
import { writeParameterPayload } from "../messages/parameter-list.js";

/** The change that tells others that a participant or an endpoint is gone. `parameterId` is that of its GUID. */
export function departure(guid: Guid, parameterId: number, timestamp: number): Change {
  const change = new Change(writeParameterPayload([[parameterId, fromHex(guid)]]), timestamp);
  change.isKey = true;
  change.inlineQos = { keyHash: fromHex(guid), status: DISPOSED | UNREGISTERED };
  const hashAlone = { payload: undefined, isKey: false, inlineQos: change.inlineQos };
  // Fast DDS goes by the key hash, and warns of a serialized key.
  change.tailor = ({ vendorId }): Change | typeof hashAlone => (vendorId === FAST_DDS ? hashAlone : change);
  return change;
}
