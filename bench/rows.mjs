// The rows of the table: the work, the sides that take turns at it, and how they are compared.

const BURST = { count: 20_000 };

const ours = (work, params, label = 'ours') => ({ label, side: 'ours', work, params });
const peer = (side, work, params) => ({ label: side, side, work, params });

/** The first side must be `must` times as fast as the second. Any third is shown for scale. */
const faster = (must, aim) => ({ kind: 'faster', must, aim });
/** The first side may take `must` times as long as the second. */
const within = (must, aim) => ({ kind: 'within', must, aim });

const MAX_PATCH_BYTES = 300;
const RULES = ['true', 'filterKeys', 'filterByValue', 'selectKeys'];

const partialBySize = (id, work, title) => ({
  id: `partial-${id}`,
  title: `partial sync of 50,000 rows against 1,000: ${title}`,
  sides: [50_000, 1000].map((rows) =>
    ours(
      work,
      { shape: 'object', rows, windows: 3, count: 5 },
      `${rows.toLocaleString('en')} rows`,
    ),
  ),
  measure: 'bytes',
  goal: within(1.1),
});

const scaling = (shape, edit, rule) => ({
  id: `edit-${shape}-${edit}-${rule}`,
  title: `Immutable ${shape} of 100,000 rows against 1,000: ${edit} one row, with the rule \`${rule}\``,
  sides: [100_000, 1000].map((rows) =>
    ours('edit', { shape, edit, rule, rows, count: 500 }, `${rows.toLocaleString('en')} rows`),
  ),
  goal: { ...within(2, 1.2), bytes: MAX_PATCH_BYTES },
});

const plainEdit = (shape, rows, edit, rule, count) => ({
  id: `edit-${shape}-${rows}-${edit}-${rule}`,
  title: `${shape === 'entities' ? 'entity adapter' : `plain ${shape}`} of ${rows.toLocaleString('en')} rows: ${edit} one row, with the rule \`${rule}\``,
  sides: [1, 0].map((followers) =>
    ours(
      'edit',
      { shape, edit, rule, rows, count, followers },
      followers ? 'with a subscriber' : 'without',
    ),
  ),
  goal: { ...within(2), bytes: MAX_PATCH_BYTES },
});

const hooks = (step, title) => ({
  id: `hooks-${step}`,
  title: `1,000 React hooks against 100, each for one row: ${title}`,
  sides: [1000, 100].map((rows) =>
    ours('hooks', { rows, step }, `${rows.toLocaleString('en')} hooks`),
  ),
  goal: within(15),
});

const snapshot = (shape, name, goal) => ({
  id: `snapshot-${name}`,
  title: `first snapshot of 50,000 rows, ${name}`,
  sides: [ours('snapshot', { shape, rows: 50_000 }), peer('bare', 'snapshot', { rows: 50_000 })],
  goal,
});

const calls = (id, title, params, goal) => ({
  id,
  title,
  sides: [ours('calls', params), { ...peer('bare', 'calls', params), label: 'invoke' }],
  goal,
});

const stream = (title, params, label, goal) => ({
  id: `stream-${params.kind}`,
  title,
  sides: [ours('stream', params), { ...peer('bare', 'stream', params), label }],
  goal,
});

const SAVED_SIZES = [2, 20];
const savedState = (shape, megabytes) => ({ shape, bytes: megabytes * 1e6 });

const SAVING = {
  load: ['loading', 'load'],
  loadWithJournal: ['loading after a crash, with a full journal', 'load'],
  pause: ["main's longest pause at 60 edits a second, with a compaction", 'pause'],
};

const saving = (work, shape, megabytes, goal) => ({
  id: `saved-${work}-${shape}-${megabytes}`,
  title: `${megabytes} MB of saved ${shape === 'table' ? 'rows in one plain object' : shape}: ${SAVING[work][0]}`,
  sides: [
    ours(work, savedState(shape, megabytes)),
    peer('electron-store', SAVING[work][1], savedState(shape, megabytes)),
  ],
  goal,
});

const bySize = (work, params, sizes) =>
  sizes.map((rows) => ours(work, { ...params, rows }, `${rows.toLocaleString('en')} rows`));

