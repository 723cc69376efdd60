/** Helpers for tests of remote calls. */
import { remote, serve } from 'electron-redux-comm/rpc';
import { startNetwork } from './network';

/** Serves a method `wait`, which the test resolves or rejects. Returns the list of its calls. */
export function serveWait(connection) {
  const calls = [];
  const wait = function (...args) {
    return new Promise((resolve, reject) => calls.push({ context: this, args, resolve, reject }));
  };
  serve({ wait }, { connection });
  return calls;
}

/** Two pages with no store: `caller`, and `server`, which serves `handlers` and `wait`. */
export async function startPair(handlers = {}, options = {}) {
  const network = startNetwork(options);
  const errors = [];
  const onError = (error) => errors.push(error);
  const [caller, server] = ['caller', 'server'].map((name) => network.connect(name, { onError }));
  serve(handlers, { connection: server });
  const waiting = serveWait(server);
  await network.settle();
  const using = (more) => remote('server', { connection: caller, ...more });
  return { network, caller, server, errors, waiting, using, api: using() };
}

/** What a call rejects with. It is handled at once, so the test may wait for it later. */
export const failureOf = (call) =>
  call.then(
    (value) => ({ resolvedTo: value }),
    (error) => error,
  );
