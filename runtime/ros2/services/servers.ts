import type { DataReader, DataWriter, Guid } from "../../dds/index.js";
import { type EndpointData, type GuidPrefix, prefixOf, vendorOf } from "../../dds/internal.js";
import { readUserData } from "../user-data.js";

/** That of ROS's profile for services. */
const USUAL_DEPTH = 10;

/** The same for the two endpoints of a server. */
const serverOf = (endpoint: EndpointData): string =>
  `${prefixOf(endpoint.guid)} ${readUserData(endpoint, "serviceid")}`;

const isAt = (guid: Guid, participant: GuidPrefix | undefined): boolean =>
  participant === undefined || prefixOf(guid) === participant;

/** What a call needs to know of the servers. */
interface Survey {
  readonly endpoints: readonly Guid[];
  /** How many requests can wait without one being dropped, here or at any server. */
  readonly depth: number;
}

/** What a client knows of its servers: of all, or of those in one participant. */
export class Servers<Request, Response> {
  private readonly requests: DataWriter<Request>["local"];
  private readonly replies: DataReader<Response>["local"];
  private known: Survey | undefined = undefined;

  constructor(writer: DataWriter<Request>, reader: DataReader<Response>) {
    this.requests = writer.local;
    this.replies = reader.local;
  }

  /** Whether one has matched both our requests and its replies. */
  isAvailable(participant?: GuidPrefix): boolean {
    const listening = new Set(this.requests.mutualMatches().map(serverOf));
    return this.replies
      .mutualMatches()
      .some((endpoint) => isAt(endpoint.guid, participant) && listening.has(serverOf(endpoint)));
  }

  /** Undefined while none is available. It is worked out once for all the calls until discovery has news. */
  survey(): Survey | undefined {
    if (this.known !== undefined || !this.isAvailable()) return this.known;
    return (this.known = { endpoints: this.endpoints(), depth: this.leastDepth() });
  }

  forgetSurvey(): void {
    this.known = undefined;
  }

  /** Their endpoints at present. A server that comes later does not get the requests that are sent now. */
  endpoints(participant?: GuidPrefix): Guid[] {
    return [...this.requests.matched(), ...this.replies.matched()]
      .map(({ data }) => data.guid)
      .filter((guid) => isAt(guid, participant));
  }

  /** The endpoints of those that can still reply. One that is closing has stopped reading, and a recorder only reads. */
  answering(): Set<Guid> {
    const writers = this.replies.matched().map(({ data }) => data);
    const servers = new Set(writers.map(serverOf));
    const readers = this.requests.matched().filter(({ data }) => servers.has(serverOf(data)));
    return new Set([...writers.map(({ guid }) => guid), ...readers.map(({ data }) => data.guid)]);
  }

  private leastDepth(): number {
    const { history } = this.requests.qos;
    let least = history === "all" ? Infinity : history;
    for (const { peer, data } of this.requests.matched()) {
      const depth = vendorOf(peer.data).announcesHistory ? data.qos.history : USUAL_DEPTH;
      if (depth === "all" || depth >= least) continue;
      if (this.replies.matched().some((writer) => serverOf(writer.data) === serverOf(data))) least = depth;
    }
    return least;
  }
}
