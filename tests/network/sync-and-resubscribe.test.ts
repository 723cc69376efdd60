/**
 * A synced action reaches a store by sync, while a subscription's copy of it is still on its way.
 * The action changed nothing in its partial window, so only its id shows that main has dispatched it.
 */
import { subscribeToWindowActions, unsubscribeFromWindowActions } from 'electron-redux-comm';
import { onlyEntities } from 'electron-redux-comm/filter';
import { chats, chatStore, row } from '../support/chats';
import { startNetwork } from '../support/network';

const { added, liked } = chats.actions;
const reducer = {
  chats: (state, action) =>
    chats.reducer(
      state,
      action.type === 'LIKE' && state.entities[action.id] ? liked(action.id) : action,
    ),
};
const subscriber = { reducer, subscribeTo: [{ windowName: 'part', actionTypes: ['LIKE'] }] };
const likesIn = (store) => store.getState().chats.entities.a.likes;

async function start() {
  const network = startNetwork();
  const main = chatStore(network.main, subscriber);
  main.dispatch(added([row('a')]));
  const whole = chatStore(network.connect('whole'), subscriber);
  const sync = { stateFilter: { chats: onlyEntities([]) } };
  const part = chatStore(network.connect('part'), { reducer, sync });
  await network.settle();
  return { network, main, whole, part };
}

/** Calls `react` as soon as sync has delivered the action, which is before the copy is handled. */
function onFirstLike(store, react) {
  const unsubscribe = store.subscribe(() => {
    if (likesIn(store) === 0) return;
    unsubscribe();
    react();
  });
}

test.each(['main', 'whole'])('%s dispatches it once if it subscribes anew', async (name) => {
  const { network, part, [name]: store } = await start();
  store.dispatch(unsubscribeFromWindowActions('part'));
  onFirstLike(store, () => store.dispatch(subscribeToWindowActions('part', ['LIKE'])));
  part.dispatch({ type: 'LIKE', id: 'a' });
  await network.settle();
  expect([store.seen('LIKE').length, likesIn(store), store.errors]).toEqual([1, 1, []]);
});

test('main does not apply it again in the store that has replaced the first', async () => {
  const { network, main, part } = await start();
  let replacement;
  onFirstLike(main, () => {
    replacement = chatStore(network.main, subscriber);
    replacement.dispatch(added(Object.values(main.getState().chats.entities)));
  });
  part.dispatch({ type: 'LIKE', id: 'a' });
  await network.settle();
  expect([likesIn(replacement), replacement.errors]).toEqual([1, []]);
});
