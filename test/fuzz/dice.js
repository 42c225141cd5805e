import { randomFrom } from "../support/simulation.js";

/** The choices of one case. They depend only on its number. */
export class Dice {
  constructor(number) {
    this.next = randomFrom(Math.imul(number, 0x2c1b3c6d));
  }

  below(end) {
    return Math.floor(this.next() * end);
  }

  chance(probability) {
    return this.next() < probability;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** Calls one of the functions. */
  oneOf(...choices) {
    return this.pick(choices)();
  }

  /** From 1 to `most`, and mostly small. */
  few(most) {
    return 1 + Math.floor(this.next() ** 3 * most);
  }

  list(most, make) {
    return Array.from({ length: this.few(most) }, (_, index) => make(index));
  }
}
