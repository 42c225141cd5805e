// A node in C++ sends whatever bytes its strings hold.

import { describe, expect, test } from "vitest";
import { describedTypeOf } from "../support/described.js";
import { rosTypesOf, Text } from "../support/ros.js";

const { Bounded, Raw } = (
  await rosTypesOf({ "test_msgs/msg/Bounded.msg": "string<=6 data", "test_msgs/msg/Raw.msg": "uint8[] data" })
).test_msgs.msg;

/** A message with a string's layout, and a byte for each character of `text`. */
const raw = (text) => ({ data: Buffer.from(`${text}\0`, "latin1") });
const LONG = "x".repeat(100);

describe.each([
  ["generated", Text],
  ["described", describedTypeOf(Text)],
])("a %s codec", (_, type) => {
  test.each([
    ["Latin-1", "95\xb0C", "95\ufffdC"],
    ["a stray byte between characters", "\xc3\xa9\xff\xf0\x9f\x98\x80", "é\ufffd😀"],
    ["a character that is cut off", "a\xe2\x82", "a\ufffd"],
    ["an encoded surrogate", "\xed\xa0\x80", "\ufffd\ufffd\ufffd"],
    ["a long string", `${LONG}\xb0${LONG}`, `${LONG}\ufffd${LONG}`],
  ])("mends %s, in the ros2 dialect alone", (_, sent, data) => {
    const sample = Raw.encode(raw(sent));
    expect(type.decode(sample)).toEqual({ data });
    // Afterwards, so that it would show if the mended string were remembered.
    for (const dialect of ["xtypes", "fastcdr"])
      expect(() => type.decode(sample, { dialect })).toThrow("not valid UTF-8");
  });

  test("leaves valid UTF-8 as it is", () => {
    const data = "\ufeffé\ufffd😀";
    expect(type.decode(Text.encode({ data }))).toEqual({ data });
  });
});

test.each([
  ["95\xb0C", "95\ufffdC"],
  ["195\xb0C", "195?C"],
  ["\xc3\xa9\xff\xff\xff\xff", "é????"],
])("a mended string stays within its bound: %#", (sent, data) => {
  const message = Bounded.decode(Raw.encode(raw(sent)));
  expect(message).toEqual({ data });
  expect(Bounded.decode(Bounded.encode(message))).toEqual({ data });
});

test("a string that was sent over its bound is still refused", () => {
  expect(() => Bounded.decode(Raw.encode(raw("12345\xb0C")))).toThrow("bound");
});
