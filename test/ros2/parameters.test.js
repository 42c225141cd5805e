import { describe, expect, test, vi } from "vitest";
import {
  DescribeParameters,
  GetParameters,
  GetParameterTypes,
  SetParameters,
} from "../../dist/runtime/ros2/generated/rcl_interfaces/srv/index.js";
import { typeCheck } from "../support/compile.js";
import { codeOf, thrownBy } from "../support/dds.js";
import { nodeOn } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

const alone = (options) => nodeOn(new Simulation(), "driver", { distro: "humble", ...options });

async function driverAndClient(options) {
  const net = new Simulation();
  const driver = await nodeOn(net, "driver", { distro: "humble", ...options });
  const other = await nodeOn(net, "other");
  const call = (type, name, request) => net.finish(other.createClient(type, `/driver/${name}`).call(request));
  return { net, driver, call, client: other.createParameterClient("/driver") };
}

describe("declaring", () => {
  test.each([
    [true, undefined, 1, true],
    [3, "integer", 2, 3n],
    [2n ** 60n, undefined, 2, 2n ** 60n],
    [0.5, undefined, 3, 0.5],
    [2, "double", 3, 2],
    ["é", undefined, 4, "é"],
    [Uint8Array.of(1, 255), undefined, 5, Uint8Array.of(1, 255)],
    [[true, false], undefined, 6, [true, false]],
    [[1, 2], "integer[]", 7, [1n, 2n]],
    [[1, 2.5], undefined, 8, [1, 2.5]],
    [[], "string[]", 9, []],
  ])("%o of type %s is ROS's type %i", async (initial, type, number, remote) => {
    const { net, driver, client, call } = await driverAndClient();
    expect(driver.declareParameter("p", initial, { type }).value).toEqual(initial);
    expect((await call(GetParameterTypes, "get_parameter_types", { names: ["p"] })).types[0]).toBe(number);
    expect(await net.finish(client.get("p"))).toEqual(remote);
  });

  test.each([
    [1, {}, "needs a type"],
    [[], {}, "needs a type"],
    [undefined, {}, "needs a type"],
    [1.5, { type: "integer" }, "is of type integer, and cannot have the default 1.5"],
    [{ a: 1 }, {}, "ROS has no such type"],
    [[1.5, "a"], {}, "ROS has no such type"],
    [3, { type: "double", range: [0, 2] }, "must be from 0 to 2, not 3"],
    [1, { type: "integer", range: [0, 2.5] }, "must be whole"],
    ["a", { range: [0, 2] }, "has no range"],
    [0.5, { step: 1 }, "needs a range"],
    [0.5, { readonly: true }, "readonly is unknown"],
    [0.5, { validate: () => "too slow" }, "cannot be 0.5: too slow"],
  ])("%o with %o is refused", async (initial, options, text) => {
    const node = await alone();
    expect(thrownBy(() => node.declareParameter("p", initial, options))).toMatchObject(
      codeOf("BAD_PARAMETER", text),
    );
    expect(node.parameters.has("p")).toBe(false);
  });

  test("a value that is kept or changed is not the parameter's", async () => {
    const [node, initial] = [await alone(), ["a"]];
    const names = node.declareParameter("names", initial);
    initial.push("b");
    expect(() => names.value.push("c")).toThrow(TypeError);
    expect(names.value).toEqual(["a"]);
    expect(() => node.declareParameter("names", initial)).toThrow("already declared");
  });

  test("values have their types", () => {
    const program = `
      import type { Node, ParameterValue } from "idl2ts/ros2";
      declare const node: Node;
      type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
      const is = <A>() => <B>(_: { value: B }, ..._same: Same<A, B> extends true ? [] : [never]) => {};
      is<number>()(node.declareParameter("a", 0.5, { type: "double", range: [0, 2], validate: (v) => v.toFixed() !== "1" }));
      is<boolean>()(node.declareParameter("a", true, { onChange: (v) => v satisfies boolean }));
      is<string>()(node.declareParameter("a", "x"));
      is<bigint>()(node.declareParameter("a", 1n));
      is<bigint>()(node.declareParameter("a", 1n, { type: "integer" }));
      is<readonly string[]>()(node.declareParameter("a", ["x"]));
      is<readonly number[]>()(node.declareParameter("a", [], { type: "double[]" }));
      is<string | undefined>()(node.declareParameter("a", undefined, { type: "string" }));
      is<ParameterValue | undefined>()(node.declareParameter("a", 1, { type: "any" }));
      // @ts-expect-error
      node.declareParameter("a", "x", { type: "double" });
      // @ts-expect-error
      node.declareParameter("a", "x", { validate: async () => true });`;
    expect(() =>
      typeCheck(new Map([["main.ts", program]]), { types: ["node"], lib: ["esnext"] }),
    ).not.toThrow();
  });
});

