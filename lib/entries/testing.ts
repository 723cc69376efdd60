/** `electron-redux-comm/testing`: an in-memory network, for tests without Electron. */
export { createTestNetwork, type TestNetwork } from '../testing/network.js';
export { allowOnly, type AllowOnly } from '../router/allow-only.js';
