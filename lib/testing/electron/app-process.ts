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
  /** Default: that of `launchApp`. */
  timeoutMs?: number;
}

export const WAIT_OPTIONS = { timeoutMs: POSITIVE };

export interface StateOptions extends WaitOptions {
  /** Reads only this part: for a state that is large, or holds values that cannot travel. */
  stateFilter?: AnyStateFilter;
}

/** Main or a window of a launched app. It stands for the name, so it outlives a reload. */
export interface AppProcess {
  /** The whole state, whatever `expose` says. The library's selectors work on it. */
  getState<State = unknown>(options?: StateOptions): Promise<State>;
  /**
   * Dispatches as the process itself would, and resolves when its store has the action.
   *
   * @throws CommError `PEER_GONE` if the window left before it could say so.
   */
  dispatch<Action extends { type: string }>(action: Action): Promise<void>;
  /** Resolves to a state that passes. A timeout shows the last state seen. */
  waitForState<State = unknown>(
    predicate: (state: State) => unknown,
    options?: StateOptions,
  ): Promise<State>;
  /** Resolves to the earliest action since the launch that matches, and that no wait has taken. */
  waitForAction(
    match: string | ((action: WireAction) => unknown),
    options?: WaitOptions,
  ): Promise<WireAction>;
  /** Forgets the actions so far, so that one test's cannot satisfy the next one's wait. */
  clearActions(): Promise<void>;
  /** The methods that this process serves. A call times out as a wait does. */
  remote<Api = Record<string, (...args: unknown[]) => unknown>>(
    options?: Omit<RemoteOptions, 'connection'>,
  ): Remote<Api>;
  /** Answers this process's calls to the test, until the returned function is called. */
  serve<Api = AnyApi>(handlers: Handlers<NoInfer<Api>> | CatchAll<NoInfer<Api>>): () => void;
}

const show = (value: unknown): string =>
  inspect(value, { depth: 6, maxArrayLength: 20, maxStringLength: 200 }).slice(0, 5000);

/** A promise is truthy, so an async predicate would pass at once, whatever it went on to say. */
function passes<Value>(predicate: (value: Value) => unknown, value: Value): boolean {
  const verdict = predicate(value);
  if (typeof (verdict as Partial<PromiseLike<unknown>> | undefined)?.then === 'function') {
    throw new CommError('INVALID_ARGUMENT', 'a predicate must answer at once, not with a promise');
  }
  return !!verdict;
}

/** The mark by which selectors find the library's slice does not travel, so it is put back. */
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

  function whySilent(): string {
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
      const answer =
        peer && (await observer.ask(peer, { kind: 'read', have: last?.version, filter }));
      if (answer?.kind !== 'state') return undefined;
      if (answer.error) {
        const message = `cannot read the state of "${name}": ${answer.error.message}. Pass a stateFilter that leaves it out`;
        throw new CommError(answer.error.code, message);
      }
      if ('state' in answer)
        last = { version: answer.version, state: withLiveSlice(answer.state) as State };
      return passes(predicate, last!.state) ? last : undefined;
    };
    const explain = (): string =>
      last
        ? `the state of "${name}" has not passed ${predicate}. The last was ${show(last.state)}`
        : whySilent();
    return (await observer.until(attempt, timeoutMs, explain)).state;
  }

  return {
    getState: (options) => waitForState(() => true, options),
    waitForState,
    async dispatch(action) {
      expect(action, 'dispatch: action', ['a plain object with a string type', isAction]);
      const peer = await observer.until(findStore, defaultTimeoutMs, whySilent);
      const answer = observer.ask(peer, { kind: 'dispatch', id: 0, action });
      const notTaken = `"${name}" has not taken ${action.type}`;
      const wasAnswered = await observer.until(
        () => answer.then(Boolean),
        defaultTimeoutMs,
        () => notTaken,
      );
      // The action may be what quits the app, whose last words do not get out.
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
      const take = (): WireAction | undefined => {
        const index = log().findIndex((action) => passes(matches, action));
        return index < 0 ? undefined : log().splice(index, 1)[0];
      };
      const explain = (): string => {
        const types = log().map(({ type }) => type);
        const seen = types.length > 0 || findStore();
        const last = seen ? `The last were ${show(types.slice(-10))}` : whySilent();
        return `"${name}" has had no action ${match}. ${last}`;
      };
      return await observer.until(take, options.timeoutMs ?? defaultTimeoutMs, explain);
    },
    async clearActions() {
      // The store may be newer than this process's list of peers.
      await observer.until(observer.catchUp, defaultTimeoutMs, () => 'main does not answer');
      // Those that are on their way arrive ahead of the answer.
      if (findStore()) await waitForState(() => true, { stateFilter: {} });
      log().length = 0;
    },
    remote: (options) =>
      remote(name, { timeoutMs: defaultTimeoutMs, ...options, connection: link }),
    serve: (handlers) => serve(handlers as CatchAll<AnyApi>, { from: name, connection: link }),
  };
}
