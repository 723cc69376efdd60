/**
 * The interface that every transport implements, and the constants that both of its ends share.
 * `default-transport.ts` chooses the transport for the current process.
 */
import type { Blocks } from '../../codec/blocks.js';
import type { ChangedViews, Permissions } from '../permissions.js';
import type { Sender } from '../protocol.js';

/**
 * @internal Frames reach main's link a microtask late, and a change of permissions must hold at once.
 * So for that, the router and main's link call each other directly.
 */
export interface RouterAccess {
  permissionsOf(peer: Sender): Permissions | undefined;
  paramsOf(id: number): string | undefined;
  setMainLink(link: MainLink | undefined): void;
}

/** What the router needs of the link in main. */
export interface MainLink {
  flush(): void;
  peerReauthorized(peer: Sender, changed: ChangedViews): void;
}

/** Carries strings between one process and the router, in order. */
export interface Transport {
  /**
   * Sends a frame. For a synchronous start-up request, a transport that can reply synchronously
   * returns the reply. Any other transport may drop the request.
   */
  send(frame: string): void;
  /** Sets the only listener. The listener is never called synchronously from inside `send`. */
  listen(receive: (frame: string) => void): void;
  /** True for main's own transport. */
  readonly isMain?: boolean;
  /** @internal Present in main. */
  router?: RouterAccess;
  /**
   * @internal Present in a preload until the page's scripts have run. Calls `listener` at that
   * point.
   */
  untilLoaded?: (listener: () => void) => void;
  /**
   * @internal Calls `listener` before the process exits, which can happen in the middle of a tick.
   */
  onExit?: (listener: () => void) => void;
}

/**
 * The library's own transports also carry a frame's blocks of bytes. An app's transport never
 * gets any, because it may wrap one of ours and pass on only the string.
 */
export interface BlockTransport extends Transport {
  send(frame: string, blocks?: Blocks): void;
  listen(receive: (frame: string, blocks?: Blocks) => void): void;
}

/** The key on `globalThis` under which the preload exposes a page's transport. */
export const BRIDGE_KEY = '__electronReduxComm';

/** A page without a bridge logs this text to the console, to ask main for the reason. */
export const MISSING_BRIDGE_LOG = 'electron-redux-comm: this page has no bridge to main';
/** The key on `globalThis` of the function that main then calls with the reason. */
export const MISSING_BRIDGE_CALLBACK_KEY = '__electronReduxCommWhy';

/** A synchronous start-up request starts with this character. An ordinary frame never does. */
export const START_UP_PREFIX = '?';

export const isStartUpRequest = (frame: unknown): frame is string =>
  typeof frame === 'string' && frame.startsWith(START_UP_PREFIX);
