/// <reference lib="esnext.disposable" preserve="true" />

export type { NetworkConditions, TestNetworkOptions } from "./options.js";
export { createTestNetwork, type TestNetwork } from "./test-network.js";
