import { inspect } from 'node:util';
import { CommError } from '../../errors.js';
import { validateFilter } from '../../filter/compile.js';
import type { AnyStateFilter } from '../../filter/language.js';
import { ELECTRON_PROCESS_NAME, MAIN } from '../../link/names.js';
import type { WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { remote, type Remote, type RemoteOptions } from '../../rpc/remote.js';
import { serve, type AnyApi, type CatchAll, type Handlers } from '../../rpc/serve.js';
import { isAction } from '../../store/actions.js';
import { createSlice } from '../../store/reducer.js';
import { expect } from '../../values/expect.js';
import { keysOf, read, withEntry, type AnyMap } from '../../values/maps.js';
import type { Observer } from './observer.js';

export interface WaitOptions {
  /** Default: that of `launchApp`. */
  timeoutMs?: number;
}

export interface StateOptions extends WaitOptions {
  /** Reads only this part: for a state that is large, or holds values that cannot travel. */
  stateFilter?: AnyStateFilter;
}

/** Main or a window of a launched app. It stands for the name, so it outlives a reload. */
export interface AppProcess {
  /** The whole state, whatever `expose` says. The library's selectors work on it. */
  getState<State = unknown>(options?: StateOptions): Promise<State>;
  /** Dispatches as the process itself would, and resolves when its store has the action. */
  dispatch<Action extends { type: string }>(action: Action): Promise<void>;
  /** Resolves to a state that passes. A timeout shows the last state seen. */
  waitForState<State = unknown>(
    predicate: (state: State) => unknown,
    options?: StateOptions,
  ): Promise<State>;
  /** Resolves to the earliest action that matches and that no other wait has taken, even a past one. */
  waitForAction(
    match: string | ((action: WireAction) => unknown),
    options?: WaitOptions,
  ): Promise<WireAction>;
  /** The methods that this process serves. */
  remote<Api = Record<string, (...args: unknown[]) => unknown>>(
    options?: Omit<RemoteOptions, 'connection'>,
  ): Remote<Api>;
  /** Answers this process's calls to the test, until the returned function is called. */
  serve<Api = AnyApi>(handlers: Handlers<NoInfer<Api>> | CatchAll<NoInfer<Api>>): () => void;
}

const show = (value: unknown): string =>
  inspect(value, { depth: 6, maxArrayLength: 20, maxStringLength: 200 }).slice(0, 5000);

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
  const noStore = `"${name}" has no store with a running saga`;
  const findStore = (): number | undefined => {
    const peer = link.findPeer(name);
    return peer?.store && peer.id;
  };

  async function waitForState<State>(
    predicate: (state: State) => unknown,
    options: StateOptions = {},
  ): Promise<State> {
    const { stateFilter: filter, timeoutMs = defaultTimeoutMs } = options;
    if (filter !== undefined) validateFilter(filter);
    let last: { version: number; state: State } | undefined;

    const attempt = async (): Promise<typeof last> => {
      const peer = findStore();
      const answer =
        peer === undefined
          ? peer
          : await observer.ask(peer, { kind: 'read', have: last?.version, filter });
      if (answer?.kind !== 'state') return undefined;
      if (answer.error) {
        const message = `cannot read the state of "${name}": ${answer.error.message}. Pass a stateFilter that leaves it out`;
        throw new CommError(answer.error.code, message);
      }
      if ('state' in answer)
        last = { version: answer.version, state: withLiveSlice(answer.state) as State };
      return predicate(last!.state) ? last : undefined;
    };
    const explain = (): string =>
      last
        ? `the state of "${name}" has not passed ${predicate}. The last was ${show(last.state)}`
        : noStore;
    return (await observer.until(attempt, timeoutMs, explain)).state;
  }

  return {
    getState: (options) => waitForState(() => true, options),
    waitForState,
    async dispatch(action) {
      expect(action, 'dispatch: action', ['a plain object with a string type', isAction]);
      const peer = await observer.until(findStore, defaultTimeoutMs, () => noStore);
      const answer = observer.ask(peer, { kind: 'dispatch', id: 0, action });
      // The action may be what closes the window, so a missing answer is no failure.
      await observer.until(
        () => answer.then(() => true),
        defaultTimeoutMs,
        () => `"${name}" has not taken ${action.type}`,
      );
    },
    waitForAction(match, { timeoutMs = defaultTimeoutMs } = {}) {
      const matches = typeof match === 'string' ? ({ type }: WireAction) => type === match : match;
      const log = (): WireAction[] =>
        observer.actionsOf(link.findPeer(name)?.id === MAIN ? ELECTRON_PROCESS_NAME : name);
      const take = (): WireAction | undefined => {
        const index = log().findIndex((action) => matches(action));
        return index < 0 ? undefined : log().splice(index, 1)[0];
      };
      const explain = (): string =>
        `"${name}" has had no action ${match}. The last were ${show(
          log()
            .slice(-10)
            .map(({ type }) => type),
        )}`;
      return observer.until(take, timeoutMs, explain);
    },
    remote: (options) => remote(name, { ...options, connection: link }),
    serve: (handlers) => serve(handlers as CatchAll<AnyApi>, { from: name, connection: link }),
  };
}
