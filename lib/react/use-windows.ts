import { useSyncExternalStore } from 'react';
import { useStore } from 'react-redux';
import type { WindowName } from '../link/declared-window-types.js';
import { getListOfAllWindows } from '../store/slice/selectors.js';

/**
 * Returns the names of the windows that have joined, in the order that they joined. The list
 * includes this window, but not main or utility processes.
 *
 * @example
 * ```tsx
 * import { useWindows } from 'electron-redux-comm/react';
 *
 * export function PlayerStatus() {
 *   const isOpen = useWindows().includes('player');
 *   return <p>The player is {isOpen ? 'open' : 'closed'}.</p>;
 * }
 * ```
 */
export function useWindows(): readonly WindowName[] {
  const store = useStore();
  const read = (): readonly string[] => getListOfAllWindows(store.getState());
  return useSyncExternalStore(store.subscribe, read, read);
}
