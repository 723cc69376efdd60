/** Carries strings between one process and the router, in order. */
export interface Transport {
  /** A frame that is a question is answered at once, in the result, by a transport that can. */
  send(frame: string): void;
  /** Sets the one listener. It is never called from inside `send`. */
  listen(receive: (frame: string) => void): void;
  /** True for main's own. */
  readonly isMain?: boolean;
  /** @internal A preload's has this until its page's scripts have run, and then calls `listener`. */
  untilLoaded?: (listener: () => void) => void;
  /** @internal A process that can exit in the middle of a tick calls `listener` first. */
  onExit?: (listener: () => void) => void;
}

/** Where the preload leaves a page's transport, on `globalThis`. */
export const BRIDGE_KEY = '__electronReduxComm';

/** A page that finds no transport logs this, and main answers by calling a function of that key. */
export const WHY_QUESTION = 'electron-redux-comm: this page has no bridge to main';
export const WHY_KEY = '__electronReduxCommWhy';

/** How a question starts, which no frame does. */
export const START_UP_PREFIX = '?';

export const isStartUpRequest = (frame: unknown): frame is string =>
  typeof frame === 'string' && frame.startsWith(START_UP_PREFIX);
