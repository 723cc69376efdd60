import { CommError, notify, type ErrorHandler } from '../errors.js';
import { connect } from '../link/connect.js';
import { NAME } from '../link/window-names.js';
import { encodeParams } from '../link/window-info.js';
import { isStartUpRequest, type Transport } from '../link/transports/transport.js';
import type { Connection, Link } from '../link/types.js';
import { serveReplicas } from '../replica/main/state-registry.js';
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
import { createPipe, type Conditions, type Pipe } from './pipe.js';

export type TestNetworkOptions = RouterOptions;

/** A window of a test network: its name, or the connection or transport of any page it has had. */
export type TestWindow = string | Connection | Transport;

/** The real router, with windows that all live in this process. */
export interface TestNetwork {
  /** Main's connection. */
  readonly main: Connection;
  /** Opens a window, and returns its page's connection. `params` are for `getWindowInfo`. */
  connect(windowName?: string, options?: { onError?: ErrorHandler; params?: unknown }): Connection;
  /** Opens a window, and returns its page's transport, for `connect({ transport })`. */
  transport(): Transport;
  /**
   * Resolves when nothing is on its way any more, except to or from a paused window. It works under
   * fake timers too, and does not advance them.
   */
  settle(): Promise<void>;
  /** Gives a window, even a crashed one, a new page of the same name, and returns its connection. */
  reload(window: TestWindow): Connection;
  /** Closes a window. What it has sent still arrives. */
  close(window: TestWindow): void;
  /** Kills a window. What was on its way, to it or from it, is lost. */
  crash(window: TestWindow): void;
  /** Delays each frame by `ms`, each way: for one window, or for all, later ones included. */
  delay(ms: number, window?: TestWindow): void;
  /** Makes a page hang: it neither sends nor receives until the returned function is called. */
  pause(window: TestWindow): () => void;
  /** Ends the router, and disconnects every store. Nothing that this loses is reported. */
  stop(): void;
  /** @internal */
  readonly router: Router;
}

/** A window, which outlives its pages. */
interface Place {
  id: number;
  delay: number;
  params?: string;
  page: Page;
}

interface Page {
  transport: Transport;
  session: Session;
  pipes: [up: Pipe, down: Pipe];
  pauses: Set<object>;
  hasEnded: boolean;
  /** Unknown if the test made the connection itself, from the transport. */
  link?: Link;
  /** The name that it had when it ended. */
  lastName?: string;
}

const DELAY: Expectation = [
  'a number of milliseconds, 0 or more',
  (value) => Number.isFinite(value) && (value as number) >= 0,
];

export function createTestNetwork(options: TestNetworkOptions = {}): TestNetwork {
  expectOptions(options, 'createTestNetwork', { limits: OBJECT, onError: FUNCTION });
  const router = createRouter(
    {
      limits: options.limits,
      onError: (error) => isStopped || notify(options.onError, error),
    },
    (name, part) => serveReplicas(main).peek(name, part),
  );
  const clock = createClock();
  const places: Place[] = [];
  const placeOf = new WeakMap<object, Place>();
  const main = connect({ transport: openMainPort(router) }) as Link;
  const links = [main];
  let defaultDelay = 0;
  let isStopped = false;
  serveReplicas(main);
  // As in an app, main has joined before any page can speak.
  main.flush();

  function openWindow(): Place {
    const place = { id: places.length + 1, delay: defaultDelay } as Place;
    places.push(place);
    return load(place);
  }

  function load(place: Place): Place {
    let receive: ((frame: string) => void) | undefined;
    const pauses = new Set<object>();
    const conditions = (): Conditions => ({ delay: place.delay, isPaused: pauses.size > 0 });
    const up = createPipe(clock, conditions, (frame) => session.receive(frame));
    const down = createPipe(clock, conditions, (frame) => receive?.(frame));
    const session = router.open({
      place,
      send: down.send,
      defaultName: () => `window-${place.id}`,
      params: () => place.params,
      admit() {},
    });
    const send = (frame: string): unknown => {
      if (!isStartUpRequest(frame)) return up.send(frame);
      return page.hasEnded || pauses.size > 0 ? undefined : session.answer(frame);
    };
    const transport: Transport = { send, listen: (listener) => void (receive = listener) };
    const page: Page = { transport, session, pipes: [up, down], pauses, hasEnded: false };
    place.page = page;
    placeOf.set(transport, place);
    return place;
  }

  function connectPage(place: Place, windowName?: string, onError?: ErrorHandler): Connection {
    const link = connect({ transport: place.page.transport, windowName, onError }) as Link;
    place.page.link = link;
    placeOf.set(link, place);
    links.push(link);
    return link;
  }

  function nameOf(place: Place): string | undefined {
    const member = router.members().find(({ port }) => port.place === place);
    return member?.peer.name ?? place.page.link?.askedName ?? place.page.lastName;
  }

  /** Of the windows that a name can mean: its holder, else the newest that lives, else the newest. */
  function findByName(name: string): Place | undefined {
    const named = places.filter((place) => nameOf(place) === name).reverse();
    return (
      named.find((place) => place === router.find(name)?.port.place) ??
      named.find(({ page }) => !page.hasEnded) ??
      named[0]
    );
  }

  function find(window: TestWindow): Place {
    const name = typeof window === 'string' ? window : (window as Connection | null)?.windowName;
    const place = placeOf.get(window as object) ?? (name ? findByName(name) : undefined);
    if (place) return place;
    throw new CommError('PEER_NOT_FOUND', `this network has no window ${describe(name ?? window)}`);
  }

  function end(place: Place, hasLastWords: boolean): void {
    const { page } = place;
    const [up, down] = page.pipes;
    // In an app, main has ended its tick before it hears of this.
    main.flush();
    down.cut();
    if (hasLastWords) {
      page.link?.flush();
      up.drain();
    }
    up.cut();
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
      return connectPage(Object.assign(openWindow(), { params }), windowName, more.onError);
    },
    transport: () => openWindow().page.transport,
    settle: clock.idle,
    reload(window) {
      const place = find(window);
      end(place, true);
      const { lastName, link } = place.page;
      return connectPage(load(place), lastName, link?.onError);
    },
    close: (window) => end(find(window), true),
    crash: (window) => end(find(window), false),
    delay(ms, window) {
      expect(ms, 'delay: ms', DELAY);
      if (window === undefined) defaultDelay = ms;
      for (const place of window === undefined ? places : [find(window)]) place.delay = ms;
    },
    pause(window) {
      const { pipes, pauses } = find(window).page;
      const resume = (): void => {
        pauses.delete(resume);
        for (const pipe of pipes) pipe.resume();
      };
      pauses.add(resume);
      return resume;
    },
    stop() {
      isStopped = true;
      for (const { page } of places) for (const pipe of page.pipes) pipe.cut();
      for (const link of links.splice(0)) {
        link.onError = () => {};
        link.evictStore?.(false);
      }
      router.stop();
    },
  };
}
