/** What a handler gets as `this`. */
import type { CommError } from '../errors.js';
import type { WindowName } from '../link/declared-window-types.js';
import { decodeParams } from '../link/window-info.js';

/**
 * Describes the current call. It is `this` in a handler of `serve`, unless the handler is an arrow
 * function.
 *
 * @example
 * ```ts
 * import { serve } from 'electron-redux-comm/rpc';
 *
 * declare function upload(file: string, signal: AbortSignal): Promise<void>;
 *
 * serve<{ uploadAll(files: string[]): void }>({
 *   async uploadAll(files) {
 *     for (const file of files) {
 *       await upload(file, this.signal);
 *       this.progress(file);
 *     }
 *   },
 * });
 * ```
 */
export interface CallContext {
  /** The caller's name. */
  readonly source: WindowName;
  /**
   * The `params` that main gave to the caller's window. A page cannot change them, so use them to
   * limit what a window may ask for. Outside main, this is `undefined`.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the app knows their type
  readonly params?: any;
  /** Fires when the caller aborts, times out, leaves, or loses its permission for the method. */
  readonly signal: AbortSignal;
  /** Sends a value to the caller's `onProgress`. */
  progress(value: unknown): void;
}

/**
 * The context of one call. It is a class with lazy getters, so that the many handlers that never
 * read `signal` or `params` do not pay for them.
 */
export class Invocation implements CallContext {
  readonly source: string;
  #controller: AbortController | undefined;
  #isOver = false;
  #params: unknown;
  readonly #encodedParams: string | undefined;
  readonly #sendProgress: (value: unknown) => void;

  constructor(
    source: string,
    encodedParams: string | undefined,
    sendProgress: (value: unknown) => void,
  ) {
    this.source = source;
    this.#encodedParams = encodedParams;
    this.#sendProgress = sendProgress;
  }

  get params(): unknown {
    return (this.#params ??= decodeParams(this.#encodedParams));
  }

  get signal(): AbortSignal {
    return (this.#controller ??= new AbortController()).signal;
  }

  /**
   * A getter that returns a bound function, so that a handler can pass `this.progress` as a
   * callback.
   */
  get progress(): (value: unknown) => void {
    return (value) => (this.#isOver ? undefined : this.#sendProgress(value));
  }

  /**
   * Ends a call, and returns false if it had already ended. Static, to keep it off a handler's
   * `this`.
   */
  static end(invocation: Invocation, abortReason?: CommError): boolean {
    if (invocation.#isOver) return false;
    invocation.#isOver = true;
    if (abortReason) (invocation.#controller ??= new AbortController()).abort(abortReason);
    return true;
  }
}
