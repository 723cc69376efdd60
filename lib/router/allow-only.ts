/** `allowOnly`, and the reading of what the app's `authorize` returns. */
import { CommError } from '../errors.js';
import { isSwitchedOff } from '../filter/parse.js';
import { parseInPlaceFilter } from '../filter/shape.js';
import type { Permissions } from '../link/permissions.js';
import { isName } from '../link/window-names.js';
import {
  ANYTHING,
  expect,
  expectOptions,
  FUNCTION,
  OBJECT,
  TEXTS,
  wholeNumberUpTo,
  type Expectation,
} from '../values/check-arguments.js';
import { isPlainObject } from '../values/container-kinds.js';
import { formatPath } from '../values/error-text.js';
import { SCHEMA } from '../values/schema.js';
import type { CheckedPermissions } from './checked-permissions.js';

const PERMISSIONS: unique symbol = Symbol.for('electron-redux-comm/permissions');

/** The result of `allowOnly`. Return it from `authorize`. */
export interface AllowOnly {
  readonly [PERMISSIONS]: Permissions;
}

/** The fields that `authorize` gets both in Electron and in a test network. */
export interface JoinRequest {
  /** The URL of the page. */
  url: string;
  /** The name that the page would get. A page can ask for any name that is free. */
  windowName: string;
  /** The name that main gave this window, with `nameWindow` or `manageWindows`. A page cannot change it. */
  boundName: string | undefined;
  /** The `params` that main gave this window with its name. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the app knows their type
  params: any;
  /** True if a preload is asking through `electron-redux-comm/preload/isolated`. Never true for a page. */
  isolated: boolean;
  /**
   * Whether the page would be allowed without `authorize`: it is from `file:`, from the app's own
   * scheme or, in an unpackaged app, from a loopback address.
   */
  allowedByDefault: boolean;
}

const NAMES: Expectation = [
  'an array of window names, without ALL_WINDOWS',
  (value) => Array.isArray(value) && value.every(isName),
];
const ACCESS: Expectation = ['"read" or "write"', (value) => value === 'read' || value === 'write'];

/**
 * Admits a page with limited permissions. Return the result from `authorize` in place of `true`.
 * The page may then join, and is denied everything that is not listed.
 *
 * @throws CommError that names the first field which is wrong.
 *
 * @example
 * ```ts
 * import { allowOnly, startRouter } from 'electron-redux-comm/main';
 *
 * // "editor" may do anything, "help" may only read the theme, and any other window is refused.
 * startRouter({
 *   authorize({ boundName, url }) {
 *     // A window keeps its name when it navigates, so also check where its page comes from.
 *     if (boundName === 'editor' && url.startsWith('app://editor/')) return true;
 *     if (boundName === 'help' && url.startsWith('app://help/')) {
 *       return allowOnly({ read: { theme: true } });
 *     }
 *     return false;
 *   },
 * });
 * ```
 */
export function allowOnly<const Read>(permissions: CheckedPermissions<Read>): AllowOnly {
  expectOptions(permissions, 'allowOnly', {
    read: ANYTHING,
    actionTypes: TEXTS,
    actions: OBJECT,
    dispatch: FUNCTION,
    calls: TEXTS,
    shared: OBJECT,
    peers: NAMES,
    limits: OBJECT,
  });
  const { actions, dispatch, ...data } = permissions as Permissions;
  if (data.read !== undefined) {
    parseInPlaceFilter(data.read, 'allowOnly.read');
    expectNoUndefined(data.read, []);
  }
  const count = wholeNumberUpTo(Number.MAX_SAFE_INTEGER);
  expectOptions(data.limits ?? {}, 'allowOnly.limits', {
    messageBytes: count,
    messagesPerSecond: count,
  });
  for (const [type, schema] of Object.entries(actions ?? {})) {
    expect(schema, `allowOnly.actions.${type}`, SCHEMA, 'INVALID_OPTION');
  }
  for (const [name, access] of Object.entries(data.shared ?? {})) {
    expect(access, `allowOnly.shared.${name}`, ACCESS, 'INVALID_OPTION');
  }
  // A copy, so that a later change to the app's objects cannot widen a window's permissions.
  const copy = JSON.parse(JSON.stringify(data)) as Permissions;
  return { [PERMISSIONS]: { ...copy, actions: actions && { ...actions }, dispatch } };
}

/**
 * In any other filter, an operation that is `undefined` is left out. In a permission, that would
 * turn a missing param into access to everything.
 */
function expectNoUndefined(rule: unknown, keys: string[]): void {
  if (!isPlainObject(rule) || isSwitchedOff(rule)) return;
  for (const [key, value] of Object.entries(rule)) {
    if (value === undefined && key !== 'editPath') {
      const path = formatPath([...keys, key]);
      const message = `allowOnly.read: ${path} is undefined, and so would restrict nothing; give it a value, or leave it out`;
      throw new CommError('INVALID_FILTER', message, { path });
    }
    expectNoUndefined(value, [...keys, key]);
  }
}

export function refusal(url: string, why: string, details?: { cause: unknown }): CommError {
  const message = `the page at ${url.slice(0, 200) || 'an unknown address'} may not join: ${why}`;
  return new CommError('NOT_ALLOWED', message, details);
}

/**
 * Asks the app's `authorize`. Returns the page's permissions, or `undefined` if it is not restricted.
 *
 * @throws CommError if the page is refused.
 */
export function runAuthorize<Request extends JoinRequest>(
  authorize: (request: Request) => unknown,
  request: Request,
): Permissions | undefined {
  let verdict: unknown;
  try {
    verdict = authorize(request);
  } catch (thrown) {
    // Only main is shown the `cause`, since its text may quote anything that the app knows.
    throw refusal(request.url, 'authorize threw', { cause: thrown });
  }
  if (verdict === true) return undefined;
  if (verdict === false) throw refusal(request.url, 'authorize refused it');
  const permissions = (verdict as AllowOnly | undefined)?.[PERMISSIONS];
  if (permissions) {
    // Under another name, the page would get the actions that are addressed to that name.
    const { url, windowName, boundName = windowName } = request;
    if (windowName === boundName) return permissions;
    throw refusal(
      url,
      `it is restricted, so it must use the name "${boundName}" that main gave it`,
    );
  }
  // An async `authorize` is not awaited. Swallow its rejection, or a page could cause an unhandled
  // rejection in main.
  if (verdict instanceof Promise) verdict.catch(() => {});
  throw refusal(request.url, 'authorize must return true or false, at once, or allowOnly()');
}
