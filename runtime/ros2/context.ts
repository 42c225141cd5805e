import { DdsError, DomainParticipant, type ParticipantOptions } from "../dds/index.js";
import { checkValue, findSimulated, FLAG, overlay } from "../dds/internal.js";
import { parseArguments, type RosArguments } from "./arguments.js";
import { Graph } from "./graph.js";
import type { NodeOverride } from "./parameters/overrides.js";
import { HANDLES_SIGNALS_BY_DEFAULT, leaveOnSignals } from "./signals.js";
import { writeUserData } from "./user-data.js";
import { warn } from "./warn.js";

/** What is left out comes from ROS's environment variables. */
export interface ContextOptions extends Omit<ParticipantOptions, "qos" | "listener"> {
  /** Such as `"humble"`. Defaults to `ROS_DISTRO`; with neither, it is told for each peer. */
  readonly distro?: string | undefined;
  /** A command line, whose `--ros-args` remap names, set parameters and steer logging. Defaults to the process's. */
  readonly args?: readonly string[] | undefined;
  /** Leave the graph at once when Ctrl-C or SIGTERM ends the process. On by default, except under Deno. */
  readonly handleSignals?: boolean | undefined;
}

function fromEnvironment(): Pick<ParticipantOptions, "domainId" | "localhostOnly" | "peers"> {
  const {
    ROS_DOMAIN_ID: domain = "",
    ROS_LOCALHOST_ONLY,
    ROS_AUTOMATIC_DISCOVERY_RANGE,
    ROS_STATIC_PEERS = "",
  } = process.env;
  if (!/^\s*\d*\s*$/.test(domain) || Number(domain) > 232) {
    throw new DdsError(
      "BAD_PARAMETER",
      `ROS_DOMAIN_ID must be a whole number from 0 to 232, not ${JSON.stringify(domain)}`,
    );
  }
  const localhostOnly =
    ROS_LOCALHOST_ONLY === "1" || /^(LOCALHOST|OFF)$/.test(ROS_AUTOMATIC_DISCOVERY_RANGE ?? "");
  return {
    domainId: Number(domain),
    localhostOnly,
    peers: ROS_STATIC_PEERS.split(";").filter((peer) => peer !== ""),
  };
}

/** One DDS participant, which any number of nodes can share. */
export class Context {
  /** For its events and counters, and for plain DDS topics. */
  readonly participant: DomainParticipant;
  readonly graph: Graph;
  readonly distro: string | undefined;
  /** @internal */
  readonly args: RosArguments;
  /** @internal */
  readonly overrides: readonly NodeOverride[];
  /** @internal */
  readonly nodes = new Set<{ close(): Promise<void> }>();

  static async create(options: ContextOptions = {}): Promise<Context> {
    const {
      distro = process.env.ROS_DISTRO || undefined,
      args = process.argv,
      handleSignals = HANDLES_SIGNALS_BY_DEFAULT,
      ...rest
    } = options;
    checkValue(handleSignals, FLAG, "options.handleSignals");
    const parsed = parseArguments(args);
    for (const argument of parsed.unsupported)
      warn(`the ROS argument ${argument} is not supported, and has no effect`);
    const overrides =
      parsed.parameters.length === 0
        ? []
        : (await import("./parameters/override-sources.js")).readOverrides(parsed.parameters);
    const { domainId, ...addressing } = fromEnvironment();
    const settings = overlay<ParticipantOptions>(
      { domainId, ...(rest.transports === undefined && addressing) },
      rest,
    );
    return new Context(
      await DomainParticipant.create({
        ...settings,
        qos: { userData: writeUserData({ enclave: parsed.enclave ?? "/" }) },
      }),
      distro,
      parsed,
      overrides,
      handleSignals && findSimulated(rest.transports) === undefined,
    );
  }

  private constructor(
    participant: DomainParticipant,
    distro: string | undefined,
    args: RosArguments,
    overrides: readonly NodeOverride[],
    handlesSignals: boolean,
  ) {
    this.participant = participant;
    this.distro = distro;
    this.args = args;
    this.overrides = overrides;
    this.graph = new Graph(participant);
    if (handlesSignals) participant.local.afterClose = leaveOnSignals();
  }

  /** Closes its nodes too. */
  async close(): Promise<void> {
    await Promise.all([...this.nodes].map((node) => node.close()));
    await this.participant.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
