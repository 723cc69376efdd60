/** Carries strings between one process and the router, in order. */
export interface Transport {
  send(frame: string): void;
  /** Sets the one listener. It is never called from inside `send`. */
  listen(receive: (frame: string) => void): void;
  /** True for main's own. */
  readonly isMain?: boolean;
}

/** Where the preload leaves a page's transport, on `globalThis`. */
export const BRIDGE_KEY = '__electronReduxComm';
