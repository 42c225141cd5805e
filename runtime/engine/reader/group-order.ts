import type { Entry } from "./history-cache.js";

/** One `Reader` for each entry. Each reader's entries keep their order, and those of one publisher follow its count. */
export function inGroupOrder<Reader>(lists: readonly (readonly [Reader, readonly Entry[]])[]): Reader[] {
  const queues = lists.map(([reader, entries]) => ({ reader, entries: entries.toReversed() }));
  const order: Reader[] = [];
  for (;;) {
    const waiting = queues.filter(({ entries }) => entries.length > 0);
    if (waiting.length === 0) return order;
    const next = waiting.reduce((best, queue) =>
      isEarlier(queue.entries.at(-1) as Entry, best.entries.at(-1) as Entry) ? queue : best,
    );
    next.entries.pop();
    order.push(next.reader);
  }
}

function isEarlier(one: Entry, other: Entry): boolean {
  const [first, second] = [one.inlineQos?.groupSequence, other.inlineQos?.groupSequence];
  const sharePublisher =
    one.writer.peer === other.writer.peer && one.writer.data.group === other.writer.data.group;
  return sharePublisher && first !== undefined && second !== undefined
    ? first < second
    : one.receptionTimestamp < other.receptionTimestamp;
}
