import type { Condition, DataReader, Sample, SampleInfo } from "../dds/index.js";
import { Readiness } from "./node-part.js";

/** A reader's samples that have data, one at a time. ROS has no use for the others. */
export class Inbox<T> {
  readonly reader: DataReader<T>;
  readonly condition: Condition;
  private onNew: ((count: number) => void) | undefined = undefined;

  constructor(reader: DataReader<T>) {
    this.reader = reader;
    this.condition = new Readiness(reader.local.changes, () => this.count);
  }

  private get count(): number {
    return this.reader.isClosed ? 0 : this.reader.local.history.cache.count;
  }

  take(): { data: T; info: SampleInfo } | undefined {
    return firstValid(() => this.reader.take(ONE));
  }

  takeSerialized(): { data: Uint8Array; info: SampleInfo } | undefined {
    return firstValid(() => this.reader.takeSerialized(ONE));
  }

  /** Stops early if `handle` closes the reader. */
  drain(handle: (data: T, info: SampleInfo) => void): void {
    for (const sample of this.reader.take())
      if (sample.valid && !this.reader.isClosed) handle(sample.data, sample.info);
  }

  /** As in ROS, the callback hears at once of what is waiting already. */
  setOnNew(callback: ((count: number) => void) | undefined): void {
    this.onNew = callback;
    this.announce();
  }

  announce(): void {
    if (this.count > 0) this.onNew?.(this.count);
  }
}

const ONE = { maxSamples: 1 };

function firstValid<Data>(
  takeOne: () => Sample<Data, unknown>[],
): { data: Data; info: SampleInfo } | undefined {
  for (let [sample] = takeOne(); sample !== undefined; [sample] = takeOne()) if (sample.valid) return sample;
  return undefined;
}
