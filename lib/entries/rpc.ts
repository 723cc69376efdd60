/** `electron-redux-comm/rpc`: calls to functions in another process. */
export { remote, type Remote } from '../rpc/remote.js';
export { serve, type Handlers } from '../rpc/serve.js';
export type { CallContext } from '../rpc/call-context.js';
