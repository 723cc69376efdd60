/** Adjusts the development checks in Redux Toolkit's default middleware. */
import { isImmutableDefault } from '@reduxjs/toolkit';
import { kindOf, type PlainObject } from '../values/container-kinds.js';
import { toKeys, type StatePath } from '../values/path-types.js';

const CHECKS = ['immutableCheck', 'serializableCheck', 'actionCreatorCheck'];

/**
 * Turns off Redux Toolkit's development checks in a packaged app. Toolkit runs them unless
 * `NODE_ENV` is "production", and a packaged main process usually has no `NODE_ENV`. A check stays
 * on only if the app passes `true` for it. An options object is taken to be meant for development.
 */
export function withoutChecks<GetDefaults>(getDefaultMiddleware: GetDefaults): GetDefaults {
  const getDefaults = getDefaultMiddleware as (options: object) => unknown;
  return ((options: Record<string, unknown> = {}) =>
    getDefaults({
      ...options,
      ...Object.fromEntries(CHECKS.map((name) => [name, options[name] === true])),
    })) as GetDefaults;
}

interface CheckOptions {
  ignoredPaths?: readonly unknown[];
  isImmutable?(value: unknown): boolean;
  getEntries?(value: object): [string, unknown][];
}

/**
 * Keeps the checks out of a table's rows. One check would reject the Immutable Map that holds them, and
 * the other would walk all of it at each action. Each row is still checked in the action that adds it.
 * Local paths are skipped too, because they may hold anything.
 */
export function narrowingChecks<GetDefaults>(
  getDefaultMiddleware: GetDefaults,
  localPaths: readonly StatePath[] = [],
): GetDefaults {
  const skipped = localPaths.map((path) => toKeys(path).join('.'));
  const getDefaults = getDefaultMiddleware as (options: object) => unknown;
  return ((options: PlainObject = {}) => {
    const adjust = (name: string, change: (given: CheckOptions) => CheckOptions): object => {
      const given = options[name] ?? true;
      if (!given) return {};
      const ignoredPaths = [...((given as CheckOptions).ignoredPaths ?? []), ...skipped];
      return { [name]: { ...(given as object), ignoredPaths, ...change(given as CheckOptions) } };
    };
    return getDefaults({
      ...options,
      ...adjust('immutableCheck', ({ isImmutable = isImmutableDefault }) => ({
        isImmutable: (value) => isImmutable(value) || kindOf(value) === 'Map',
      })),
      ...adjust('serializableCheck', ({ getEntries = Object.entries }) => ({
        getEntries: (value) =>
          [...getEntries(value)].filter(
            ([key, child]) => key !== 'entities' || kindOf(child) !== 'Map',
          ),
      })),
    });
  }) as GetDefaults;
}
