/**
 * `createTestNetwork`: runs the real router and any number of simulated windows in one process,
 * without Electron. `pipe.ts` carries each window's frames, and `clock.ts` times their delays. For
 * tests that launch a real app, see `electron/launch-app.ts`.
 */
import { CommError, notify, type ErrorHandler } from '../errors.js';
import type { Blocks } from '../codec/blocks.js';
import { startLink } from '../link/connect.js';
import { createLink } from '../link/link.js';
import { NAME } from '../link/window-names.js';
import { decodeParams, encodeParams } from '../link/window-info.js';
import { isStartUpRequest, type Transport } from '../link/transports/transport.js';
import type { Connection, Link } from '../link/types.js';
import { serveReplicas } from '../replica/main/state-registry.js';
import { provideMainOnlyCode } from '../link/main-only-code.js';
import { createMainSide } from '../shared/main-side.js';
import * as actionPermits from '../store/dispatching/permit-action.js';
import { createRestriction } from '../store/publishing/restriction.js';
import { createMainSync } from '../store/sync/main-side.js';
import { runAuthorize, type AllowOnly, type JoinRequest } from '../router/allow-only.js';
import { openMainPort } from '../router/main-port.js';
import { createRouter, type RouterOptions } from '../router/router.js';
import type { Router, Session } from '../router/types.js';
import { describe } from '../values/error-text.js';
import {
  ANYTHING,
  expect,
  expectOptions,
  FUNCTION,
  OBJECT,
  type Expectation,
} from '../values/check-arguments.js';
import { createClock } from './clock.js';
import { createPipe, type PipeConditions, type Pipe } from './pipe.js';

export interface TestNetworkOptions extends RouterOptions {
  /**
   * Decides whether a window may join, as for `startRouter`. The name and the `params` that were
   * given to `connect` count as bound by main. There is no `webContents`, and `allowedByDefault` is
   * always true. Default: every window may join.
   */
  authorize?(request: JoinRequest): boolean | AllowOnly;
}

/** A window of a test network: its name, or the connection or transport of any page it has had. */
export type TestWindow = string | Connection | Transport;

/**
 * The real router, with simulated windows that all live in this process. `createTestNetwork`
 * returns it.
 */
export interface TestNetwork {
  /** Main's connection. Pass it as the `connection` of the store that stands for main's. */
  readonly main: Connection;
  /** Opens a window, and returns the `connection` to give to its store. */
  connect(
    windowName?: string,
    options?: {
      /** Gets the errors of this connection, as for `connect`. */
      onError?: ErrorHandler;
      /** The window's parameters, which `getWindowInfo` and `authorize` get. */
      params?: unknown;
    },
  ): Connection;
  /** Opens a window, and returns its page's transport, for `connect({ transport })`. */
  transport(): Transport;
  /**
   * Resolves when no messages are in flight, except to or from a paused window, and no live query is
   * waiting for its index. It also works under fake timers, and does not advance them.
   */
  settle(): Promise<void>;
  /**
   * Loads a new page with the same name in a window, even a crashed one. Returns its connection.
   */
  reload(window: TestWindow): Connection;
  /** Closes a window. Messages that it has already sent are still delivered. */
  close(window: TestWindow): void;
  /** Kills a window. Messages in flight to or from it are lost. */
  crash(window: TestWindow): void;
  /**
   * Delays each frame by `ms` in each direction. Without `window`, this applies to all windows,
   * including those opened later.
   */
  delay(ms: number, window?: TestWindow): void;
  /** Asks `authorize` again about the window with this name, or about every window. */
  reauthorize(windowName?: string): void;
  /** Makes a page hang: it neither sends nor receives until the returned function is called. */
  pause(window: TestWindow): () => void;
  /**
   * Stops the router, and disconnects every store. Messages that are lost by this are not reported.
   */
  stop(): void;
  /** @internal */
  readonly router: Router;
}

/** A window. It outlives its pages, and is the `place` of their router ports. */
interface SimulatedWindow {
  id: number;
  delay: number;
  boundName?: string;
  params?: string;
  page: SimulatedPage;
}

interface SimulatedPage {
  transport: Transport;
  session: Session;
  pipes: [toRouter: Pipe, fromRouter: Pipe];
  pauses: Set<object>;
  hasEnded: boolean;
  /** Not set if the test created the connection itself, from the transport. */
  link?: Link;
  /** The name that the page had when it ended. */
  lastName?: string;
}

const DELAY: Expectation = [
  'a number of milliseconds, 0 or more',
  (value) => Number.isFinite(value) && (value as number) >= 0,
];

/**
 * Runs the real router in memory, so that a test can connect several stores in one process, without
 * Electron. Call `stop()` at the end of the test.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict';
 * import type { Connection } from 'electron-redux-comm';
 * import { createTestNetwork } from 'electron-redux-comm/testing';
 * import { configureCommStore } from 'electron-redux-comm/toolkit';
 * import type { Action } from 'redux';
 *
 * const likes = (count = 0, { type }: Action) => (type === 'liked' ? count + 1 : count);
 * const makeStore = (connection: Connection) =>
 *   configureCommStore({ reducer: { likes }, comm: { connection, sync: { slices: ['likes'] } } });
 *
 * const network = createTestNetwork();
 * const main = makeStore(network.main);
 * const reader = makeStore(network.connect('reader'));
 *
 * reader.dispatch({ type: 'liked' });
 * await network.settle();
 * assert.equal(main.getState().likes, 1);
 * network.stop();
 * ```
 */
