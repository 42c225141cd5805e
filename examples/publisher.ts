import { DomainParticipant } from "idl2ts/dds";
import { Vehicle } from "./generated/fleet/index.js";

const participant = await DomainParticipant.create();
const topic = participant.createTopic("vehicles", Vehicle);
const writer = participant.createDataWriter(topic, { qos: { reliability: "reliable", history: "all" } });

await writer.waitForReaders({ timeout: 30_000 });
const key = { site: "Rotterdam", number: 17 };
for (const battery of [100, 99, 98]) await writer.write(Vehicle.create({ ...key, battery }));
await writer.dispose(key);
await writer.waitForAcknowledgments({ timeout: 5000 });
await participant.close();