const tableBySize = (step, title, isSaved) => ({
  id: `table-size-${step}`,
  title: `1,000,000 rows against 1,000: ${title}`,
  sides: bySize('tableStep', { step, isSaved, count: isSaved ? 300 : 100 }, [1_000_000, 1000]),
  goal: within(2, 1.2),
});

const tableByWindows = (id, title, hasOwnIndex) => ({
  id: `table-windows-${id}`,
  title: `an insert at 100,000 rows with 30 windows against 3: ${title}`,
  sides: [30, 3].map((windows) =>
    ours(
      'tableStep',
      { step: 'insert', rows: 100_000, lists: 30, windows, hasOwnIndex, count: 300 },
      `${windows} windows`,
    ),
  ),
  goal: within(1.5, 1.2),
});

const tableRows = [
  tableBySize('edit', 'an edit, with `persist`', true),
  tableBySize('insert', 'an insert, with `persist`', true),
  tableBySize('remove', 'a delete, with `persist`', true),
  tableBySize('openList', 'opening a query whose index exists'),
  tableBySize('turnPage', 'turning a page'),
  {
    id: 'table-edit',
    title: 'an edit at 100,000 rows, against the entity adapter under electron-redux',
    sides: [
      ours('tableStep', { step: 'edit', rows: 100_000, count: 300 }),
      peer('electron-redux', 'tableEdit', { rows: 100_000 }),
    ],
    goal: faster(100, 300),
  },
  {
    id: 'table-cpu',
    title: 'the CPU of that edit in the in-memory network, against TanStack DB in one process',
    sides: [
      ours('tableEditCpu', { rows: 100_000, count: 1000 }),
      peer('tanstack-db', 'editCpu', { rows: 100_000, count: 1000 }),
    ],
    goal: within(4, 1),
  },
  {
    id: 'table-first-query',
    title: 'the first query at 100,000 rows',
    sides: [
      ours('firstQuery', { rows: 100_000 }),
      peer('tanstack-db', 'firstQuery', { rows: 100_000 }),
      {
        ...peer('tanstack-db', 'firstQuery', { rows: 100_000, isIndexed: true }),
        label: 'with its indexes',
      },
    ],
    goal: within(1),
  },
  {
    id: 'table-pause',
    title: "main's longest pause during a first query (aim: 16 ms at 100,000 rows)",
    sides: bySize('firstQueryPause', {}, [1_000_000, 100_000]),
    goal: within(),
  },
  tableByWindows('lists', 'each queries another list'),
  tableByWindows('indexes', 'each also needs an index of its own', true),
  {
    id: 'table-heap',
    title: "main's heap for 100,000 rows with one index",
    sides: [
      ours('tableHeap', { rows: 100_000 }, 'table'),
      ours('tableHeap', { rows: 100_000, isAdapter: true }, 'entity adapter'),
    ],
    measure: 'bytes',
    goal: within(2, 1.3),
  },
  ...[
    ['load', 'loading'],
    ['quit', 'quitting after an edit'],
  ].map(([step, title]) => ({
    id: `table-file-${step}`,
    title: `1,000,000 saved rows against 100,000: ${title}`,
    sides: bySize('tableFile', { step }, [1_000_000, 100_000]),
    goal: within(),
  })),
];

