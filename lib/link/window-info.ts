import { encode } from '../codec/encode.js';
import { expectOptions } from '../values/check-arguments.js';
import { CONNECTION, linkOf } from './connect.js';
import { DEFAULT_LIMITS } from './limits.js';
import { ELECTRON_PROCESS_NAME } from './window-names.js';
import type { Connection } from './types.js';
import type { WindowName } from './declared-window-types.js';

export interface WindowInfo<Params = unknown> {
  /** `undefined` only in a page that cannot join. Its store, or `connect`, is told why. */
  name: WindowName | undefined;
  /** What main gave to `nameWindow` or `windowActions.open`. */
  params: Params | undefined;
}

/** @throws CommError, with a path that starts at `params`, if they cannot travel. */
export const encodeParams = (params: unknown): string => encode({ params }, DEFAULT_LIMITS.depth);

/**
 * This window's name and parameters, at once, even before it has a store. It blocks until main has
 * answered, so call it once.
 */
export function getWindowInfo<Params = unknown>(
  options: { connection?: Connection } = {},
): WindowInfo<Params> {
  expectOptions(options, 'getWindowInfo', { connection: CONNECTION });
  const link = linkOf(options.connection);
  if (link.isMain) return { name: link.windowName ?? ELECTRON_PROCESS_NAME, params: undefined };
  const answer = link.requestStartUp({ wantsParams: true });
  return { name: answer?.name ?? link.windowName, params: answer?.params as Params | undefined };
}
