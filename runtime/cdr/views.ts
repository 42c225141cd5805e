// What generated views need. A view reads and writes a sample of fixed size in place, as little-endian XCDR1.

import { misfit, rooted, within } from "./error.js";

/** The memory of a sample. Its body starts at `BODY`, so that arrays are aligned and the header fits in front. */
export type ViewMemory = DataView;

export const VIEW_BODY = 8;

/** A class of a generated `views.ts`. */
export interface ViewType<View> {
  new (memory: ViewMemory, at: number): View;
  readonly typeName: string;
  /** For each start, modulo the largest alignment: where each member begins from there, and last where the struct ends. */
  readonly offsets: readonly (readonly number[])[];
}

/** Where a member is, for a struct that starts at `at`. -1 stands for the struct's end. */
export function placeOf({ offsets }: Pick<ViewType<unknown>, "offsets">, at: number, member: number): number {
  return at + ((offsets[at % offsets.length] as readonly number[]).at(member) as number);
}

/** The error for a value that a view's member cannot take. */
export function unfit(
  { typeName }: Pick<ViewType<unknown>, "typeName">,
  member: string,
  value: unknown,
  expected: string,
): unknown {
  return rooted(within(misfit(value, expected), member), typeName);
}

/** An array of structs in a view. An array of more dimensions is one list, whose last index runs fastest. */
export class ViewList<View> implements Iterable<View> {
  readonly length: number;
  private readonly type: ViewType<View>;
  private readonly memory: ViewMemory;
  private readonly start: number;

  constructor(type: ViewType<View>, memory: ViewMemory, start: number, length: number) {
    this.type = type;
    this.memory = memory;
    this.start = start;
    this.length = length;
  }

  /** Throws a `RangeError` past either end. */
  get(index: number): View {
    const { type, start } = this;
    if (!Number.isInteger(index) || index < 0 || index >= this.length)
      throw new RangeError(`there is no element ${index} among ${this.length}`);
    // Only the first may be padded differently.
    const second = placeOf(type, start, -1);
    return new type(
      this.memory,
      index === 0 ? start : second + (index - 1) * (placeOf(type, second, -1) - second),
    );
  }

  *[Symbol.iterator](): Generator<View> {
    for (let index = 0; index < this.length; index++) yield this.get(index);
  }
}
