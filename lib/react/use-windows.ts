import { useSyncExternalStore } from 'react';
import { useStore } from 'react-redux';
import { getListOfAllWindows } from '../store/selectors.js';

/** The names of the windows that have joined, this one included. */
export function useWindows(): readonly string[] {
  const store = useStore();
  const read = (): readonly string[] => getListOfAllWindows(store.getState());
  return useSyncExternalStore(store.subscribe, read, read);
}
