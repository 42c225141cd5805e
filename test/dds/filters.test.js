import { expect, test } from "vitest";
import { codeOf, join, numbers, RELIABLE, thrownBy, typesOf } from "../support/dds.js";
import { Simulation } from "../support/simulation.js";

const { Item } = await typesOf(`
  enum Mode { IDLE, BUSY };
  struct Point { float x; double y; };
  union Either switch (Mode) { case IDLE: long count; case BUSY: string task; };
  struct Base { @key long n; };
  struct Item : Base { string name; Mode mode; boolean on; uint64 big; Point at; sequence<Point> path; short grid[2][2]; @optional long extra; Either either; char letter; };`);

const ITEMS = [
  { name: "alpha", at: { x: 0.1, y: 1 }, big: 2n ** 63n + 1n, extra: 5, letter: "a" },
  {
    name: "it's",
    mode: 1,
    on: true,
    path: [{ y: 1 }, { y: 7 }],
    big: 2n ** 63n,
    either: { case: "task", value: "dig" },
    letter: "b",
  },
  {
    name: "a_b%",
    at: { y: 2 },
    grid: [
      [0, 0],
      [0, -3],
    ],
    extra: 9,
    letter: "c",
  },
].map((item, n) => Item.create({ ...item, n }));

async function filled() {
  const net = new Simulation();
  const host = await join(net, { type: Item });
  const writer = host.writer({ durability: "transient-local" });
  await net.finish(Promise.all(ITEMS.map((item) => writer.write(item))));
  const readerOf = (topic) =>
    host.participant.createDataReader(topic, { qos: { ...RELIABLE, durability: "transient-local" } });
  const filtered = (...args) => host.participant.createContentFilteredTopic("some", host.topic, ...args);
  return { net, writer, filtered, readerOf, reader: readerOf(host.topic) };
}

test.each([
  ["", [], [0, 1, 2]],
  ["n > %0", ["0"], [1, 2]],
  ["%1 <= n and n != %0", [2, 0], [0, 1]],
  ["n = 0 OR n = 1 AND on = FALSE", [], [0]],
  ["NOT (n = 0 OR n = 0x2)", [], [1]],
  ["n BETWEEN 1 AND %0 AND on = true", ["2"], [1]],
  ["n NOT BETWEEN 1 AND 1", [], [0, 2]],
  ["name = 'it''s'", [], [1]],
  ["name = %0 OR name = %1", ["alpha", "'it''s'"], [0, 1]],
  ["name = %0", ["x' OR n >= '0"], []],
  ["name LIKE 'a%a'", [], [0]],
  ["name LIKE %0", ["a\\_b_"], [2]],
  ["name NOT LIKE '%' OR letter > 'b'", [], [2]],
  ["name MATCH 'a*'", [], [0, 2]],
  ["name match 'alph,ALPHA,lpha,a%,a____'", [], []],
  ["name MATCH '?t''s,a[k-m]*a'", [], [0, 1]],
  ["name MATCH %0 OR letter MATCH %1", ["x,alpha", "'[!ab]'"], [0, 2]],
  ["name NOT MATCH '*a,*s'", [], [2]],
  ["NOT either.task MATCH 'x*'", [], [1]],
  ["'alpha' MATCH name", [], [0]],
  ["mode = BUSY OR 'BUSY' = mode OR mode = %0", ["Mode::BUSY"], [1]],
  ["big = 9223372036854775809", [], [0]],
  ["at.x = 0.1 OR at.y = n", [], [0, 2]],
  ["path[1].y >= 7e0 OR grid[1][1] = -3", [], [1, 2]],
  ["NOT extra = 5", [], [2]],
  ["either.task = 'dig' AND either._d = BUSY", [], [1]],
])("%j with %j", async (expression, parameters, expected) => {
  const { net, filtered, readerOf, reader } = await filled();
  const some = readerOf(filtered(expression, parameters));
  await net.run(10);
  expect(numbers(some.take())).toEqual(expected);
  expect(numbers(reader.take({ condition: reader.createQueryCondition(expression, parameters) }))).toEqual(
    expected,
  );
});

test.each([
  ["nmae = 'a'", "column 1: Item has no member nmae; it has n, name,"],
  ["at.z = 1", "at has no member z"],
  ["at = 1", "at is a struct"],
  ["n = 'a'", "column 5: expected a number, found 'a'"],
  ["name = n", "name is a string, but n is a number"],
  ["name = alpha", "has no member alpha"],
  ["mode = LAZY", "expected one of IDLE, BUSY"],
  ["n LIKE 1", "LIKE is for strings"],
  ["n MATCH '1*'", "MATCH is for strings"],
  ["name MATCH", "expected a member, a value or a parameter, found the end"],
  ["name NOT = 'a'", "expected BETWEEN, LIKE or MATCH"],
  ["grid[2][0] = 1", "grid has only 2 elements"],
  ["n = %0", "no parameter for %0"],
  ["n = ", "column 4: expected a member, a value or a parameter, found the end"],
  ["(n = 1", "expected ), found the end"],
  ['name = "a"', "single quotes"],
  ["1 = 1", "a member is needed"],
  ["n = 1; process.exit()", "unexpected ;"],
  ["constructor.name = 'a'", "has no member constructor"],
  [`${"(".repeat(10_000)}n = 1`, "nested more than 100 deep"],
  ["n = 1 ORDER BY n", "only a query condition"],
])("%.30s is refused", async (expression, text) => {
  const { filtered } = await filled();
  expect(thrownBy(() => filtered(expression))).toMatchObject(codeOf("BAD_PARAMETER", text));
});

test("MATCH takes a comma that is escaped or in brackets as itself, and is still free as a name", async () => {
  const { Game } = await typesOf(`
    enum Kind { FRIENDLY, MATCH };
    struct Game { @key long n; string match; Kind kind; };`);
  const net = new Simulation();
  const host = await join(net, { type: Game });
  const [writer, reader] = [host.writer(), host.reader()];
  await net.run(10);
  for (const [n, match] of ["a,b", "a", "", "a/b"].entries()) await writer.write({ n, match, kind: n % 2 });
  await net.run(10);
  const query = reader.createQueryCondition("match MATCH %0", [""]);
  const found = ["a,b", "a\\,b", "a[,/]b", "a,", "a*"].map((pattern) => {
    query.setQueryParameters([pattern]);
    return numbers(reader.read({ condition: query }));
  });
  expect(found).toEqual([[1], [0], [0, 3], [1, 2], [0, 1, 3]]);
  const named = reader.createQueryCondition("kind = MATCH AND NOT match = 'a' ORDER BY match");
  expect(numbers(reader.read({ condition: named }))).toEqual([3]);
});

test("parameters can change, and a query can order its result", async () => {
  const { net, writer, filtered, readerOf, reader } = await filled();
  const topic = filtered("n = %0", ["0"]);
  const some = readerOf(topic);
  const query = reader.createQueryCondition("n > %0 ORDER BY name, n", ["5"]);
  await net.run(10);
  expect([
    thrownBy(() => topic.setExpressionParameters(["x"])).code,
    topic.getExpressionParameters(),
    query.getTriggerValue(),
  ]).toEqual(["BAD_PARAMETER", ["0"], false]);
  topic.setExpressionParameters(["2"]);
  query.setQueryParameters(["-1"]);
  expect(numbers(reader.take({ condition: query }))).toEqual([2, 0, 1]);
  await net.finish(Promise.all(ITEMS.map((item) => writer.write(item))));
  expect(numbers(some.take())).toEqual([0, 2]);
});
