/**
 * The object through which a test reads, waits for, dispatches to and calls one process of an app.
 */
import { inspect } from 'node:util';
import { CommError } from '../../errors.js';
import { validateFilter } from '../../filter/compile.js';
import type { AnyStateFilter } from '../../filter/language.js';
import { ELECTRON_PROCESS_NAME, MAIN } from '../../link/window-names.js';
import type { Peer, WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { remote, type Remote, type RemoteOptions } from '../../rpc/remote.js';
import { serve, type AnyApi, type CatchAll, type Handlers } from '../../rpc/serve.js';
import { isAction } from '../../store/slice/actions.js';
import { createSlice } from '../../store/slice/slice-reducer.js';
import {
  expect,
  expectOptions,
  FUNCTION,
  isText,
  OBJECT,
  POSITIVE,
} from '../../values/check-arguments.js';
import { keysOf, read, withEntry, type AnyMap } from '../../values/maps.js';
import type { Observer } from './store-observer.js';

export interface WaitOptions {
  /** Rejects with `TIMEOUT` after this many milliseconds. Default: `launchApp`'s `timeoutMs`. */
  timeoutMs?: number;
}

export const WAIT_OPTIONS = { timeoutMs: POSITIVE };

export interface StateOptions extends WaitOptions {
  /** Reads only this part of the state. Use it if the state is large or is not all serializable. */
  stateFilter?: AnyStateFilter;
}

/**
 * Main or a window of a launched app. It refers to the process by name, so it survives a reload.
 */
export interface AppProcess {
  /**
   * Resolves to the whole state, regardless of the `expose` option. The library's selectors work on
   * the result.
   */
  getState<State = unknown>(options?: StateOptions): Promise<State>;
  /**
   * Dispatches an action as the process itself would. Resolves once its store has dispatched it.
   *
   * @throws CommError `PEER_GONE` if the window left before it confirmed the action.
   */
  dispatch<Action extends { type: string }>(action: Action): Promise<void>;
  /**
   * Resolves to a state that satisfies `predicate`. The error on a timeout shows the last state
   * seen.
   */
  waitForState<State = unknown>(
    predicate: (state: State) => unknown,
    options?: StateOptions,
  ): Promise<State>;
  /**
   * Resolves to the earliest matching action since the launch that no earlier wait has returned.
   */
  waitForAction(
    match: string | ((action: WireAction) => unknown),
    options?: WaitOptions,
  ): Promise<WireAction>;
  /**
   * Clears the logged actions, so that an action from one test cannot satisfy a wait in the next.
   */
  clearActions(): Promise<void>;
  /**
   * A proxy for the methods that this process serves. Calls have the same default timeout as waits.
   */
  remote<Api = Record<string, (...args: unknown[]) => unknown>>(
    options?: Omit<RemoteOptions, 'connection'>,
  ): Remote<Api>;
  /** Handles this process's calls to the test, until the returned function is called. */
  serve<Api = AnyApi>(handlers: Handlers<NoInfer<Api>> | CatchAll<NoInfer<Api>>): () => void;
}

const format = (value: unknown): string =>
  inspect(value, { depth: 6, maxArrayLength: 20, maxStringLength: 200 }).slice(0, 5000);

/** Rejects an async predicate. A promise is truthy, so it would pass whatever it resolved to. */
function passes<Value>(predicate: (value: Value) => unknown, value: Value): boolean {
  const result = predicate(value);
  if (typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then === 'function') {
    throw new CommError('INVALID_ARGUMENT', 'a predicate must answer at once, not with a promise');
  }
  return !!result;
}

/**
 * Selectors find the library's slice by a marker that is not serialized. This restores the marker.
 */
function withLiveSlice(state: unknown): unknown {
  const key = keysOf(state as AnyMap).find(
    (each) => read(read(state, each), 'reducerName') === each,
  );
  return key === undefined
    ? state
    : withEntry(state as AnyMap, key, createSlice(read(state, key) as object));
}

export function createProcess(
  link: Link,
  observer: Observer,
  name: string,
  defaultTimeoutMs: number,
): AppProcess {
  function findStore(): Peer | undefined {
    const peer = link.findPeer(name);
    return peer?.store && peer;
  }

  const log = (): WireAction[] =>
    observer.actionsOf(link.findPeer(name)?.id === MAIN ? ELECTRON_PROCESS_NAME : name);

  function explainNoReply(): string {
    if (findStore()) return `"${name}" does not answer`;
    return `"${name}" ${link.findPeer(name) ? 'has no store with a running saga' : 'is not there'}`;
  }

  async function waitForState<State>(
    predicate: (state: State) => unknown,
    options: StateOptions = {},
  ): Promise<State> {
    expect(predicate, 'waitForState: predicate', FUNCTION);
    expectOptions(options, 'options', { ...WAIT_OPTIONS, stateFilter: OBJECT });
    const { stateFilter: filter, timeoutMs = defaultTimeoutMs } = options;
    if (filter !== undefined) validateFilter(filter);
    let last: { version: number; state: State } | undefined;

    const attempt = async (): Promise<typeof last> => {
      const peer = findStore();
      const reply =
        peer && (await observer.ask(peer, { kind: 'read', have: last?.version, filter }));
      if (reply?.kind !== 'state') return undefined;
      if (reply.error) {
        const message = `cannot read the state of "${name}": ${reply.error.message}. Pass a stateFilter that leaves it out`;
        throw new CommError(reply.error.code, message);
      }
      if ('state' in reply)
        last = { version: reply.version, state: withLiveSlice(reply.state) as State };
      return passes(predicate, last!.state) ? last : undefined;
    };
    const explain = (): string =>
      last
        ? `the state of "${name}" has not passed ${predicate}. The last was ${format(last.state)}`
        : explainNoReply();
    return (await observer.until(attempt, timeoutMs, explain)).state;
  }

  return {
    getState: (options) => waitForState(() => true, options),
    waitForState,
    async dispatch(action) {
      expect(action, 'dispatch: action', ['a plain object with a string type', isAction]);
      const peer = await observer.until(findStore, defaultTimeoutMs, explainNoReply);
      const reply = observer.ask(peer, { kind: 'dispatch', id: 0, action });
      const timeoutMessage = `"${name}" has not taken ${action.type}`;
      const wasAnswered = await observer.until(
        () => reply.then(Boolean),
        defaultTimeoutMs,
        () => timeoutMessage,
      );
      // The action may have quit the app, in which case the confirmation is never delivered.
      if (wasAnswered || link.refusal?.code === 'PEER_GONE') return;
      throw new CommError('PEER_GONE', `"${name}" left before it confirmed ${action.type}`);
    },
    async waitForAction(match, options = {}) {
      expect(match, 'waitForAction: match', [
        'an action type or a function',
        (value) => isText(value) || typeof value === 'function',
      ]);
      expectOptions(options, 'waitForAction', WAIT_OPTIONS);
      const matches = typeof match === 'string' ? ({ type }: WireAction) => type === match : match;
      const removeMatch = (): WireAction | undefined => {
        const index = log().findIndex((action) => passes(matches, action));
        return index < 0 ? undefined : log().splice(index, 1)[0];
      };
      const explain = (): string => {
        const types = log().map(({ type }) => type);
        const seen = types.length > 0 || findStore();
        const last = seen ? `The last were ${format(types.slice(-10))}` : explainNoReply();
        return `"${name}" has had no action ${match}. ${last}`;
      };
      return await observer.until(removeMatch, options.timeoutMs ?? defaultTimeoutMs, explain);
    },
    async clearActions() {
      // The store may have joined so recently that the test's list of peers does not show it yet.
      await observer.until(observer.catchUp, defaultTimeoutMs, () => 'main does not answer');
      // Make a round trip to the store. Any actions still in flight arrive before its reply.
      if (findStore()) await waitForState(() => true, { stateFilter: {} });
      log().length = 0;
    },
    remote: (options) =>
      remote(name, { timeoutMs: defaultTimeoutMs, ...options, connection: link }),
    serve: (handlers) => serve(handlers as CatchAll<AnyApi>, { from: name, connection: link }),
  };
}