export function createTestNetwork(options: TestNetworkOptions = {}): TestNetwork {
  expectOptions(options, 'createTestNetwork', {
    authorize: FUNCTION,
    limits: OBJECT,
    onError: FUNCTION,
  });
  const router = createRouter(
    {
      limits: options.limits,
      onError: (error) => isStopped || notify(options.onError, error),
    },
    (...request) => serveReplicas(main).readForStartUp(...request),
  );
  const clock = createClock();
  const places: SimulatedWindow[] = [];
  const placeOf = new WeakMap<object, SimulatedWindow>();
  const main = startLink(createLink(openMainPort(router), true), {});
  const links = [main];
  let defaultDelay = 0;
  let isStopped = false;
  provideMainOnlyCode({ createMainSync, createMainSide, createRestriction, ...actionPermits });
  serveReplicas(main);
  // As in a real app, main joins before any page can send a message.
  main.flush();

  function openWindow(): SimulatedWindow {
    const place = { id: places.length + 1, delay: defaultDelay } as SimulatedWindow;
    places.push(place);
    return loadPage(place);
  }

  function loadPage(place: SimulatedWindow): SimulatedWindow {
    let receive: ((frame: string, blocks?: Blocks) => void) | undefined;
    const pauses = new Set<object>();
    const conditions = (): PipeConditions => ({ delay: place.delay, isPaused: pauses.size > 0 });
    const toRouter = createPipe(clock, conditions, (frame, blocks) =>
      session.receive(frame, blocks),
    );
    const fromRouter = createPipe(clock, conditions, (frame, blocks) =>
      blocks ? receive?.(frame, blocks) : receive?.(frame),
    );
    const session = router.open({
      place,
      send: fromRouter.send,
      defaultName: () => `window-${place.id}`,
      params: () => place.params,
      admit: (windowName) =>
        options.authorize &&
        runAuthorize(options.authorize, {
          url: `file:///window-${place.id}.html`,
          windowName,
          boundName: place.boundName,
          params: decodeParams(place.params),
          isolated: false,
          allowedByDefault: true,
        }),
    });
    const send = (frame: string, blocks?: Blocks): unknown => {
      if (!isStartUpRequest(frame)) return toRouter.send(frame, blocks);
      return page.hasEnded || pauses.size > 0 ? undefined : session.answer(frame);
    };
    const transport: Transport = { send, listen: (listener) => void (receive = listener) };
    const page: SimulatedPage = {
      transport,
      session,
      pipes: [toRouter, fromRouter],
      pauses,
      hasEnded: false,
    };
    place.page = page;
    placeOf.set(transport, place);
    return place;
  }

  function connectPage(
    place: SimulatedWindow,
    windowName?: string,
    onError?: ErrorHandler,
  ): Connection {
    const link = startLink(createLink(place.page.transport, true), { windowName, onError });
    place.page.link = link;
    placeOf.set(link, place);
    links.push(link);
    return link;
  }

  function nameOf(place: SimulatedWindow): string | undefined {
    const member = router.members().find(({ port }) => port.place === place);
    return member?.peer.name ?? place.page.link?.askedName ?? place.page.lastName;
  }

  /**
   * Several windows may have used one name. Prefer the one that holds the name in the router, then
   * the newest that is still open, then the newest.
   */
  function findByName(name: string): SimulatedWindow | undefined {
    const named = places.filter((place) => nameOf(place) === name).reverse();
    return (
      named.find((place) => place === router.find(name)?.port.place) ??
      named.find(({ page }) => !page.hasEnded) ??
      named[0]
    );
  }

  function findWindow(window: TestWindow): SimulatedWindow {
    const name = typeof window === 'string' ? window : (window as Connection | null)?.windowName;
    const place = placeOf.get(window as object) ?? (name ? findByName(name) : undefined);
    if (place) return place;
    throw new CommError('PEER_NOT_FOUND', `this network has no window ${describe(name ?? window)}`);
  }

  function endPage(place: SimulatedWindow, deliversFinalMessages: boolean): void {
    const { page } = place;
    const [toRouter, fromRouter] = page.pipes;
    // In a real app, main finishes its current tick, and so flushes, before it learns that a page
    // ended.
    main.flush();
    fromRouter.close();
    if (deliversFinalMessages) {
      page.link?.flush();
      toRouter.drain();
    }
    toRouter.close();
    page.lastName = nameOf(place);
    page.hasEnded = true;
    page.session.close();
  }

  return {
    main,
    router,
    connect(windowName, more = {}) {
      if (windowName !== undefined) expect(windowName, 'connect: windowName', NAME);
      expectOptions(more, 'connect', { onError: FUNCTION, params: ANYTHING });
      const params = encodeParams(more.params);
      const place = Object.assign(openWindow(), { boundName: windowName, params });
      return connectPage(place, windowName, more.onError);
    },
    transport: () => openWindow().page.transport,
    settle: clock.idle,
    reauthorize: router.reauthorize,
    reload(window) {
      const place = findWindow(window);
      endPage(place, true);
      const { lastName, link } = place.page;
      return connectPage(loadPage(place), lastName, link?.onError);
    },
    close: (window) => endPage(findWindow(window), true),
    crash: (window) => endPage(findWindow(window), false),
    delay(ms, window) {
      expect(ms, 'delay: ms', DELAY);
      if (window === undefined) defaultDelay = ms;
      for (const place of window === undefined ? places : [findWindow(window)]) place.delay = ms;
    },
    pause(window) {
      const { pipes, pauses } = findWindow(window).page;
      const resume = (): void => {
        pauses.delete(resume);
        for (const pipe of pipes) pipe.resume();
      };
      pauses.add(resume);
      return resume;
    },
    stop() {
      isStopped = true;
      for (const { page } of places) for (const pipe of page.pipes) pipe.close();
      for (const link of links.splice(0)) {
        link.onError = () => {};
        link.evictStore?.(false);
      }
      router.stop();
    },
  };
}
