import { useSyncExternalStore } from 'react';
import { useStore } from 'react-redux';
import type { WindowName } from '../link/declared-window-types.js';
import { getListOfAllWindows } from '../store/slice/selectors.js';

/** The names of the windows that have joined, this one included. */
export function useWindows(): readonly WindowName[] {
  const store = useStore();
  const read = (): readonly string[] => getListOfAllWindows(store.getState());
  return useSyncExternalStore(store.subscribe, read, read);
}
