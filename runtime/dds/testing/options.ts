import type { Rule } from "../../engine/checks.js";

/** How packets fare between participants. What is left out stays as it is. */
export interface NetworkConditions {
  /** The chance, from 0 to 1, that an IP packet is lost; 0 at first. */
  readonly loss?: number | undefined;
  /** Milliseconds each way, or a range to draw them from, which reorders packets; 0.1 at first. */
  readonly delay?: number | readonly [least: number, most: number] | undefined;
  /** The megabits a second that each participant can send; `Infinity` at first. */
  readonly rate?: number | undefined;
}

export interface TestNetworkOptions extends NetworkConditions {
  /** Decides which packets are lost, and their delays; 1 by default. */
  readonly seed?: number | undefined;
}

const isSpan = (value: unknown): value is number => Number.isFinite(value) && (value as number) >= 0;

/** Virtual time never runs out of things to do, so a span of it must have an end. */
export const SPAN: Rule = ["a finite number of milliseconds, 0 or more", isSpan];

export const CONDITION_RULES: Readonly<Record<keyof NetworkConditions, Rule>> = {
  loss: ["a number from 0 to 1", (value): boolean => isSpan(value) && value <= 1],
  delay: [
    "a finite number of milliseconds, 0 or more, or two as [least, most]",
    (value): boolean =>
      Array.isArray(value)
        ? value.length === 2 && isSpan(value[0]) && isSpan(value[1]) && value[0] <= value[1]
        : isSpan(value),
  ],
  rate: ["a number of megabits a second above 0", (value): boolean => typeof value === "number" && value > 0],
};

export const OPTION_RULES: Readonly<Record<keyof TestNetworkOptions, Rule>> = {
  ...CONDITION_RULES,
  seed: ["a whole number", Number.isSafeInteger],
};
