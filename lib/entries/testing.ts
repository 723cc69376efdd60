export { createTestNetwork, type TestNetwork } from '../testing/network.js';
