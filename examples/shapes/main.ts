// A shapes program that talks to those of other DDS vendors: node build/examples/shapes/main.js -P -t Square -c RED

import { setTimeout as sleep } from "node:timers/promises";
import {
  type DataReader,
  DomainParticipant,
  type DomainParticipantListener,
  type Sample,
  type Topic,
} from "idl2ts/dds";
import { ShapeType } from "../generated/index.js";
import { numbered, options, qos } from "./options.js";

type Key = Pick<ShapeType, "color">;

const AREA = 240;
const ENDINGS = {
  disposed: "NOT_ALIVE_DISPOSED_INSTANCE_STATE",
  "no-writers": "NOT_ALIVE_NO_WRITERS_INSTANCE_STATE",
  alive: "",
};

let isInterrupted = false;
process.once("SIGINT", () => (isInterrupted = true));

/** Counts rounds, a period apart, until the last or Ctrl-C. */
async function* rounds(period: string): AsyncGenerator<number> {
  const count = Number(options["num-iterations"]) || Infinity;
  for (let round = 0; round < count && !isInterrupted; round++) {
    yield round;
    await sleep(Number(period));
  }
}

function print(topic: string, color: string, rest: string): void {
  console.log(`${topic.padEnd(10)} ${color.padEnd(10)} ${rest}`);
}

function printShape(
  topic: string,
  { color, x, y, shapesize, additional_payload_size: payload }: ShapeType,
): void {
  const place = [x, y].map((coordinate) => String(coordinate).padStart(3, "0")).join(" ");
  print(topic, color, `${place} [${shapesize}]${payload.length > 0 ? ` {${payload.at(-1)}}` : ""}`);
}

const reporting =
  (name: string) =>
  ({ topic }: { topic: Topic }, status: object): void =>
    console.log(`${name}() topic: '${topic.name}' type: '${topic.typeName}' : ${JSON.stringify(status)}`);

const listener: DomainParticipantListener = {
  onPublicationMatched: reporting("on_publication_matched"),
  onOfferedIncompatibleQos: reporting("on_offered_incompatible_qos"),
  onOfferedDeadlineMissed: reporting("on_offered_deadline_missed"),
  onSubscriptionMatched: reporting("on_subscription_matched"),
  onRequestedIncompatibleQos: reporting("on_requested_incompatible_qos"),
  onRequestedDeadlineMissed: reporting("on_requested_deadline_missed"),
};

async function publish(topics: readonly Topic<ShapeType, Key>[]): Promise<void> {
  const publisher = participant.createPublisher({ qos });
  const colors = numbered(options.color || "BLUE", options["num-instances"]);
  const writers = topics.map((topic) => {
    console.log(`Create writer for topic: ${topic.name} color: ${colors[0]}`);
    return publisher.createDataWriter(topic);
  });
  const additional_payload_size = new Uint8Array(Number(options["additional-payload-size"])).fill(255);
  const setSize = options.coherent ? Number(options["coherent-sample-count"]) : 0;
  const start = Math.floor(Math.random() * AREA);
  const bounce = (distance: number): number => Math.abs((distance % (2 * AREA)) - AREA);
  for await (const round of rounds(options["write-period"])) {
    const shapesize = Number(options.size) || 1 + (round % (Number(options["size-modulo"]) || Infinity));
    if (round % setSize === 0) publisher.beginCoherentChanges();
    for (const writer of writers) {
      for (const color of colors) {
        const shape = {
          color,
          x: bounce(start + 3 * round),
          y: bounce(2 * round),
          shapesize,
          additional_payload_size,
        };
        await writer.write(shape);
        if (options["print-writes"]) printShape(writer.topic.name, shape);
      }
    }
    if (round % setSize === setSize - 1) publisher.endCoherentChanges();
  }
  const ending = options["final-instance-state"];
  for (const writer of ending === "" ? [] : writers) {
    for (const color of colors)
      await (ending === "d" ? writer.dispose({ color }) : writer.unregisterInstance({ color }));
  }
}

function takeAll(reader: DataReader<ShapeType, Key>): Sample<ShapeType, Key>[] {
  if (options["take-read"]) return reader.take();
  const samples: Sample<ShapeType, Key>[] = [];
  for (
    let next = reader.takeNextInstance();
    next[0] !== undefined;
    next = reader.takeNextInstance(next[0].info.instanceHandle)
  )
    samples.push(...next);
  return samples;
}

async function subscribe(topics: readonly Topic<ShapeType, Key>[]): Promise<void> {
  const subscriber = participant.createSubscriber({ qos });
  const expression = options.cft || (options.color && "color = %0");
  const readers = topics.map((topic) => {
    console.log(`Create reader for topic: ${topic.name}`);
    return subscriber.createDataReader(
      expression === ""
        ? topic
        : participant.createContentFilteredTopic(`${topic.name}_filtered`, topic, expression, [
            options.color,
          ]),
    );
  });
  for await (const round of rounds(options["read-period"])) {
    if (options.coherent) console.log(`Reading coherent sets, iteration ${round}`);
    if (options.ordered) console.log(`Reading with ordered access, iteration ${round}`);
    for (const reader of readers) {
      for (const { data, key, info } of takeAll(reader)) {
        if (data === undefined) print(reader.topic.name, key.color, ENDINGS[info.instanceState]);
        else printShape(reader.topic.name, data);
      }
    }
  }
}

const participant = await DomainParticipant.create({ domainId: Number(options.domain), listener });
try {
  const topics = numbered(options.topic, options["num-topics"]).map((name) => {
    console.log(`Create topic: ${name}`);
    return participant.createTopic(name, ShapeType);
  });
  await (options.publish ? publish(topics) : subscribe(topics));
} finally {
  await participant.close();
}