export const timedRows = [
  ...tableRows,
  {
    id: 'burst',
    title: 'a burst of 20,000 Global Actions',
    sides: [
      ours('burst', BURST),
      peer('electron-redux', 'burst', BURST),
      peer('bare', 'burst', BURST),
    ],
    goal: faster(20, 35),
  },
  {
    id: 'burst-recorded',
    title: 'the same, while main records for the debugger',
    sides: [
      ours('burst', { ...BURST, isRecorded: true }, 'recording'),
      ours('burst', BURST, 'not'),
    ],
    goal: within(1.5),
  },
  {
    id: 'burst-last',
    title: 'the same, with the enhancer last in compose',
    sides: [
      ours('burst', { ...BURST, enhancerLast: true }),
      peer('electron-redux', 'burst', BURST),
    ],
    goal: faster(8, 15),
  },
  {
    id: 'round-trip-cold',
    title: 'round trip of one action: the first 2,000 of fresh windows',
    sides: [
      ours('coldRoundTrip', { count: 2000 }),
      peer('electron-redux', 'coldRoundTrip', { count: 2000 }),
    ],
    goal: within(1.25, 1.1),
  },
  {
    id: 'round-trip',
    title: 'the same, after thousands of round trips',
    sides: [
      ours('roundTrip', { count: 1000 }),
      peer('electron-redux', 'roundTrip', { count: 1000 }),
    ],
    goal: within(1.25, 1),
  },
  {
    id: 'counter',
    title: 'a counter changes in a subscribed state that also has 10,000 rows',
    sides: [
      ours('counter', { rows: 10_000, count: 500 }),
      peer('zubridge', 'counter', { rows: 10_000, count: 3 }),
    ],
    goal: faster(50, 200),
  },
  ...RULES.map((rule) => scaling('Map', 'set', rule)),
  scaling('List', 'set', 'true'),
  scaling('List', 'push', 'true'),
  ...RULES.map((rule) => plainEdit('entities', 10_000, 'set', rule, 20)),
  ...RULES.map((rule) => plainEdit('entities', 100_000, 'set', rule, 2)),
  plainEdit('object', 100_000, 'set', 'true', 2),
  plainEdit('object', 100_000, 'set', 'filterKeys', 2),
  plainEdit('array', 100_000, 'set', 'true', 50),
  plainEdit('array', 100_000, 'splice', 'true', 50),
  snapshot('object', 'plain', within(2, 1.3)),
  snapshot('Map', 'Immutable', within(3, 2)),
  {
    id: 'first-state',
    title: "a new window's wait for its state, with 10,000 rows",
    sides: [
      ours('firstLine', { rows: 10_000 }),
      peer('electron-redux', 'firstLine', { rows: 10_000 }),
    ],
    goal: within(1),
  },
  ...['object', 'Map'].map((shape) => ({
    id: `partial-windows-${shape}`,
    title: `partial sync of 50,000 rows, ${shape === 'Map' ? 'Immutable' : 'plain'}: an edit with 30 windows against 3`,
    sides: [30, 3].map((windows) =>
      ours(
        'partialEdit',
        { shape, rows: 50_000, windows, count: shape === 'Map' ? 300 : 5 },
        `${windows} windows`,
      ),
    ),
    goal: within(1.5),
  })),
  partialBySize('bytes', 'partialEdit', 'the bytes that main sends for an edit'),
  partialBySize('heap', 'partialHeap', "a window's heap"),
  {
    id: 'partial-first-state',
    title: "partial sync of 50,000 rows: a new window's wait for its state",
    sides: [
      ours('partialFirstState', { rows: 50_000 }),
      peer('electron-redux', 'firstLine', { rows: 50_000 }),
    ],
    goal: faster(20),
  },
  {
    id: 'start',
    title: "a page's start, until it has a store",
    sides: [
      ours('start'),
      peer('electron-redux', 'start'),
      { ...peer('bare', 'start'), label: 'Redux alone' },
    ],
  },
  hooks('mount', 'mounting'),
  hooks('edit', 'an edit of every row'),
  {
    id: 'dispatch',
    title: '500,000 dispatches that no one subscribes to',
    sides: [false, true].map((isPlain) =>
      ours('dispatch', { count: 500_000, isPlain }, isPlain ? 'idle saga only' : 'ours'),
    ),
    goal: within(2, 1.2),
  },
  {
    id: 'subscribers',
    title: 'bytes that the publisher encodes for 8 subscribers with one filter',
    sides: [8, 1].map((followers) =>
      ours(
        'edit',
        { shape: 'Map', edit: 'set', rule: 'filterKeys', rows: 1000, count: 200, followers },
        `${followers} subscribed`,
      ),
    ),
    measure: 'bytes',
    goal: within(1.2),
  },
  {
    id: 'synced',
    title: 'a burst of 20,000 synced actions',
    sides: [
      ours('burst', { ...BURST, sync: { slices: ['ticks'] } }),
      peer('electron-redux', 'burst', BURST),
    ],
    goal: faster(5),
  },
  {
    id: 'shared',
    title: 'a burst of 20,000 shared-store writes',
    sides: [ours('sharedBurst', BURST), peer('electron-shared-state', 'sharedBurst', BURST)],
    goal: faster(3),
  },
  calls(
    'call',
    'round trip of a call from a window to main',
    { method: 'callInTurn', count: 2000 },
    within(1.25, 1.1),
  ),
  calls(
    'echo',
    'a call that echoes 16 MiB of bytes',
    { method: 'echoBytes', count: 2 ** 24 },
    within(1.2, 1),
  ),
  calls('calls', '10,000 concurrent calls', { method: 'callAtOnce', count: 10_000 }, faster(3)),
  stream(
    '1 GiB from main to a page, in chunks of 1 MiB',
    { kind: 'chunks', count: 1024 },
    'invoke in a loop',
    within(1.2, 0.8),
  ),
  stream(
    '100,000 small items from main to a page',
    { kind: 'lines', count: 100_000 },
    'webContents.send',
    faster(5, 15),
  ),
  ...SAVED_SIZES.map((size) => saving('load', 'chats', size, within(1))),
  ...SAVED_SIZES.map((size) => saving('loadWithJournal', 'chats', size, within(1))),
  ...SAVED_SIZES.map((size) => saving('pause', 'chats', size, within(0.1))),
  saving('load', 'table', 10, within(1)),
  saving('pause', 'table', 10, within(1)),
  {
    id: 'saved-paths-Map',
    title: 'saving an edit under `*` paths of omit and secrets: a Map of 50,000 against 1,000',
    sides: [50_000, 1000].map((rows) =>
      ours(
        'saveWithPaths',
        { rows, isImmutable: true, hasPaths: true },
        `${rows.toLocaleString('en')} rows`,
      ),
    ),
    goal: within(2),
  },
  {
    id: 'saved-paths-object',
    title: 'the same in a plain object of 50,000, against no such paths',
    sides: [true, false].map((hasPaths) =>
      ours('saveWithPaths', { rows: 50_000, hasPaths }, hasPaths ? 'with paths' : 'without'),
    ),
    goal: within(2),
  },
];

