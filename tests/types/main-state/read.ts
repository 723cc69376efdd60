import type { StateFilter } from 'electron-redux-comm';
import { entitiesWhere, onlyEntities } from 'electron-redux-comm/filter';
import { allowOnly } from 'electron-redux-comm/main';
import { allowOnly as allowOnlyInTests } from 'electron-redux-comm/testing';
import type { MainState } from './store';

declare const id: string, names: string[], isAdmin: boolean;

allowOnly({});
allowOnly({ read: undefined, dispatch: (action) => action.type === 'a' });
allowOnly({ read: { prefs: { theme: true, user: { name: true }, extra: { anything: true } } } });
allowOnly({ read: { search: { query: true }, tracks: { t1: { title: true } } } });
allowOnly({
  read: { byNumber: { 7: true, '8': { title: true } }, cards: { entities: { 7: true } } },
});
allowOnly({
  read: { cards: { ...onlyEntities([id], { fields: ['id', 'title'] }), status: true } },
});
allowOnly({ read: { cards: entitiesWhere({ boardId: id }, { fields: ['id'] }), prefs: isAdmin } });
allowOnly({ read: { cards: isAdmin ? true : onlyEntities([id]), ...(isAdmin && { tree: true }) } });
allowOnly({ read: isAdmin ? { cards: true } : { prefs: true } });

// @ts-expect-error -- no such slice
allowOnly({ read: { crads: true } });
// @ts-expect-error -- no such slice, in a test
allowOnlyInTests({ read: { crads: true } });
// @ts-expect-error -- no such slice, beside a helper
allowOnly({ read: { cards: onlyEntities([id]), perfs: true } });
// @ts-expect-error -- no such field
allowOnly({ read: { prefs: { theme: true, user: { nmae: true } } } });
// @ts-expect-error -- no such field in a lazy slice
allowOnly({ read: { search: { qeury: true } } });
// @ts-expect-error -- no such field in a Record
allowOnly({ read: { tracks: { t1: { titel: true } } } });
// @ts-expect-error -- no such field, beside a helper
allowOnly({ read: { cards: { ...onlyEntities([id]), statsu: true } } });
// @ts-expect-error -- no such field in a row
allowOnly({ read: { cards: onlyEntities([id], { fields: ['id', 'titel'] }) } });
// @ts-expect-error -- no such field to match, beside one that exists
allowOnly({ read: { cards: entitiesWhere({ title: 'a', boardID: id }) } });
// @ts-expect-error -- not an entity table
allowOnly({ read: { prefs: onlyEntities([id]) } });
// @ts-expect-error -- no such operation
allowOnly({ read: { byNumber: { '[FILTER]': true, olny: [7] } } });
// @ts-expect-error -- not a rule
allowOnly({ read: { prefs: 1 } });
// @ts-expect-error -- no such permission
allowOnly({ read: { prefs: true }, write: true });

const misspelt = { prefs: true, crads: true };
// @ts-expect-error -- a variable's keys are checked too
allowOnly({ read: misspelt });

// A type that is too wide to check is accepted.
declare const loose: StateFilter, typed: StateFilter<MainState>, flags: Record<string, boolean>;
declare const optional: StateFilter | undefined, given: Parameters<typeof allowOnly>[0];
const widened = { cards: { entities: { '[FILTER]': true, filterKeys: ['title'] } } };
allowOnly({ read: loose });
allowOnly({ read: typed });
allowOnly({ read: flags });
allowOnly({ read: optional });
allowOnly({ read: widened });
allowOnly({ read: { [id]: true, prefs: loose } });
allowOnly({ read: { cards: onlyEntities([id], { fields: names }) } });
allowOnly({ read: JSON.parse('{}') });
allowOnly(given);
[given].map(allowOnly);
export const only = (slice: keyof MainState) => allowOnly({ read: { [slice]: true } });
