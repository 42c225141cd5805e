// An action's replies and feedback go by different writers, which nothing orders but these waits. Each is for one
// client alone and has an end, so a client that is frozen, or reads no feedback, delays only its own goals.

import type { DataReader, DataWriter } from "../../dds/index.js";
import { type Engine, type GuidPrefix, prefixOf } from "../../dds/internal.js";

/** How long a client is waited for: so long, and so many probe timeouts. */
const PATIENCE_MS = 2000;
const PATIENCE_TIMEOUTS = 4;

export function patienceFor({ protocol }: Engine, client: GuidPrefix): number {
  const peer = protocol.participants.peers.get(client);
  return PATIENCE_MS + PATIENCE_TIMEOUTS * (peer?.path.backoff(0) ?? 0);
}

/** ROS's clients in C++ drop feedback that comes before the reply which accepts its goal. Ours keep it. */
export function dropsEarlyFeedback({ protocol }: Engine, client: GuidPrefix): boolean {
  return protocol.participants.peers.get(client)?.traits.isNative === false;
}

/** Until the participant has a reader of feedback for each of its writers of goals, as which goes with which is not told. */
export function untilListening<Feedback, Goal>(
  feedback: DataWriter<Feedback>,
  goals: DataReader<Goal>,
  client: GuidPrefix,
): Promise<void> {
  const isTheirs = ({ guid }: { guid: string }): boolean => prefixOf(guid) === client;
  const senders = (): number =>
    feedback.local.engine.matcher
      .discoveredOn(goals.topic.name)
      .filter(({ data }) => data.role === "writer" && isTheirs(data)).length;
  return until(feedback, client, () => feedback.local.mutualMatches().filter(isTheirs).length >= senders());
}

/** Until the participant has what was written up to a number. */
export function untilDelivered<T>(writer: DataWriter<T>, client: GuidPrefix, last: number): Promise<void> {
  const { writer: history } = writer.local.publication;
  const isDone = (): boolean =>
    history.readers.every(
      ({ remote, isAwaited, acknowledged }) =>
        remote.peer.prefix !== client || !isAwaited || acknowledged >= last,
    );
  if (!isDone() && !writer.isClosed) {
    writer.local.enter();
    history.requestAcknowledgments();
  }
  return until(writer, client, isDone);
}

export const lastWritten = <T>(writer: DataWriter<T>): number => writer.local.publication.writer.lastSequence;

async function until<T>({ local }: DataWriter<T>, client: GuidPrefix, isDone: () => boolean): Promise<void> {
  if (isDone()) return;
  const { engine } = local;
  const stops = [engine.discovery, engine.acknowledgments].map((news) => news.watch(() => local.wake()));
  await local.waitUntil(isDone, { timeout: patienceFor(engine, client) }, String).catch(() => {});
  for (const stop of stops) stop();
}
