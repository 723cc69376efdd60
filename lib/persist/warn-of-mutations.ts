/** The journal holds the differences between states, so it misses a change that was made in place. */
import { createMutationCheck } from '../store/inspecting/mutation-check.js';
import { isDevelopment } from '../values/development.js';
import { formatPath } from '../values/error-text.js';
import { keysOf, type AnyMap } from '../values/maps.js';
import { isCovered, type Pattern } from './state/path-patterns.js';
import type { Selection } from './state/selection.js';

const CONSEQUENCE =
  'persist may not save that change, and may save a later change on the wrong row';

/** In development, returns the function to call after each change of the store. */
export function createSavedMutationCheck(
  selection: Selection,
  omit: readonly Pattern[],
  isSaving: () => boolean,
): (() => void) | undefined {
  if (!isDevelopment()) return undefined;
  const { hasSlices, at, isListed, getState } = selection;
  const name = formatPath(at) || 'state';
  const getSlices = hasSlices ? getState : () => ({ [name]: getState() });
  return createMutationCheck(
    getSlices,
    () => (isSaving() ? (keysOf(getSlices() as AnyMap) as string[]).filter(isListed) : []),
    {
      consequence: CONSEQUENCE,
      isIgnored: (keys) => isCovered(hasSlices ? keys : keys.slice(1), omit),
    },
  );
}
