/** Carries strings between one process and the router, in order. */
export interface Transport {
  send(frame: string): void;
  /** Sets the one listener. It is never called from inside `send`. */
  listen(receive: (frame: string) => void): void;
  /** True for main's own. */
  readonly isMain?: boolean;
  /** @internal A preload's has this until its page's scripts have run, and then calls `listener`. */
  untilLoaded?: (listener: () => void) => void;
}

/** Where the preload leaves a page's transport, on `globalThis`. */
export const BRIDGE_KEY = '__electronReduxComm';

/** A page that finds no transport logs this, and main answers by calling a function of that key. */
export const WHY_QUESTION = 'electron-redux-comm: this page has no bridge to main';
export const WHY_KEY = '__electronReduxCommWhy';
