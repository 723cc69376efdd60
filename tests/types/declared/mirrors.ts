import { getSubscriptionStatus, getWindowState, SHAPE_FILTER_KEY } from 'electron-redux-comm';
import { useWindowState } from 'electron-redux-comm/react';
import type { List } from 'immutable';
import { exactly } from '../exactly';

// `getWindowState` does not know the filter, so any part may be missing.
const desk = getWindowState({}, 'desk');
exactly<number | undefined>()(desk?.App?.count);
exactly<string | undefined>()(desk?.App?.articles?.a1?.title);
exactly<Date | undefined>()(desk?.App?.recent?.[0]?.savedAt);
// @ts-expect-error -- no such key
void desk?.App?.cont;
// @ts-expect-error -- no such window
getWindowState({}, 'dsek');
// @ts-expect-error -- no such window
getSubscriptionStatus({}, 'dsek');

const library = getWindowState({}, 'player')?.Library;
exactly<string | undefined>()(library?.get('playing'));
exactly<List<string> | undefined>()(library?.get('queue'));
exactly<number | undefined>()(library?.get('tracks')?.get('t1')?.get('plays'));
// @ts-expect-error -- a Record may arrive as a Map, which has no such property
void library?.playing;
// @ts-expect-error -- nor has a Record in a Map
void library?.get('tracks')?.get('t1')?.plays;
// @ts-expect-error -- no such field
library?.get('playng');

exactly<string | undefined>()(getWindowState({}, 'note-1')?.text);
exactly<Record<string, unknown> | undefined>()(getWindowState({}, 'ELECTRON_PROCESS'));

// `useWindowState` does know the filter, so its result has exactly the selected parts.
const view = useWindowState('desk', {
  version: true,
  App: {
    count: true,
    selected: false,
    prefs: { theme: true },
    draft: { text: true },
    articles: ['selected'],
    recent: { [SHAPE_FILTER_KEY]: true, filterKeys: ['title'] },
  },
})!;
exactly<number>()(view.version);
exactly<number>()(view.App.count);
exactly<'light' | 'dark'>()(view.App.prefs.theme);
exactly<string | undefined>()(view.App.draft?.text);
exactly<number | undefined>()(view.App.articles?.a1?.likes);
exactly<string | undefined>()(view.App.recent[0]!.title);
// @ts-expect-error -- the filter turns it off
void view.App.selected;
// @ts-expect-error -- the filter leaves it out
void view.App.prefs.volume;
// @ts-expect-error -- a selector that finds nothing leaves its key out
void view.App.articles.a1;

const player = useWindowState('player', { Library: { playing: true, tracks: ['queue'] } })!;
exactly<string>()(player.Library.get('playing'));
exactly<number | undefined>()(player.Library.get('tracks')?.get('t1')?.get('plays'));
// @ts-expect-error -- the filter leaves it out
player.Library.get('queue');

exactly<unknown>()(useWindowState('desk', { version: 'deskVersion' })!.deskVersion);

// @ts-expect-error -- no such key, beside one that exists
useWindowState('desk', { App: { count: true, selectd: true } });
// @ts-expect-error -- no such reducer, beside one that exists
useWindowState('desk', { version: true, Ap: true });
// @ts-expect-error -- no such operation
useWindowState('desk', { App: { recent: { '[FILTER]': true, slicelist: [1] } } });
// @ts-expect-error -- no such field in a Record
useWindowState('player', { Library: { playing: true, playng: true } });
