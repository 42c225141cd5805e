import type { Context } from "../context.js";
import type { Log } from "../generated/rcl_interfaces/msg/index.js";
import type { Publisher } from "../publisher.js";
import { nanosecondsIn, toTime } from "../time/time.js";
import { printLog } from "./console-output.js";
import { LOG_LEVELS } from "./levels.js";
import { Logger } from "./logger.js";

/** A ROS string holds no NUL and no half of a surrogate pair, and logging must never fail. */
const sendable = (text: string): string => text.replace(/\0|\p{Cs}/gu, "\ufffd");

/** As in ROS, entries bear the system's time, in a simulation too. */
export function nodeLogger(fullName: string, context: Context, rosout: Publisher<Log> | undefined): Logger {
  const { clock } = context.participant.local.engine.turns;
  return new Logger(fullName.slice(1).replaceAll("/", "."), {
    levels: context.args.logLevels,
    lastPassed: new Map(),
    now: () => clock.now(),
    write(name, level, text, site): void {
      const log: Log = {
        stamp: toTime(nanosecondsIn(clock.epoch() + clock.now())),
        level: 10 * (LOG_LEVELS.indexOf(level) + 1),
        name: sendable(name),
        msg: sendable(text),
        ...site,
      };
      if (context.args.logsToConsole) printLog(log);
      rosout?.publish(log).catch(() => {});
    },
  });
}
