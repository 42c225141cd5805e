import { DomainParticipant } from "idl2ts/dds";
import { DomainParticipant as BlockingParticipant } from "idl2ts/dds/sync";
import { Node } from "idl2ts/ros2";
import { Changing, msg, Tick } from "./generated/kept/index.js";
import { TickView } from "./generated/kept/views.js";

export * from "./generated/index.js";

const WAIT = { timeout: 30_000 };
const qos = { reliability: "reliable", history: "all" } as const;

/** Returns 1, 2 and 3, each by way of another entry point. */
export async function main(): Promise<unknown[]> {
  const participant = await DomainParticipant.create({ domainId: 77, localhostOnly: true });
  const topic = participant.createTopic("ticks", Tick);
  const reader = participant.createDataReader(participant.createContentFilteredTopic("some", topic, "id > %0", ["0"]), { qos });
  const writer = participant.createDataWriter(topic, { qos });
  await writer.waitForReaders(WAIT);
  const loan = writer.loan(TickView);
  loan.view.id = 1;
  await loan.commit();
  await writer.waitForAcknowledgments(WAIT);
  const first = reader.take()[0]?.key.id;
  await participant.close();

  const blocking = BlockingParticipant.create({ domainId: 77, localhostOnly: true });
  const changes = blocking.createTopic("changes", Changing);
  const [taker, giver] = [blocking.createDataReader(changes, { qos }), blocking.createDataWriter(changes, { qos })];
  giver.waitForReaders(WAIT);
  giver.write(Changing.create({ id: 2 }));
  giver.waitForAcknowledgments(WAIT);
  const second = taker.take()[0]?.data?.id;
  blocking.close();

  const node = await Node.create("kept", { domainId: 77, localhostOnly: true, args: [] });
  const third = new Promise((resolve) => node.createSubscription(msg.Count, "counts", ({ n }) => resolve(n), { qos: "default" }));
  const publisher = node.createPublisher(msg.Count, "counts");
  await publisher.waitForSubscriptions(WAIT);
  await publisher.publish({ n: 3 });
  const all = [first, second, await third];
  await node.close();
  return all;
}
