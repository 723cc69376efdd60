/** What the debugger shows of partial windows, restricted windows and denials. */
import {
  ELECTRON_PROCESS_NAME as MAIN,
  makeGlobalAction,
  subscribeToWindowActions,
  subscribeToWindowState,
} from 'electron-redux-comm';
import { setSyncFilter } from 'electron-redux-comm/actions';
import { onlyEntities } from 'electron-redux-comm/filter';
import { remote, serve } from 'electron-redux-comm/rpc';
import { createSharedStore } from 'electron-redux-comm/shared';
import { allowOnly } from 'electron-redux-comm/testing';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { parseTrace } from '../../debugger/model/panel-data';
import { createMatcher, DEFAULT_QUERY } from '../../debugger/model/timeline-filter';
import { formatFilter } from '../../debugger/model/format-filter';
import { describePart, describePermissions, marksOf } from '../../debugger/model/window-access';
import { groupNodes } from '../../debugger/model/window-groups';
import { chats, chatStore, row } from '../support/chats';
import { lineOf, openDebuggerOn } from '../support/debugger';
import { startNetwork } from '../support/network';
import { startWithPanel } from '../support/restricted';

const { added, liked, removed, renamed } = chats.actions;

const OWN_CHAT = { chats: onlyEntities(['own']) };
const PERMISSIONS = {
  read: OWN_CHAT,
  actionTypes: ['NEWS'],
  dispatch: renamed.match,
  calls: ['print'],
  shared: { news: 'read' },
  peers: ['desk'],
};

/** `desk` syncs whole slices, `chat` is partial, and each `panel` is restricted. */
async function start(permissions = PERMISSIONS) {
  const network = startNetwork({
    authorize: ({ windowName }) => !windowName.endsWith('panel') || allowOnly(permissions),
  });
  const tool = openDebuggerOn(network);
  const main = chatStore(network.main);
  main.dispatch(added([row('own'), row('other')]));
  for (const name of ['news', 'vault']) createSharedStore(0, { name, connection: network.main });
  serve({ print() {}, wipe() {} }, { connection: network.main });
  chatStore(network.connect('desk'));
  const chat = chatStore(network.connect('chat'), { sync: { stateFilter: OWN_CHAT } });
  const panel = chatStore(network.connect('panel'));
  panel.connection.onError = () => {};
  await tool.wait();
  const shown = (query) => tool.entries().filter(createMatcher({ ...DEFAULT_QUERY, ...query }));
  return { network, tool, main, chat, panel, shown };
}

const nodeOf = ({ topology }, name) => topology.nodes.find((node) => node.name === name);
const linesOf = (details) => details.map(({ label, code, text }) => `${label}: ${code ?? text}`);

async function saveTrace(tool) {
  const trace = tool.fetchTrace();
  await tool.wait(100);
  return trace;
}

describe('a window’s details', () => {
  test.each([
    ['the running app', (tool) => tool.getState()],
    ['a saved trace', async (tool) => parseTrace(await saveTrace(tool))],
  ])('have its part and its permissions, in %s', async (_, read) => {
    const state = await read((await start()).tool);
    const [main, desk, chat, panel] = [MAIN, 'desk', 'chat', 'panel'].map((name) =>
      nodeOf(state, name),
    );
    expect([main, desk, chat, panel].map(marksOf)).toEqual([
      [],
      [],
      ['partial'],
      ['partial', 'restricted'],
    ]);
    expect([desk, chat, panel].map(describePart).map(linesOf)).toEqual([
      ['slices: chats, theme'],
      ['slices: chats, theme', "stateFilter: { chats: onlyEntities(['own']) }"],
      ['slices: chats, theme', 'may not read: theme'],
    ]);
    expect(linesOf(describePermissions(panel.permissions))).toEqual([
      "read: { chats: onlyEntities(['own']) }",
      'actionTypes: NEWS',
      'dispatch: a function in main decides',
      'calls: print',
      'shared: news: read',
      'peers: desk',
    ]);
  });

  test('show a restricted window that has no store and may do nothing', async () => {
    const { network, tool } = await start({});
    network.connect('bare-panel');
    await tool.wait();
    const node = nodeOf(tool.getState(), 'bare-panel');
    expect(marksOf(node)).toEqual(['restricted']);
    expect(describePermissions(node.permissions).map(({ text }) => text)).toEqual(
      Array(6).fill('none'),
    );
  });

  test('take no permissions from a page’s answer, and ignore a malformed part', async () => {
    const { tool } = await start({ calls: ['print'] });
    const text = await saveTrace(tool);
    const readWith = (fields) =>
      nodeOf(parseTrace(text.replaceAll('"sync":{"slices":["chats","theme"]}', fields)), 'panel');
    expect(readWith('"sync":{"slices":["mine"]},"permissions":{"calls":["all"]}')).toMatchObject({
      sync: { slices: ['mine'] },
      permissions: { calls: ['print'] },
    });
    for (const sync of ['null', '{"slices":[{}]}', '{"slices":[],"stateFilter":7}'])
      expect(readWith(`"sync":${sync}`).sync).toBeUndefined();
  });

  test('make a trace damaged if its permissions are malformed', async () => {
    const text = await saveTrace((await start({})).tool);
    for (const wrong of ['null', '{"calls":"print"}', '{"shared":{"news":{}}}', '{"read":[]}']) {
      const damaged = text.replace('"permissions":{}', `"permissions":${wrong}`);
      expect(() => parseTrace(damaged)).toThrow('"processes" is malformed');
    }
  });

  test('mark the subscriptions that its permissions leave out', async () => {
    const { tool, panel } = await start();
    panel.dispatch(subscribeToWindowActions(MAIN, ['NEWS', 'GOSSIP']));
    for (const name of [MAIN, 'chat', 'desk'])
      panel.dispatch(subscribeToWindowState(name, { theme: true }, { merge: false }));
    await tool.wait();
    const lines = tool
      .topology()
      .subscriptions.map(({ publisher, status, denial = '' }) =>
        `${publisher} ${status} ${denial}`.trim(),
      );
    expect(lines.sort()).toEqual([
      `${MAIN} denied The subscriber’s "read" permission leaves out theme.`,
      `${MAIN} partly denied The subscriber’s "actionTypes" permission leaves out GOSSIP.`,
      'chat denied The subscriber’s "peers" permission leaves out chat.',
      'desk live',
    ]);
  });
});

