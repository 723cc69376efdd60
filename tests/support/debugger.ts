import { createClient } from '../../debugger/model/client';
import { keyOfTrack } from '../../debugger/model/state-history';
import { servePage } from '../../lib/debugger/serve-page';
import { inMicrotask } from '../../lib/link/timers';

const running = [];
beforeEach(() => jest.useFakeTimers());
afterEach(() => {
  for (const close of running.splice(0)) close();
  jest.useRealTimers();
});

/**
 * Connects the debugger's server and its page model on a test network, without a window. Timers are
 * fake.
 */
export function openDebuggerOn(network, findRouter = () => network.router, recording) {
  let receive;
  const frames = [];
  const server = servePage({
    link: network.main,
    findRouter,
    recording,
    send: (frame) => frames.push(frame) && inMicrotask(() => receive(frame)),
  });
  const client = createClient({
    send: (request) => inMicrotask(() => server.receive(request)),
    listen: (listener) => (receive = listener),
  });
  const close = () => [client, server].forEach(({ stop }) => stop());
  running.push(close);

  return {
    ...client,
    server,
    frames,
    close,
    /** Advances the fake clock, and delivers every message that is sent meanwhile. */
    async wait(ms = 600) {
      for (let passed = 0; passed < ms; passed += 50) {
        await network.settle();
        await jest.advanceTimersByTimeAsync(50);
      }
    },
    entries: (...kinds) =>
      client.getState().log.entries.filter(({ kind }) => !kinds.length || kinds.includes(kind)),
    log: () => client.getState().log,
    track: (owner, name = 'store') => client.getState().tracks.get(keyOfTrack(owner, name)),
    topology: () => client.getState().topology,
  };
}

/** Formats an entry as one line, much as the timeline shows it. */
export const lineOf = ({ from, to, kind, title, summary, problem }) =>
  [to ? `${from}>${to}` : from, kind, problem?.status, title, summary].filter(Boolean).join(' ');
