export {
  createTestNetwork,
  type TestNetwork,
  type TestNetworkOptions,
  type TestWindow,
} from '../testing/network.js';
