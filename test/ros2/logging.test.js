import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Log } from "../../dist/runtime/ros2/generated/rcl_interfaces/msg/index.js";
import { nodeOn } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

let printed;

beforeEach(() => {
  printed = [];
  for (const method of ["log", "error"])
    vi.spyOn(console, method).mockImplementation((_, line) => printed.push(line));
  vi.stubEnv("RCUTILS_COLORIZED_OUTPUT", "0");
});

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

async function logging(args = "", options) {
  const net = new Simulation();
  const node = await nodeOn(net, "arm", {
    namespace: "/robot",
    args: `--ros-args ${args}`.trim().split(" "),
    ...options,
  });
  const rosout = async () => {
    const logs = [];
    (await nodeOn(net, "late")).createSubscription(Log, "/rosout", (log) => logs.push(log), {
      qos: "rosout",
    });
    await net.run(1000);
    return logs;
  };
  return { net, logger: node.logger, rosout };
}

const messages = () => printed.map((line) => line.split("]: ")[1]);

test("an entry goes to the console, and to a late reader of /rosout with its place", async () => {
  const { logger, rosout } = await logging();
  const { warn } = logger.child("joint");
  (function report() {
    warn("%d%% of", 50, { a: 1 }, "\0{name}\ud800");
  })();
  expect(printed).toEqual([
    expect.stringMatching(
      /^\[WARN\] \[\d{10}\.\d{9}\] \[robot\.arm\.joint\]: 50% of \{ a: 1 \} \ufffd\{name\}\ufffd$/,
    ),
  ]);
  expect(await rosout()).toMatchObject([
    {
      level: 30,
      name: "robot.arm.joint",
      function: "report",
      file: expect.stringMatching(/logging\.test\.js$/),
    },
  ]);
});

test.each([
  ["", undefined, "info error error"],
  ["", "debug", "debug info error debug error"],
  ["--log-level ERROR", "debug", "error error"],
  ["--log-level warn --log-level robot.arm.joint:=debug", undefined, "error debug error"],
  ["--log-level robot:=fatal", undefined, ""],
])("levels: %j and the option %s", async (args, logLevel, expected) => {
  const { logger } = await logging(args, { logLevel });
  for (const level of ["debug", "info", "error"]) logger[level](level);
  for (const level of ["debug", "error"]) logger.child("joint")[level](level);
  expect(messages().join(" ")).toBe(expected);
});

test("a level that does not exist is an error", async () => {
  await expect(logging("--log-level loud")).rejects.toThrow('--log-level "loud"');
  const { logger } = await logging();
  expect(() => (logger.level = "warning")).toThrow("the level must be one of");
});

test.each([
  ["--disable-stdout-logs", {}, 0, 1],
  ["--disable-rosout-logs", {}, 1, 0],
  ["", { rosout: false }, 1, 0],
])("outputs: %j %j", async (args, options, toConsole, toRosout) => {
  const { logger, rosout } = await logging(args, options);
  logger.info("a");
  expect([printed.length, (await rosout()).length]).toEqual([toConsole, toRosout]);
});

test("each place in the code is throttled by itself", async () => {
  const { net, logger } = await logging();
  for (let n = 0; n < 5; n++) {
    logger.once().info(`once${n}`);
    logger.throttle(250).info(`a${n}`);
    logger.throttle(350).info(`b${n}`);
    await net.run(100);
  }
  expect(messages().join(" ")).toBe("once0 a0 b0 a3 b4");
});

test("ROS's variables set the format, the colour and the stream", async () => {
  vi.stubEnv("RCUTILS_CONSOLE_OUTPUT_FORMAT", "{severity}\\t{short_file_name} {message} {constructor}");
  vi.stubEnv("RCUTILS_COLORIZED_OUTPUT", "1");
  vi.stubEnv("RCUTILS_LOGGING_USE_STDOUT", "1");
  (await logging()).logger.error("stop");
  expect(console.log).toHaveBeenCalledWith("%s", "\x1b[31mERROR\tlogging.test.js stop {constructor}\x1b[0m");
});