test('windows share a box only if they have the same marks', async () => {
  const { network, tool } = await start();
  for (const end of [1, 2, 3, 4, 5, 6, 'panel']) network.connect(`tab-${end}`);
  await tool.wait();
  const groups = groupNodes(tool.topology()).filter(({ members }) =>
    members[0].name.startsWith('tab'),
  );
  expect(groups.map(({ members }) => members.length)).toEqual([6, 1]);
});

test.each([
  [{}, '{}'],
  [
    { chats: { ...onlyEntities([1, 'a']), status: true } },
    "{ chats: { ...onlyEntities([1, 'a']), status: true } }",
  ],
  [
    { ids: onlyEntities([1]).ids, entities: onlyEntities([2]).entities },
    '{ ids: { [SHAPE_FILTER_KEY]: true, only: [1] }, entities: { [SHAPE_FILTER_KEY]: true, only: [2] } }',
  ],
])('the filter %j is shown as code', (filter, code) => expect(formatFilter(filter)).toBe(code));

describe('a partial window’s rows', () => {
  test('give the filter that it opens with', async () => {
    const { tool } = await start();
    expect(tool.entries('sync').map(lineOf)).toContain(
      `chat>${MAIN} sync open chats, theme, with the filter { chats: onlyEntities(['own']) }`,
    );
  });

  test('give a new filter, the patches to its part, and an action that main judges', async () => {
    const { tool, main, chat, shown } = await start();
    tool.clear();
    chat.dispatch(setSyncFilter({ chats: onlyEntities(['other']) }));
    await tool.wait(200);
    main.dispatch(liked('other'));
    await tool.wait(200);
    chat.dispatch({ type: 'UNDO', payload: 2 });
    await tool.wait();
    expect(shown({ window: 'chat', kinds: ['sync'] }).map(lineOf)).toEqual([
      `chat>${MAIN} sync setSyncFilter { chats: onlyEntities(['other']) }`,
      expect.stringContaining(`${MAIN}>chat sync new part chats.ids.0 = "other"`),
      `${MAIN}>chat sync update chats.entities.other.likes = 1`,
      `chat>${MAIN} sync UNDO (only if it changes a synced slice) 2`,
    ]);
    expect(nodeOf(tool.getState(), 'chat').sync.stateFilter).toEqual({
      chats: onlyEntities(['other']),
    });
    // A window with whole slices has the action's row, so its update is still bookkeeping.
    expect(shown({ window: 'desk', kinds: ['sync'] }).map(({ title }) => title)).toEqual([
      liked.type,
    ]);
  });
});

