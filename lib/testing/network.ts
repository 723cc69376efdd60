import { CommError, type ErrorHandler } from '../errors.js';
import { connect } from '../link/connect.js';
import type { Transport } from '../link/transport.js';
import type { Connection, Link } from '../link/types.js';
import { directoryOf } from '../replica/directory.js';
import { openMainPort } from '../router/main-port.js';
import { createRouter, type RouterOptions } from '../router/router.js';
import type { Router, Session } from '../router/types.js';
import { expect, expectOptions, FUNCTION, OBJECT } from '../values/expect.js';
import { createPipe, type Pipe, type Traffic } from './pipe.js';

export type TestNetworkOptions = RouterOptions;

/** A window of a test network: its connection, or its name. */
export type TestWindow = Connection | string;

/** The real router, with windows that all live in this process. */
export interface TestNetwork {
  /** Main's connection. */
  readonly main: Connection;
  /** Opens a window, and returns its page's connection. */
  connect(windowName?: string, options?: { onError?: ErrorHandler }): Connection;
  /** Opens a window, and returns its page's transport, for `connect({ transport })`. */
  transport(): Transport;
  /** Resolves when nothing is on its way any more, except to or from a paused window. */
  settle(): Promise<void>;
  /** Ends a window's page, and returns the connection of the next, which has the same name. */
  reload(window: TestWindow): Connection;
  /** Closes a window. What it has sent still arrives. */
  close(window: TestWindow): void;
  /** Kills a window. What was on its way, to it or from it, is lost. */
  crash(window: TestWindow): void;
  /** Delays each frame by `ms`, each way: for one window, or for all, later ones included. */
  delay(ms: number, window?: TestWindow): void;
  /** Makes a window hang: it neither sends nor receives until the returned function is called. */
  pause(window: TestWindow): () => void;
  /** Ends every window and the router, without a word to any of them. */
  stop(): void;
  /** @internal */
  readonly router: Router;
}

/** What a reload keeps. */
interface Place {
  id: number;
  delay?: number;
}

interface Page {
  place: Place;
  transport: Transport;
  session: Session;
  pipes: [up: Pipe, down: Pipe];
  link?: Link;
  name?: string;
}

/** How many turns of the microtask queue must pass in silence for the network to be at rest. */
const QUIET_TURNS = 50;

export function createTestNetwork(options: TestNetworkOptions = {}): TestNetwork {
  expectOptions(options, 'createTestNetwork', { limits: OBJECT, onError: FUNCTION });
  const router = createRouter(options);
  const traffic: Traffic = { moving: 0, total: 0 };
  const pages = new Set<Page>();
  const pageOfConnection = new WeakMap<Connection, Page>();
  let defaultDelay = 0;
  let lastPlace = 0;

  const main = connect({ transport: counted(openMainPort(router), traffic) }) as Link;
  directoryOf(main);

  function load(place: Place = { id: ++lastPlace }): Page {
    let receive: ((frame: string) => void) | undefined;
    const up = createPipe(traffic, (frame) => session.receive(frame));
    const down = createPipe(traffic, (frame) => receive?.(frame));
    const session = router.open({
      place,
      send: down.send,
      defaultName: () => `window-${place.id}`,
      admit() {},
    });
    const transport: Transport = { send: up.send, listen: (listener) => void (receive = listener) };
    const page: Page = { place, transport, session, pipes: [up, down] };
    for (const pipe of page.pipes) pipe.setDelay(place.delay ?? defaultDelay);
    pages.add(page);
    return page;
  }

  function connectPage(page: Page, windowName?: string, onError?: ErrorHandler): Connection {
    page.name = windowName;
    page.link = connect({ transport: page.transport, windowName, onError }) as Link;
    pageOfConnection.set(page.link, page);
    return page.link;
  }

  function find(window: TestWindow): Page {
    const name = typeof window === 'string' ? window : window?.windowName;
    const place = name === undefined ? undefined : router.find(name)?.port.place;
    const page =
      (typeof window === 'object' && pageOfConnection.get(window)) ||
      [...pages].find((each) =>
        place ? each.place === place : name !== undefined && each.name === name,
      );
    if (page) return page;
    throw new CommError('PEER_NOT_FOUND', `this network has no window "${name}"`);
  }

  function end(page: Page, hasLastWords: boolean): void {
    const [up, down] = page.pipes;
    down.cut();
    if (hasLastWords) {
      page.link?.flush();
      up.drain();
    }
    up.cut();
    page.session.close();
    pages.delete(page);
  }

  return {
    main,
    router,
    connect: (windowName, { onError } = {}) => connectPage(load(), windowName, onError),
    transport: () => load().transport,
    async settle() {
      for (let quiet = 0; quiet < QUIET_TURNS; quiet++) {
        const { total } = traffic;
        await Promise.resolve();
        if (traffic.total !== total) quiet = 0;
        else if (quiet === QUIET_TURNS - 1 && traffic.moving > 0) {
          await new Promise((resolve) => setTimeout(resolve, 1));
          quiet = 0;
        }
      }
    },
    reload(window) {
      const page = find(window);
      const name =
        page.link?.windowName ??
        page.name ??
        (typeof window === 'string' ? window : window.windowName);
      end(page, true);
      return connectPage(load(page.place), name, page.link?.onError);
    },
    close: (window) => end(find(window), true),
    crash: (window) => end(find(window), false),
    delay(ms, window) {
      expect(ms, 'delay: ms', ['a number from 0 up', () => typeof ms === 'number' && ms >= 0]);
      if (window === undefined) defaultDelay = ms;
      for (const page of window === undefined ? pages : [find(window)]) {
        page.place.delay = ms;
        for (const pipe of page.pipes) pipe.setDelay(ms);
      }
    },
    pause(window) {
      const { pipes } = find(window);
      for (const pipe of pipes) pipe.setPaused(true);
      return () => pipes.forEach((pipe) => pipe.setPaused(false));
    },
    stop() {
      main.onError = () => {};
      main.evictStore?.();
      for (const page of pages) end(page, false);
      router.stop();
    },
  };
}

/** Main's frames take no time, but they too mean that the network is not at rest. */
function counted({ send, listen }: Transport, traffic: Traffic): Transport {
  return {
    isMain: true,
    send(frame) {
      traffic.total++;
      send(frame);
    },
    listen: (receive) =>
      listen((frame) => {
        traffic.total++;
        receive(frame);
      }),
  };
}
