export { remote, type Remote } from '../rpc/remote.js';
export { serve, type Handlers } from '../rpc/serve.js';
export type { CallContext } from '../rpc/server.js';