export const writeRows = SAVED_SIZES.map((size) => ({
  id: `saved-bytes-chats-${size}`,
  title: `${size} MB of saved chats: bytes written at 60 edits a second`,
  ...ours('bytesWritten', savedState('chats', size)),
}));

export const peakRows = [
  {
    id: 'stream-memory',
    title: "main's extra memory while a slow page reads 1 GiB",
    ...ours('streamMemory', { count: 1024, waitMs: 10 }),
    mustMiB: 64,
    aimMiB: 16,
  },
];

export const heapRows = [
  {
    id: 'heap-actions',
    title: 'heap after a million actions',
    ...ours('heapAfterActions', { count: 1_000_000 }),
  },
  {
    id: 'heap-reloads',
    title: 'heap after 200 reloads of a subscriber',
    ...ours('heapAfterReloads', { count: 200 }),
  },
];

const pageSize = (id, title, page) => ({
  id: `size-page-${id}`,
  title: `size of a whole page, with the peers that it needs: ${title}`,
  page,
});

export const sizeRows = [
  { id: 'size-root', title: 'size of the root entry', entry: 'electron-redux-comm' },
  pageSize(
    'toolkit',
    'Redux Toolkit with one synced slice',
    `import { createSlice } from '@reduxjs/toolkit';
    import { configureCommStore } from 'electron-redux-comm/toolkit';
    const count = createSlice({ name: 'count', initialState: 0, reducers: { up: (n) => n + 1 } });
    configureCommStore({ reducer: { count: count.reducer }, comm: { sync: { slices: ['count'] } } });`,
  ),
  pageSize(
    'calls',
    'calls only',
    `import { remote } from 'electron-redux-comm/rpc';
    remote('ELECTRON_PROCESS').ping();`,
  ),
  pageSize(
    'shared',
    'a shared store only',
    `import { createSharedStore } from 'electron-redux-comm/shared';
    createSharedStore({ count: 0 });`,
  ),
  {
    id: 'size-preload',
    title: 'size of the preload',
    entry: 'electron-redux-comm/preload',
    must: 2000,
  },
];