describe("setting", () => {
  test.each([
    [{ type: "double", range: [0, 1], step: 0.1 }, [0, 0.1 + 0.2, 1], [0.25, -0.1, NaN, Infinity]],
    [{ type: "integer", range: [0, 7], step: 3 }, [0, 3, 6, 7], [1, 8, 1.5, "3"]],
    [{ type: "integer", range: [0, Infinity] }, [2 ** 53 - 1], [-1, 2n ** 53n]],
    [{ type: "double", range: [-Infinity, 0] }, [-Infinity, -1e300], [1e-300, Infinity]],
  ])("%o takes %o and no other", async (options, good, bad) => {
    const parameter = (await alone()).declareParameter("p", 0, options);
    for (const value of good) parameter.value = value;
    for (const value of bad) expect(() => (parameter.value = value)).toThrow("parameter p ");
    expect(parameter.value).toBe(good.at(-1));
  });

  test("callbacks run before, on and after a change, which is whole or not at all", async () => {
    const node = await alone();
    const onChange = vi.fn();
    const [low, high] = ["low", "high"].map((name, n) =>
      node.declareParameter(name, n, { type: "integer", onChange }),
    );
    const seen = [];
    node.parameters.beforeSet(
      (changes) =>
        void (changes.has("low") && !changes.has("high") && changes.set("high", changes.get("low") + 1)),
    );
    node.parameters.validate((changes) => changes.get("low") < changes.get("high") || "out of order");
    const stop = node.parameters.onChange((changes) => seen.push([...changes]));
    low.value = 5;
    expect(() => node.parameters.set({ low: 9, high: 8 })).toThrow("out of order");
    stop();
    low.value = 5;
    expect([low.value, high.value]).toEqual([5, 6]);
    expect(seen).toEqual([
      [
        ["low", 5],
        ["high", 6],
      ],
    ]);
    expect(onChange.mock.calls.slice(0, 2)).toEqual([
      [5, 0],
      [6, 1],
    ]);
  });

  test.each([
    [async () => false, "returned a promise"],
    [() => ({ successful: false }), "must return a reason"],
    [() => false, "the node refused it"],
    [() => JSON.parse("?"), "JSON"],
    [(node) => node.parameters.set({ use_sim_time: true }), "use onChange"],
  ])("a callback that does not plainly accept refuses: %s", async (validate, text) => {
    const node = await alone();
    const speed = node.declareParameter("speed", 0.5);
    node.parameters.validate(() => validate(node));
    expect(() => (speed.value = 1)).toThrow(text);
    expect(speed.value).toBe(0.5);
  });
});