describe('a denial is a problem row that names the permission', () => {
  const dispatching = (action) => (panel) => panel.dispatch(action);
  const calling =
    (name) =>
    ({ connection }) =>
      remote(name, { connection })
        .wipe()
        .catch(() => {});
  const following = (name) =>
    dispatching(subscribeToWindowState(name, { theme: true }, { merge: false }));
  const writing =
    (name) =>
    ({ connection }) => {
      const store = createSharedStore(0, { name, connection });
      store.ready.then(
        () => store.setState(() => 2),
        () => {},
      );
    };

  test.each([
    ['read', `${MAIN}>panel sync failed snapshot of its part`, () => {}],
    ['read', `${MAIN}>panel subscribe failed denied`, following(MAIN)],
    [
      'actionTypes',
      `${MAIN}>panel subscribe failed denied`,
      dispatching(subscribeToWindowActions(MAIN, ['GOSSIP'])),
    ],
    ['dispatch', `panel>${MAIN} sync refused chats/removed "own"`, dispatching(removed('own'))],
    [
      'dispatch',
      `panel>${MAIN} action refused WIPE`,
      dispatching(makeGlobalAction({ type: 'WIPE' })),
    ],
    ['calls', `${MAIN}>panel call failed wipe() failed`, calling(MAIN)],
    ['shared', `${MAIN}>panel shared failed vault: unavailable`, writing('vault')],
    ['shared', `panel>${MAIN} shared refused news: write`, writing('news')],
    [
      'peers',
      'panel>chat action refused PING',
      dispatching(makeGlobalAction({ type: 'PING' }, 'chat')),
    ],
    ['peers', 'panel error failed NOT_ALLOWED', calling('chat')],
    ['peers', 'panel error failed NOT_ALLOWED', following('chat')],
  ])('%s: %s (%#)', async (permission, line, act) => {
    const { tool, panel, shown } = await start();
    act(panel);
    await tool.wait(300);
    const entry = shown({ onlyProblems: true }).find((each) => lineOf(each).startsWith(line));
    expect(entry?.problem.reason).toContain(`its "${permission}" permission`);
  });

  test('and the writes beside a denied one are not marked', async () => {
    const { tool, panel } = await start();
    const rename = renamed({ id: 'own', title: 'new' });
    for (const action of [rename, liked('own'), rename]) panel.dispatch(action);
    await tool.wait();
    const writes = tool.entries('sync').filter(({ from, seq }) => from === 'panel' && seq);
    expect(writes.map(({ problem }) => problem?.status)).toEqual([undefined, 'refused', undefined]);
  });
});

describe('a change of permissions', () => {
  const LINES = [
    'panel window permissions changed calls: print → none; limits: none → { messageBytes: 900 }',
    'panel window permissions changed window: restricted → unrestricted',
  ];
  const changesIn = ({ log }) =>
    log.entries.filter(({ title }) => title === 'permissions changed').map(lineOf);

  test('is a row that says what changed, also in a trace', async () => {
    const { network, change } = await startWithPanel({ read: OWN_CHAT, calls: ['print'] });
    const tool = openDebuggerOn(network);
    await tool.wait();
    for (const permissions of [
      { read: OWN_CHAT, calls: ['print'] },
      { read: OWN_CHAT, limits: { messageBytes: 900 } },
    ]) {
      change(permissions);
    }
    await tool.wait();
    expect(linesOf(describePermissions(nodeOf(tool.getState(), 'panel').permissions))).toContain(
      'calls: none',
    );
    change(true);
    network.reauthorize();
    await tool.wait();
    expect(changesIn(tool.getState())).toEqual(LINES);
    const trace = await saveTrace(tool);
    expect(changesIn(parseTrace(trace))).toEqual(LINES);
  });

  test('is shown from the sample trace', () => {
    const sample = readFileSync(join(__dirname, '../samples/trace-1-permissions.json'), 'utf8');
    expect(changesIn(parseTrace(sample))).toEqual(LINES);
  });
});

test('a schema’s reason is shown on the row of the denied action or call', async () => {
  const actions = { [renamed.type]: z.object({ title: z.string().max(3) }) };
  const { network, tool, panel, shown } = await start({
    read: OWN_CHAT,
    actions,
    calls: ['print'],
  });
  serve({ print() {} }, { connection: network.main, schemas: { print: z.tuple([z.number()]) } });
  tool.clear();
  panel.dispatch(renamed({ id: 'own', title: 'too long' }));
  panel.dispatch(makeGlobalAction(renamed({ id: 'own', title: 7 })));
  remote(MAIN, { connection: panel.connection })
    .print('all')
    .catch(() => {});
  await tool.wait();
  const reasons = shown({})
    .map((row) => (row.laterOutcome ?? row.problem ?? row.call)?.reason)
    .join('\n');
  expect(reasons).toMatch(/NOT_ALLOWED: .*"actions" permission.*payload\.title: Too big/);
  expect(reasons).toMatch(/NOT_ALLOWED: .*payload\.title: Invalid input: expected string/);
  expect(reasons).toMatch(/INVALID_ARGUMENT: args\.0: Invalid input: expected number/);
  expect(linesOf(describePermissions(nodeOf(tool.getState(), 'panel').permissions))).toContain(
    'actions: chats/renamed',
  );
});
