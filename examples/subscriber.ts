import { DomainParticipant } from "idl2ts/dds";
import { Vehicle } from "./generated/fleet/index.js";

const participant = await DomainParticipant.create();
const topic = participant.createTopic("vehicles", Vehicle);
const reader = participant.createDataReader(topic, { qos: { reliability: "reliable", history: "all" } });

for await (const sample of reader) {
  const name = `vehicle ${sample.key.number} in ${sample.key.site}`;
  console.log(
    sample.valid ? `${name} has ${sample.data.battery}% left` : `${name}: ${sample.info.instanceState}`,
  );
  if (!sample.valid) break;
}
await participant.close();
