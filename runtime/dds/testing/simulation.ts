import { prefixOf } from "../../rtps/guid.js";
import { type Link, TransportSetupError } from "../../transport/transport.js";
import { UdpLink, type UdpSettings } from "../../transport/udp-link.js";
import type { Member, SimulatedTransport } from "../simulated-transport.js";
import { Medium } from "./medium.js";
import { SimulatedHost } from "./simulated-host.js";

const HOSTS_IN_A_SUBNET = 254;
const USUAL_LINK = "10.0.0";
const USUAL_SETTINGS: UdpSettings = { localhostOnly: false, interfaces: [], peers: [], multicast: true };

/** An IP network in memory, on whose hosts participants run the real UDP transport. */
export class Simulation extends Medium {
  readonly hosts: SimulatedHost[] = [];
  private readonly hostsByPrefix = new Map<string, SimulatedHost>();
  private readonly members: Member[] = [];
  private isClosed = false;

  /** A new host, with addresses by the names of their interfaces, or else with one on the link that all such share. */
  host(addresses?: Readonly<Record<string, string>>): SimulatedHost {
    const index = this.hosts.length;
    const host = new SimulatedHost(this, this.hosts, index + 1);
    const usual = `10.0.${Math.floor(index / HOSTS_IN_A_SUBNET)}.${(index % HOSTS_IN_A_SUBNET) + 1}`;
    if (addresses === undefined) host.addAddress("eth0", usual, USUAL_LINK);
    for (const [name, address] of Object.entries(addresses ?? {})) host.addAddress(name, address);
    this.hosts.push(host);
    return host;
  }

  hostOf({ guid }: Member): SimulatedHost | undefined {
    return this.hostsByPrefix.get(prefixOf(guid));
  }

  /** Puts each participant on a host of its own, unless one is given. */
  transport(given?: SimulatedHost, settings: Partial<UdpSettings> = {}): SimulatedTransport {
    return {
      name: "simulation",
      clock: this.clock,
      open: async (participant): Promise<Link> => {
        if (this.isClosed) throw new TransportSetupError("the test network is closed");
        const host = given ?? this.host();
        this.hostsByPrefix.set(participant.prefix, host);
        return UdpLink.open({ ...USUAL_SETTINGS, ...settings }, participant, host);
      },
      adopt: (member) => void this.members.push(member),
    };
  }

  /** Closes its participants, with the time that their writers need to linger. */
  async close(timeout: number): Promise<void> {
    this.isClosed = true;
    // Some may be half made.
    await this.clock.advance(0);
    await this.clock.finish(Promise.all(this.members.map((member) => member.close())), timeout);
  }
}
