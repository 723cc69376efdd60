/** Partial sync, and `onlyEntities` wherever a filter is taken. */
import 'electron-redux-comm';
import { setSyncFilter, subscribeToWindowState } from 'electron-redux-comm/actions';
import { entitiesWhere, onlyEntities, type StateFilter } from 'electron-redux-comm/filter';
import { useWindowState } from 'electron-redux-comm/react';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import { exactly } from '../exactly';
import { chats, theme, type Chat } from './chats';

declare const id: string, otherId: string, title: string, ids: readonly string[];

const store = configureCommStore({
  reducer: { chats: chats.reducer, theme: theme.reducer },
  comm: { sync: { slices: ['chats', 'theme'], stateFilter: { chats: onlyEntities([id]) } } },
});
store.dispatch(chats.actions.renamed({ id, title }));
store.dispatch(setSyncFilter({ chats: onlyEntities([otherId]) }));
store.dispatch(setSyncFilter({ chats: { ...onlyEntities(ids), status: true } }));

// A partial window's state has the type of the whole state.
type RootState = ReturnType<typeof store.getState>;
exactly<string>()(store.getState().chats.draft);

declare module 'electron-redux-comm' {
  interface Windows {
    inbox: { state: RootState };
  }
}

configureCommStore({
  reducer: { chats: chats.reducer },
  comm: {
    sync: { slices: ['chats'], stateFilter: { chats: { ...onlyEntities(ids), status: true } } },
    subscribeTo: [
      { windowName: 'inbox', stateFilter: { chats: onlyEntities([id]) } },
      {
        windowName: 'inbox',
        id: 'more',
        stateFilter: { chats: { ...onlyEntities(ids), status: true } },
      },
    ],
  },
});
subscribeToWindowState('inbox', { chats: onlyEntities([id]) });
export const filter: StateFilter<RootState> = { chats: onlyEntities([1, 'two']) };

const view = useWindowState('inbox', { chats: onlyEntities([id]) })!;
exactly<readonly string[]>()(view.chats.ids);
exactly<Readonly<Chat> | undefined>()(view.chats.entities[id]);
// @ts-expect-error -- the filter leaves it out
void view.chats.status;

const wider = useWindowState('inbox', { chats: { ...onlyEntities(ids), status: true } })!;
exactly<string>()(wider.chats.status);
exactly<string | undefined>()(wider.chats.entities[id]?.title);

// @ts-expect-error -- no such field beside the rows
useWindowState('inbox', { chats: { ...onlyEntities(ids), staus: true } });
// @ts-expect-error -- not an entity table
useWindowState('inbox', { theme: onlyEntities(ids) });
// @ts-expect-error -- it takes an array
onlyEntities(id);

// `fields` makes a row's fields optional, and `entitiesWhere` is checked like `onlyEntities`.
const titles = useWindowState('inbox', { chats: onlyEntities(ids, { fields: ['title'] }) })!;
exactly<string | undefined>()(titles.chats.entities[id]!.title);
const matched = useWindowState('inbox', { chats: entitiesWhere({ title: ['a', title] }) })!;
exactly<readonly string[]>()(matched.chats.ids);
exactly<string>()(matched.chats.entities[id]!.title);
export const all: StateFilter<RootState> = { chats: entitiesWhere({}, { fields: ['id'] }) };
// @ts-expect-error -- rows have no such field
export const wrongField: StateFilter<RootState> = { chats: onlyEntities(ids, { fields: ['tit'] }) };
// @ts-expect-error -- rows have no such field
export const wrongMatch: StateFilter<RootState> = { chats: entitiesWhere({ titel: title }) };

// `sync.stateFilter` is checked against the store's own reducers.
const reducer = { chats: chats.reducer };
configureCommStore({
  reducer,
  comm: { sync: { slices: ['chats'], stateFilter: { chats: entitiesWhere({ title }) } } },
});
configureCommStore({
  reducer,
  // @ts-expect-error -- the slice has no such key
  comm: { sync: { slices: ['chats'], stateFilter: { chats: { staus: true } } } },
});
declare const anyFilter: StateFilter;
configureCommStore({ reducer, comm: { sync: { slices: ['chats'], stateFilter: anyFilter } } });
