import { createWaiter, offer, receiveBursts } from './page.js';

/** The work that is done with a shared store of `{ count }`. */
export function driveSharedStore(store) {
  receiveBursts(createWaiter(store.subscribe), [() => store.getState().count]);
  offer({
    send(count) {
      for (let index = 0; index < count; index++) store.setState((draft) => void draft.count++);
    },
  });
}
