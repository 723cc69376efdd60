import { createStateMachine } from 'electron-redux-comm/machine';
import { useSharedState } from 'electron-redux-comm/react';
import { remote, serve } from 'electron-redux-comm/rpc';
import { createSharedStore } from 'electron-redux-comm/shared';
import { List } from 'immutable';
import { exactly } from '../exactly';

interface Files {
  save(id: number): boolean;
  list(): Promise<string[]>;
}

serve<Files>({
  save(id) {
    exactly<number>()(id);
    exactly<AbortSignal>()(this.signal);
    return true;
  },
  list: () => [],
});
exactly<Promise<boolean>>()(remote<Files>('desk').save(1));
exactly<Promise<string[]>>()(remote<Files>('desk').list());
// @ts-expect-error -- the wrong argument
void remote<Files>('desk').save('1');
// @ts-expect-error -- a method is missing
serve<Files>({ save: () => true });
// @ts-expect-error -- the wrong result
serve<Files>({ save: () => 'yes', list: () => [] });

const shared = createSharedStore({ count: 0 });
exactly<{ count: number }>()(shared.setState((draft) => void draft.count++));
exactly<number>()(useSharedState(shared, (state) => state.count)[0]);
// @ts-expect-error -- no such key
shared.setState((draft) => void draft.total++);

createSharedStore(List<string>()).setState((list) => list.push('a'));
createSharedStore(0).setState((count) => count + 1);
createSharedStore({
  list: List<string>(),
  array: [] as readonly number[],
  map: new Map<number, { readonly at: Date }>(),
}).setState((draft) => {
  draft.list = draft.list.push('a');
  draft.array.push(1);
  draft.map.get(1)!.at = new Date();
});

const machine = createStateMachine(
  { count: 0 },
  { increment: (state, by: number) => ({ count: state.count + by }) },
);
exactly<{ count: number }>()(machine.getState());
exactly<(by: number) => void>()(machine.actions.increment);
// @ts-expect-error -- the wrong argument
machine.actions.increment('1');
