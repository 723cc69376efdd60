import { createStateMachine } from 'electron-redux-comm/machine';
import { persist, type PersistOptions } from 'electron-redux-comm/persist';
import type { List, Map as ImmutableMap, RecordOf } from 'immutable';

interface Tree {
  isOpen: boolean;
  children: Tree[];
}

interface State {
  auth: { token: string | null; user?: { name: string } | null };
  chats: { entities: Record<string, { streaming: boolean }>; byNumber: Record<number, { n: 1 }> };
  tree: Tree;
  job: { kind: 'idle' } | { kind: 'running'; progress: number };
  rows: ImmutableMap<string, RecordOf<{ busy: boolean; tags: List<{ isNew: boolean }> }>>;
  native: Map<string, { busy: boolean }>;
  loose: unknown;
}

const store = createStateMachine({} as State, {});
const file = 'state.json';
const key = new Uint8Array(32);

persist(store, {
  file,
  omit: [
    'auth.user.name',
    'chats.entities.*.streaming',
    'chats.entities.first.streaming',
    'chats.byNumber.5.n',
    'tree.children.*.children.0.isOpen',
    'job.progress',
    'rows.*.tags.*.isNew',
    'native.*.busy',
    'loose.any.thing',
    ['tree', 'children', 0, 'isOpen'],
  ],
  secrets: { paths: ['auth.token'], key },
});

// @ts-expect-error -- no such slice
persist(store, { file, omit: ['atuh'] });
// @ts-expect-error -- no such field in a row
persist(store, { file, omit: ['chats.entities.*.straeming'] });
// @ts-expect-error -- no such field in a Record
persist(store, { file, omit: ['rows.*.bussy'] });
// @ts-expect-error -- a list has no such key
persist(store, { file, omit: [['tree', 'children', 'isOpen']] });
// @ts-expect-error -- a string has no keys
persist(store, { file, secrets: { paths: ['auth.token.length'], key } });
// @ts-expect-error -- the key is not awaited
persist(store, { file, secrets: { paths: ['auth.token'], key: Promise.resolve(key) } });

// Paths that are known only at run time, and options that are declared separately, are not checked.
declare const paths: string[];
const options: PersistOptions<State> = { file, slices: ['auth'], omit: paths };
persist(store, options);
persist<State>(store, { file, omit: paths });

// `flush` can be passed as a callback that gets some other argument.
const { flush } = persist(store, { file });
void Promise.resolve(1).then(flush);
void flush({ compact: false });

// @ts-expect-error -- a List needs an index or a star
persist(store, { file, omit: ['rows.*.tags.isNew'] });

// With `at`, paths are relative to the value that the file holds.
declare const id: string;
persist(store, { file, at: ['chats', 'entities', id], omit: ['streaming'] });
persist(store, { file, at: 'auth', secrets: { paths: ['token'], key } });
// @ts-expect-error -- no such field
persist(store, { file, at: ['chats', 'entites', id] });
// @ts-expect-error -- the path starts at the root
persist(store, { file, at: 'auth', omit: ['auth.token'] });
// @ts-expect-error -- no such field in a row
persist(store, { file, at: ['chats', 'entities', id], omit: ['straeming'] });
const chatFile: PersistOptions<State> = { file, at: ['chats', 'entities', id] };
persist(store, chatFile);
persist<State>(store, chatFile);
