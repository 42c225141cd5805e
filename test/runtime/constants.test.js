import { enumName } from "idl2ts/cdr";
import { expect, test } from "vitest";
import { generate, tryCompile, typeCheck } from "../support/compile.js";

const ROS = {
  "p/msg/Marker.msg": "int32 ARROW=0\nint32 CUBE=1\nstring NAME='x'\nstring[] tags",
  "p/msg/Object.msg": "int32 ONE=1",
  "p/srv/Go.srv": "uint8 FAST=2\nuint8 pace\n---\nint64 DONE=3\nint64 state",
};

test("a ROS message has its constants, and its module of them stays", async () => {
  const { msg, srv } = (await generate(ROS)).p;
  expect(msg.Marker).toMatchObject({ ARROW: 0, CUBE: 1, NAME: "x", typeName: "p::msg::Marker" });
  expect(msg.Marker.descriptor.members).toHaveLength(1);
  expect([msg.Marker_Constants.CUBE, msg.Object.ONE]).toEqual([1, 1]);
  expect([srv.Go.Request.FAST, srv.Go.Response.DONE]).toEqual([2, 3n]);
});

test("a constant never hides a member of TypeSupport", async () => {
  const { S, S_Constants } = await generate(
    "module S_Constants { const long encode = 1; }; struct S { octet x; };",
  );
  expect([S.encode({ x: 7 }).includes(7), S_Constants.encode]).toEqual([true, 1]);
});

test("enumName gives the name of a value", async () => {
  const { Color, Wide } = await generate(
    "enum Color { RED, @value(-4) GREEN }; @bit_bound(64) bitmask Wide { @position(40) FAR };",
  );
  expect([0, -4, 9].map((value) => enumName(Color, value))).toEqual(["RED", "GREEN", undefined]);
  expect(enumName(Wide, 1n << 40n)).toBe("FAR");
});

test("constants and names have exact types", async () => {
  const { files } = await tryCompile({
    ...ROS,
    "a.idl": "enum Color { RED, GREEN }; const Color GO = GREEN;",
  });
  const program = `
    import { enumName, type TypeSupport } from "idl2ts/cdr";
    import { Color, GO, p } from "./index.js";
    declare const color: Color, anything: number;
    export const exact: [1, 2, 1] = [p.msg.Marker.CUBE, p.srv.Go.Request.FAST, GO];
    export const known: "RED" | "GREEN" = enumName(Color, color);
    declare const valueOf: <T>(type: TypeSupport<T>) => T;
    valueOf(p.msg.Marker).tags.push("a message with constants is inferred as itself");
    // @ts-expect-error
    export const unknown: string = enumName(Color, anything);`;
  expect(() => typeCheck(new Map([...files, ["main.ts", program]]))).not.toThrow();
});
