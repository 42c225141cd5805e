import { DdsError, DomainParticipant, type ParticipantOptions } from "../dds/index.js";
import { overlay } from "../dds/internal.js";
import { Graph } from "./graph.js";
import { type RemapRule, rulesIn } from "./remapping.js";
import { writeUserData } from "./user-data.js";

/** What is left out comes from ROS's environment variables. */
export interface ContextOptions extends Omit<ParticipantOptions, "qos" | "listener"> {
  /** Such as `"humble"`. Defaults to `ROS_DISTRO`; with neither, it is told for each peer. */
  readonly distro?: string | undefined;
  /** A command line, whose `--ros-args -r from:=to` remap names. Defaults to the process's. */
  readonly args?: readonly string[] | undefined;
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
  readonly rules: readonly RemapRule[];
  /** @internal */
  readonly nodes = new Set<{ close(): Promise<void> }>();

  static async create(options: ContextOptions = {}): Promise<Context> {
    const { distro = process.env.ROS_DISTRO || undefined, args = process.argv, ...rest } = options;
    const rules = rulesIn(args);
    const { domainId, ...addressing } = fromEnvironment();
    const settings = overlay<ParticipantOptions>(
      { domainId, ...(rest.transports === undefined && addressing) },
      rest,
    );
    return new Context(
      await DomainParticipant.create({ ...settings, qos: { userData: writeUserData({ enclave: "/" }) } }),
      distro,
      rules,
    );
  }

  private constructor(
    participant: DomainParticipant,
    distro: string | undefined,
    rules: readonly RemapRule[],
  ) {
    this.participant = participant;
    this.distro = distro;
    this.rules = rules;
    this.graph = new Graph(participant, distro);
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
