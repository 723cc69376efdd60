/** Why a value is what it is: causes, old values and past states. */
import { makeGlobalAction } from 'electron-redux-comm';
import fc from 'fast-check';
import { put, takeEvery } from 'redux-saga/effects';
import { chainOf, readWhy } from '../../debugger/model/causes';
import { authorsOf, historyOf } from '../../debugger/model/path-history';
import { stateAt } from '../../debugger/model/state-history';
import { runs } from '../support/arbitraries';
import { openDebuggerOn } from '../support/debugger';
import { startNetwork } from '../support/network';
import { share } from '../support/shared';
import { following, send } from '../support/stores';

let network;
let tool;
beforeEach(() => {
  network = startNetwork();
  tool = openDebuggerOn(network);
});

const likes = (state = { count: 0 }, { type }) =>
  type === 'LIKED' ? { count: state.count + 1 } : state;
const nameOf = ({ from, kind, title }) => `${from} ${kind} ${title}`;
const writersOf = (track, path) =>
  [...historyOf(track, path)].map(([{ step }, [{ before, after }]]) => {
    const author = authorsOf(step, tool.log()).at(-1);
    return [author.step.source ?? author.from, before, after];
  });

test('a chain leads from a click, through its saga’s Global Action, to the patch', async () => {
  network.open('desk', { reducers: { likes } });
  const reader = network.open('reader', following('desk', { likes: true }));
  reader.sagas.run(function* () {
    yield takeEvery('CLICKED', function* () {
      yield put(makeGlobalAction({ type: 'LIKED' }, 'desk'));
    });
  });
  await tool.wait();
  reader.dispatch({ type: 'UNRELATED' });
  reader.dispatch({ type: 'CLICKED' });
  await tool.wait();

  const [patch] = tool.entries('patch');
  const chain = chainOf(patch, tool.log()).filter(({ entry }) => !entry.step?.isInternal);
  expect(chain.map(({ entry }) => nameOf(entry))).toEqual([
    'reader local CLICKED',
    'reader action LIKED',
    'desk local LIKED',
    'desk patch likes.count',
  ]);
  expect(readWhy(patch.why).was).toEqual([['likes.count', '0']]);
});

test('an action that merely follows another is not linked to it', async () => {
  network.open('desk');
  const reader = network.open('reader');
  await tool.wait();
  reader.dispatch({ type: 'CLICKED' });
  send(reader, { type: 'LIKED' }, 'desk');
  await tool.wait();
  const chain = chainOf(tool.entries('action')[0], tool.log());
  expect(chain.map(({ entry }) => entry.title)).not.toContain('CLICKED');
});

test('a patch names as its causes only the actions that changed its view', async () => {
  const desk = network.open('desk', { reducers: { likes }, state: { other: 0 } });
  network.open('reader', following('desk', { likes: true }));
  await tool.wait();
  desk.set('other', 1);
  desk.dispatch({ type: 'LIKED' });
  desk.set('other', 2);
  await tool.wait();
  expect(authorsOf(tool.entries('patch')[0], tool.log()).map(nameOf)).toEqual(['desk local LIKED']);
});

test('the history of a synced or a shared value says which window wrote it', async () => {
  const setUp = { state: { App: { n: 0, other: 0 } }, sync: { slices: ['App'] } };
  network.openMain(setUp);
  share(network.main, { n: 0 }, { name: 'prefs' });
  const windows = ['a', 'b'].map((name) => network.open(name, setUp));
  const shared = windows.map(({ connection }) => share(connection, { n: 0 }, { name: 'prefs' }));
  await tool.wait();
  for (const index of [0, 1]) {
    windows[index].set('App', { n: index + 1, other: 0 });
    windows[index].set('App', { n: index + 1, other: 1 });
    shared[index].setState(() => ({ n: index + 1 }));
    await tool.wait();
  }
  const expected = [
    ['b', 1, 2],
    ['a', 0, 1],
  ];
  expect(writersOf(tool.track('ELECTRON_PROCESS', 'sync'), ['App', 'n'])).toEqual(expected);
  expect(writersOf(tool.track('ELECTRON_PROCESS', 'shared:prefs'), ['n'])).toEqual(expected);
});

test('the state at each row is the one that the store had, and viewing it changes nothing', async () => {
  let count = 0;
  const property = fc.asyncProperty(fc.array(fc.jsonValue(), { maxLength: 40 }), async (values) => {
    const name = `desk-${count++}`;
    const desk = network.open(name, { state: { App: null } });
    await tool.wait(200);
    values.forEach((value) => desk.set('App', value));
    await tool.wait(200);
    const steps = tool.log().steps.filter(({ from, title }) => from === name && title === 'SET');
    const state = desk.getState();
    expect(steps.map(({ id }) => stateAt(tool.track(name), id).App)).toEqual(values);
    expect(desk.getState()).toBe(state);
    network.close(name);
  });
  await fc.assert(property, runs(10));
});

test('changes to a large state are recorded as patches', async () => {
  const rows = Array.from({ length: 5000 }, (_, id) => ({ id, text: 'some text' }));
  const desk = network.open('desk', { state: { App: rows } });
  await tool.wait();
  tool.frames.length = 0;
  desk.set('App', (list) => list.with(7, { id: 7, text: 'new' }));
  await tool.wait(200);
  expect(tool.track('desk').current.App[7].text).toBe('new');
  expect(tool.frames.join('').length).toBeLessThan(3000);
});

test('a burst of actions is counted instead of listed, and its final state is recorded', async () => {
  const desk = network.open('desk', { reducers: { likes } });
  await tool.wait();
  for (let n = 0; n < 5000; n++) desk.dispatch({ type: 'LIKED' });
  await tool.wait();
  expect(tool.log().steps.at(-1).title).toMatch(/^4,\d+ actions, too fast to list/);
  expect(tool.track('desk').current.likes.count).toBe(5000);
});

test.each([
  [{}, false],
  [{ debug: { enabled: true } }, true],
])('with %j, what expose hides is recorded: %s', async (options, isRecorded) => {
  const expose = { actionTypes: ['OPEN'], stateFilter: { App: { open: true } } };
  const desk = network.open('desk', { state: { App: { open: 1 } }, expose, ...options });
  await tool.wait();
  desk.set('App', { open: 2, key: 'in-state' });
  desk.dispatch({ type: 'LOGIN', payload: 'in-action' });
  await tool.wait();
  const seen = ['in-state', 'in-action', 'LOGIN'].map((text) => tool.frames.join().includes(text));
  expect(seen).toEqual([isRecorded, isRecorded, isRecorded]);
  expect(tool.track('desk').current.App.open).toBe(2);
});

test('an action that a store sends to itself is hidden by expose, like its local actions', async () => {
  const vault = network.open('vault', { expose: { actionTypes: [] } });
  await tool.wait();
  send(vault, { type: 'LOGIN', payload: 'secret' }, 'vault');
  await tool.wait();
  expect(vault.seen('LOGIN')).toHaveLength(1);
  expect(tool.frames.join()).not.toMatch(/LOGIN|secret/);
});

test('a state that throws when read is recorded again once it is readable', async () => {
  const desk = network.open('desk', { state: { App: {} } });
  await tool.wait();
  const get = () => {
    throw new Error('oops');
  };
  desk.set('App', Object.defineProperty({}, 'bad', { get, enumerable: true }));
  await tool.wait();
  expect(tool.track('desk').error).toMatch('oops');
  desk.set('App', { n: 1 });
  await tool.wait();
  expect(tool.track('desk').current.App).toEqual({ n: 1 });
});
