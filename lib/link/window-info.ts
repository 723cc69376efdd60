/** `getWindowInfo`, and the encoding of the parameters that main gives to a window. */
import { decode } from '../codec/decode.js';
import { encode } from '../codec/encode.js';
import { expectOptions } from '../values/check-arguments.js';
import { CONNECTION, linkOf } from './connect.js';
import { DEFAULT_LIMITS } from './limits.js';
import { ELECTRON_PROCESS_NAME } from './window-names.js';
import type { Connection } from './types.js';
import type { WindowName } from './declared-window-types.js';

export interface WindowInfo<Params = unknown> {
  /**
   * `undefined` only in a page that cannot join. The reason is reported to the page's store, or to
   * the `onError` of `connect`.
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
 */
export function getWindowInfo<Params = unknown>(
  options: { connection?: Connection } = {},
): WindowInfo<Params> {
  expectOptions(options, 'getWindowInfo', { connection: CONNECTION });
  const link = linkOf(options.connection);
  if (link.isMain) return { name: link.windowName ?? ELECTRON_PROCESS_NAME, params: undefined };
  const reply = link.requestStartUp({ wantsParams: true });
  return { name: reply?.name ?? link.windowName, params: reply?.params as Params | undefined };
}
