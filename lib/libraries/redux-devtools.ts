/** Redux DevTools keeps its own store, the lifted store, and runs old actions again for time travel. */

export interface DevToolsStore {
  liftedStore?: { dispatch(action: { type: string }): unknown };
}

/** DevTools dispatches this in place of Redux's own first action. */
export const DEVTOOLS_INIT = '@@INIT';

/** Whether the store has DevTools, which replays its actions when the reducer is replaced. */
export const hasDevTools = (store: DevToolsStore): boolean => !!store.liftedStore;

/**
 * Runs each command of DevTools, such as a jump or a skip, inside `replaying`. `onNewAction` is called
 * before an action that is no replay.
 */
export function watchReplays(
  { liftedStore }: DevToolsStore,
  replaying: (run: () => unknown) => unknown,
  onNewAction: () => void,
): void {
  if (!liftedStore) return;
  const { dispatch } = liftedStore;
  liftedStore.dispatch = (lifted) => {
    if (lifted.type !== 'PERFORM_ACTION') return replaying(() => dispatch(lifted));
    onNewAction();
    return dispatch(lifted);
  };
}
