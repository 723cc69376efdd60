/** `getWindowInfo`, and the encoding of the parameters that main gives to a window. */
import { decode } from '../codec/decode.js';
import { encode } from '../codec/encode.js';
import { expectOptions } from '../values/check-arguments.js';
import { CONNECTION, linkOf } from './connect.js';
import { DEFAULT_LIMITS } from './limits.js';
import { ELECTRON_PROCESS_NAME } from './window-names.js';
import type { Connection } from './types.js';
import type { WindowName } from './declared-window-types.js';

/** A window's name and parameters, as `getWindowInfo` returns them. */
export interface WindowInfo<Params = unknown> {
  /**
   * The window's name. It is `undefined` in a page that cannot join, and in a utility process that
   * has not joined yet. A page's reason is reported to its store, or to the `onError` of `connect`.
   */
  name: WindowName | undefined;
  /** The `params` that main passed to `nameWindow` or `windowActions.open`. */
  params: Params | undefined;
}

/** @throws CommError, with a path that starts at `params`, if they are not serializable. */
export const encodeParams = (params: unknown): string => encode({ params }, DEFAULT_LIMITS.depth);

export const decodeParams = (text: string | undefined): unknown =>
  text && (decode(text, DEFAULT_LIMITS.depth) as WindowInfo).params;

/**
 * Returns this window's name and parameters synchronously, even before the window has a store. Each
 * call blocks until main replies, so call it once and keep the result.
 *
 * @example
 * ```ts
 * import { getWindowInfo } from 'electron-redux-comm';
 *
 * // Main has called nameWindow(webContents, 'note-7', { params: { id: '7' } }).
 * const { name, params } = getWindowInfo<{ id: string }>();
 * console.log(name, params?.id); // note-7 7
 * ```
 */
export function getWindowInfo<Params = unknown>(
  options: {
    /**
     * The connection to use. Default: this process's own. In a test, pass a connection from
     * `createTestNetwork()`.
     */
    connection?: Connection;
  } = {},
): WindowInfo<Params> {
  expectOptions(options, 'getWindowInfo', { connection: CONNECTION });
  const link = linkOf(options.connection);
  if (link.isMain) return { name: link.windowName ?? ELECTRON_PROCESS_NAME, params: undefined };
  const reply = link.requestStartUp({ wantsParams: true });
  return { name: reply?.name ?? link.windowName, params: reply?.params as Params | undefined };
}