describe("from another node", () => {
  test("a client sets, reads, describes and follows", async () => {
    const { net, driver, client } = await driverAndClient();
    const speed = driver.declareParameter("speed", 0.5, { range: [0, 2], description: "m/s" });
    const count = driver.declareParameter("count", 1, { type: "integer" });
    driver.declareParameter("port", undefined, { type: "string" });
    driver.declareParameter("id", "a", { readOnly: true });
    const seen = [];
    client.onChange((changes) => seen.push(Object.fromEntries(changes)));
    await net.run(1000);
    await net.finish(client.set({ speed: 2, count: 2 }));
    await expect(net.finish(client.set({ count: 3, speed: 3 }))).rejects.toThrow(
      "parameter speed must be from 0 to 2, not 3",
    );
    await expect(net.finish(client.set({ id: "b" }))).rejects.toThrow("parameter id is read-only");
    await expect(net.finish(client.set({ count: 4, sped: 1 }))).rejects.toThrow(
      "parameter sped is not declared by /driver",
    );
    await expect(net.finish(client.get("sped"))).rejects.toThrow("not declared");
    driver.parameters.undeclare("port");
    await net.run(100);
    expect([speed.value, count.value]).toEqual([2, 2]);
    expect(seen).toStrictEqual([{ speed: 2, count: 2n }, { port: undefined }]);
    expect(await net.finish(client.describe("speed"))).toMatchObject({
      type: "double",
      range: [0, 2],
      description: "m/s",
    });
  });

  test("the services answer as ROS's do", async () => {
    const { driver, call } = await driverAndClient();
    driver.declareParameter("speed", 0.5);
    driver.declareParameter("free", "a", { type: "any" });
    expect(await call(GetParameters, "get_parameters", { names: ["speed", "none"] })).toEqual({ values: [] });
    expect(await call(DescribeParameters, "describe_parameters", { names: ["none"] })).toEqual({
      descriptors: [],
    });
    const parameters = [
      { name: "speed", value: { type: 2, integer_value: 1n } },
      { name: "speed", value: { type: 0 } },
      { name: "speed", value: { type: 3, double_value: 1 } },
      { name: "free", value: { type: 0 } },
    ];
    const { results } = await call(SetParameters, "set_parameters", { parameters });
    expect(results.map(({ successful }) => successful)).toEqual([false, false, true, true]);
    expect(results[0].reason).toContain("as in 1.0");
    expect(driver.parameters.list()).toEqual(["speed", "use_sim_time"]);
  });

  test.each([
    [{}, "a a.b a.b.c ab use_sim_time"],
    [{ depth: 1 }, "a ab use_sim_time"],
    [{ prefixes: ["a"] }, "a a.b a.b.c"],
    [{ prefixes: ["a"], depth: 1 }, "a a.b"],
  ])("listing with %j", async (options, names) => {
    const { net, driver, client } = await driverAndClient();
    for (const name of ["ab", "a.b.c", "a.b", "a"]) driver.declareParameter(name, true);
    expect((await net.finish(client.list(options))).join(" ")).toBe(names);
  });

  test("undeclared parameters need the node's leave", async () => {
    const { net, driver, client } = await driverAndClient({ allowUndeclaredParameters: true });
    expect(await net.finish(client.get("extra"))).toBe(undefined);
    await net.finish(client.set({ extra: 2n }));
    expect(driver.parameters.get("extra")).toBe(2n);
    const strict = await alone();
    expect(() => strict.parameters.set({ extra: 1 })).toThrow("parameter extra is not declared");
  });

  test("one timeout covers a node that offers no services", async () => {
    const { net, client } = await driverAndClient({ parameterServices: false });
    await expect(net.finish(client.set({ a: 1 }, { timeout: 500 }))).rejects.toMatchObject({
      code: "TIMEOUT",
    });
  });

  test("a program's own service takes the place of the standard one", async () => {
    const { net, driver, client } = await driverAndClient();
    driver.createService(GetParameters, "~/get_parameters", () =>
      GetParameters.Response.create({ values: [{ type: 4, string_value: "own" }] }),
    );
    await net.run(1000);
    expect(await net.finish(client.get("use_sim_time"))).toBe("own");
  });
});
