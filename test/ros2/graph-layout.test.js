import { expect, test } from "vitest";
import { typesOf } from "../support/dds.js";
import { nodeOn } from "../support/ros.js";
import { Simulation } from "../support/simulation.js";

/** A peer that knows one layout of the graph, as a real one does. */
async function peerWith(net, gidSize, userData = "") {
  const { Info } = await typesOf(`
    @final struct Gid { octet data[${gidSize}]; };
    @final struct Entry { string space; string name; sequence<Gid> readers; sequence<Gid> writers; };
    @final struct Info { Gid gid; sequence<Entry> nodes; };`);
  const participant = await net.participant();
  // Peers of different layouts misread each other, which would be warnings.
  participant.subscribeToEvents();
  const topic = participant.createTopic("ros_discovery_info", Info, {
    typeName: "rmw_dds_common::msg::dds_::ParticipantEntitiesInfo_",
    typeInformation: false,
    qos: { reliability: "reliable", durability: "transient-local", userData: Buffer.from(userData) },
  });
  const reader = participant.createDataReader(topic, { qos: { history: "all" } });
  const own = { gid: { data: new Uint8Array(gidSize).fill(1, 0, 16) }, nodes: [] };
  return {
    announce: () => participant.createDataWriter(topic).write(own),
    names: () => reader.take().flatMap(({ data }) => data?.nodes.map(({ name }) => name) ?? []),
  };
}

test.each(["humble", "jazzy", "noetic", undefined])(
  "each peer gets its own layout when we are %s",
  async (distro) => {
    const net = new Simulation();
    const peers = [
      await peerWith(net, 24),
      await peerWith(net, 16, "typehash=RIHS01_0;"),
      await peerWith(net, 16),
    ];
    await nodeOn(net, "arm", { distro });
    await net.run(100);
    // The last announces no hashes, and shows its layout only by using it.
    for (const peer of peers) void peer.announce();
    await net.run(100);
    expect(peers.map((peer) => peer.names().at(-1))).toEqual(["arm", "arm", "arm"]);
  },
);
