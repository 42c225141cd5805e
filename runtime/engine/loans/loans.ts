import type { TypeSupport, ViewType } from "../../cdr/index.js";
import { DdsError } from "../error.js";
import type { SampleInfo } from "../sample.js";
import type { WriteOptions } from "../write-options.js";
import { memorySizeFor, reclaim, sampleIn, viewToFill } from "./loan-memory.js";

/** Once a loan is over, its view throws and the typed arrays that it gave out are empty. */
abstract class Loan<View> {
  readonly view: View;
  /** It lies in shared memory. */
  readonly isShared: boolean;
  private isOver = false;

  /** @internal */
  constructor(view: View, isShared: boolean) {
    this.view = view;
    this.isShared = isShared;
  }

  /** @internal Returns false if it had ended already. */
  protected end(): boolean {
    return !this.isOver && (this.isOver = true);
  }
}

/** A sample to fill in place. Set every member: shared memory still holds an earlier sample. `Done` is what committing returns. */
export class WriteLoan<View, Done = Promise<void>> extends Loan<View> {
  private readonly finish: (options: WriteOptions | undefined) => Done;
  private readonly cancel: () => void;

  /** @internal */
  constructor(
    view: View,
    isShared: boolean,
    finish: (options: WriteOptions | undefined) => Done,
    cancel: () => void,
  ) {
    super(view, isShared);
    this.finish = finish;
    this.cancel = cancel;
  }

  /** Writes the sample, and ends the loan. */
  commit(options?: WriteOptions): Done {
    if (!this.end()) throw new DdsError("PRECONDITION_NOT_MET", "the loan is over");
    return this.finish(options);
  }

  /** Ends the loan without writing, unless it has ended. */
  discard(): void {
    if (this.end()) this.cancel();
  }

  [Symbol.dispose](): void {
    this.discard();
  }
}

/** Lends memory that is not shared. `write` gets the serialized sample, which no view reaches any more. */
export function plainLoan<T, Key, View, Done>(
  view: ViewType<View>,
  type: TypeSupport<T, Key>,
  write: (bytes: Uint8Array, options: WriteOptions | undefined) => Done,
): WriteLoan<View, Done> {
  const memory = new ArrayBuffer(memorySizeFor(view, type));
  const commit = (options: WriteOptions | undefined): Done => write(sampleIn(reclaim(memory)), options);
  return new WriteLoan(viewToFill(view, memory), false, commit, () => reclaim(memory));
}

/** A sample to read in place. Other readers may see the same memory, so do not write to it. */
export class ReadLoan<View, Key> extends Loan<Readonly<View>> {
  readonly key: Key;
  readonly info: SampleInfo;
  private readonly giveBack: () => void;

  /** @internal */
  constructor(
    view: View,
    isShared: boolean,
    { key, info }: { key: Key; info: SampleInfo },
    giveBack: () => void,
  ) {
    super(view, isShared);
    this.key = key;
    this.info = info;
    this.giveBack = giveBack;
  }

  /** Ends the loan, unless it has ended. */
  return(): void {
    if (this.end()) this.giveBack();
  }

  [Symbol.dispose](): void {
    this.return();
  }
}
