/** The debugger does not mislead, and stays readable with many windows. */
import { ALL_WINDOWS } from 'electron-redux-comm';
import { groupNodes, MAX_BOXES } from '../../debugger/model/window-groups';
import { rowsOf } from '../../debugger/model/entry-log';
import { formatSubscription, shortenName } from '../../debugger/model/format-window-names';
import { createMatcher, DEFAULT_QUERY } from '../../debugger/model/timeline-filter';
import { findRecentActions } from '../../debugger/model/recent-actions';
import { suggestKeys, suggestTarget } from '../../debugger/model/suggestions';
import { lineOf, openDebuggerOn } from '../support/debugger';
import { startNetwork } from '../support/network';
import { following, send } from '../support/stores';

let network;
let tool;
beforeEach(() => {
  network = startNetwork();
  tool = openDebuggerOn(network);
});

const rows = (query) => rowsOf(tool.log(), createMatcher({ ...DEFAULT_QUERY, ...query }));
const nodeOf = (name) => tool.topology().nodes.find((node) => node.name === name);

test('a forwarded action that accept refuses is marked', async () => {
  const desk = network.open('desk');
  const subscribeTo = [{ windowName: 'desk', actionTypes: ['YES', 'NO'] }];
  network.open('reader', { subscribeTo, accept: ({ type }) => type === 'YES' });
  await tool.wait();
  for (const type of ['NO', 'YES']) desk.dispatch({ type });
  await tool.wait();
  expect(tool.entries('forwarded').map(lineOf)).toEqual([
    'desk>reader forwarded refused NO',
    'desk>reader forwarded YES',
  ]);
});

test('what expose hides is not shown as live', async () => {
  const expose = { actionTypes: [], stateFilter: { App: { open: true } } };
  network.open('desk', { state: { App: { open: 1, secret: 2 } }, expose });
  const filters = { a: { open: true }, b: { secret: true }, c: { open: true, secret: true } };
  for (const [name, App] of Object.entries(filters)) network.open(name, following('desk', { App }));
  network.open('d', { subscribeTo: [{ windowName: 'desk', actionTypes: ['SAVED'] }] });
  await tool.wait();
  expect(tool.topology().subscriptions.map(({ status }) => status)).toEqual([
    'live',
    'hidden',
    'partly hidden',
    'hidden',
  ]);
});

test('a window’s recent actions include held and refused ones, with their outcomes', async () => {
  network.open('strict', { accept: () => false });
  const sender = network.open('sender');
  await tool.wait();
  send(sender, { type: 'PING' }, ['stirct', 'strict']);
  await tool.wait();
  const outcomes = (name) =>
    findRecentActions(nodeOf(name), tool.entries()).map(({ laterOutcome }) => laterOutcome?.status);
  expect(['sender', 'strict', 'stirct'].map(outcomes)).toEqual([
    ['refused', 'held'],
    ['refused'],
    ['held'],
  ]);
  expect(suggestTarget(tool.entries('action')[0], tool.topology().nodes)).toMatch('"strict"?');
});

test('a misspelt filter key gets a suggestion', () => {
  expect(suggestKeys({ App: { cuont: true, other: true } }, { App: { count: 1 } })).toEqual([
    'The state has no App.cuont. Did you mean "count"?',
  ]);
});

test('one large message costs more than many small ones', async () => {
  const desk = network.open('desk', { state: { big: 'x'.repeat(400_000), small: 0 } });
  for (const key of ['big', 'small']) network.open(key, following('desk', { [key]: true }));
  for (let n = 1; n < 9; n++) {
    desk.set('small', n);
    await tool.wait(100);
  }
  await tool.wait();
  const [big, small] = tool.topology().subscriptions;
  expect(big.messages).toBeLessThan(small.messages);
  expect([big.bytes > 400_000, small.bytes < 2000]).toEqual([true, true]);
});

describe('with 30 windows', () => {
  const names = Array.from({ length: 30 }, (_, index) => `document-window-${index}`);
  const openDesk = () => network.open('desk', { state: { App: 1 } });
  let desk;
  beforeEach(async () => {
    desk = openDesk();
    for (const name of names) network.open(name, following('desk', { App: true }));
    await tool.wait();
    tool.clear();
  });

  test('a broadcast is one row, and so is a patch for all subscribers', async () => {
    send(desk, { type: 'PING' }, ALL_WINDOWS);
    desk.set('App', 2);
    await tool.wait();
    expect(
      rows({ hidesLocal: true })
        .map(({ kind, mergedEntries }) => [kind, mergedEntries.length])
        .sort(),
    ).toEqual([
      ['action', 30],
      ['patch', 30],
    ]);
  });

  test('a reload is three rows', async () => {
    network.close('desk');
    openDesk();
    await tool.wait();
    expect(rows().map(({ title }) => title)).toEqual(['left', 'joined', 'snapshot']);
    expect(rows({ showsBookkeeping: true }).length).toBeGreaterThan(30);
  });

  test('similar windows share one box, and their shortened names stay distinct', () => {
    const groups = groupNodes(tool.topology());
    expect(groups.length).toBeLessThanOrEqual(MAX_BOXES);
    expect(groups.find(({ stem }) => stem === 'document-window').members).toHaveLength(30);
    expect(new Set(names.map((name) => shortenName(name, names, 12))).size).toBe(30);
    expect(formatSubscription({ id: 'hook:{"App":true}' })).toBe('state · hook');
  });
});

test('the search finds a backslash deep in a payload', async () => {
  send(network.open('a'), { type: 'OPEN', payload: ['x'.repeat(500), 'C:\\dir'] }, 'b');
  await tool.wait();
  expect(rows({ text: 'C:\\dir' })).toHaveLength(1);
});

test.each([
  ['-ping', ['b>a action PONG']],
  ['from:a', ['a>b action PING', 'a>ab action PING']],
  ['to:"a"', ['b>a action PONG']],
  ['ping -to:ab', ['a>b action PING']],
])('the search %s finds the matching rows', async (text, expected) => {
  const [a, b] = ['a', 'b', 'ab'].map((name) => network.open(name));
  await tool.wait();
  for (const [store, type, target] of [
    [a, 'PING', 'b'],
    [b, 'PONG', 'a'],
    [a, 'PING', 'ab'],
  ]) {
    send(store, { type }, target);
    await tool.wait(100);
  }
  await tool.wait();
  expect(rows({ text, kinds: ['action'] }).map(lineOf)).toEqual(expected);
});
