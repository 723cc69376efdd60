/** Recordings and trace files: saving, opening, size limits and damaged files. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { historyOf } from '../../debugger/model/path-history';
import { parseTrace } from '../../debugger/model/panel-data';
import { keyOfTrack, stateAt } from '../../debugger/model/state-history';
import { createRecording } from '../../lib/debugger/recording';
import { lineOf, openDebuggerOn } from '../support/debugger';
import { makeStore, startNetwork } from '../support/network';
import { following, send } from '../support/stores';
import { tapped } from '../support/wire';

const sample = (name) => readFileSync(join(__dirname, '../samples', name), 'utf8');
const stateIn = ({ tracks }, name) => tracks.get(keyOfTrack(name, 'store'));

let network;
beforeEach(() => void (network = startNetwork()));

function record(maxBytes) {
  const recording = createRecording(network.main, () => network.router, maxBytes);
  return Object.assign(recording, { stop: recording.retain() });
}

async function runScenario() {
  const desk = network.open('desk', { state: { App: { due: new Date(0), title: 'Milk' } } });
  desk.dispatch({ type: 'STARTED' });
  const reader = network.open('reader', following('desk', { App: true }));
  await network.settle();
  send(reader, { type: 'SET', slice: 'App', value: { due: new Date(5), title: '<b>' } }, 'desk');
  await network.settle();
}

function expectScenario(recordingState) {
  const { log, topology } = recordingState;
  expect(log.steps.map(({ title }) => title)).toContain('STARTED');
  expect(log.entries.map(lineOf)).toContainEqual(
    expect.stringMatching('desk>reader patch App.due'),
  );
  expect(topology.subscriptions).toMatchObject([{ publisher: 'desk', subscriber: 'reader' }]);
  const [[, changes]] = historyOf(stateIn(recordingState, 'desk'), ['App', 'due']);
  expect(changes).toMatchObject([{ before: new Date(0), after: new Date(5) }]);
}

test('a debugger that opens later starts from the recording', async () => {
  const recording = record();
  await runScenario();
  const tool = openDebuggerOn(network, undefined, recording);
  await tool.wait();
  expectScenario(tool.getState());
});

test.each(['while it runs', 'after it has stopped'])(
  'a trace of a recording that is saved %s is complete',
  async (when) => {
    const recording = record();
    await runScenario();
    if (when !== 'while it runs') recording.stop();
    const trace = recording.toTrace();
    await network.settle();
    expectScenario(parseTrace(await trace));
  },
);

test('a recording stays within maxBytes, and still has every store’s state', async () => {
  const { buffer, toTrace } = record(64 * 1024);
  network.open('quiet', { state: { App: 'never changed' } });
  const desk = network.open('desk', { state: { App: '' } });
  for (let n = 0; n < 150; n++) {
    desk.set('App', `${n}`.repeat(500));
    await network.settle();
  }
  const kept = buffer.all().items.reduce((sum, [, body]) => sum + body.length, 0);
  expect(kept).toBeLessThan(64 * 1024);
  const trace = toTrace();
  await network.settle();
  const recordingState = parseTrace(await trace);
  expect(recordingState.log.dropped).toBeGreaterThan(0);
  expect(['quiet', 'desk'].map((name) => stateIn(recordingState, name).current.App)).toEqual([
    'never changed',
    desk.getState().App,
  ]);
});

test('a page that missed dropped events discards its older rows, and shows no wrong state', async () => {
  const tool = openDebuggerOn(network, undefined, record(64 * 1024));
  const desk = network.open('desk', { state: { App: {} } });
  await tool.wait();
  // No time passes, so the page fetches nothing.
  for (let n = 0; n < 150; n++) {
    desk.set('App', (App) => ({ ...App, [n % 5]: `${n}`.repeat(500), [`key-${n}`]: n }));
    await network.settle();
  }
  await tool.wait();
  expect(tool.entries('window')).toEqual([]);
  const track = tool.track('desk');
  for (const { step } of track.points) {
    const keys = Object.keys(stateAt(track, step.id).App).filter((key) => key.startsWith('key'));
    expect(keys).toEqual(keys.map((_, n) => `key-${n}`));
  }
  expect(track.current.App).toEqual(desk.getState().App);
});

test('a change that is too large gives an error that names maxBytes, and the state recovers later', async () => {
  const tool = openDebuggerOn(network, undefined, record(64 * 1024));
  const desk = network.open('desk', { state: { App: '' } });
  await tool.wait();
  desk.set('App', 'x'.repeat(40_000));
  await tool.wait(3500);
  expect(tool.track('desk').error).toMatch('maxBytes');
  desk.set('App', 'small');
  await tool.wait();
  expect(tool.track('desk').current.App).toBe('small');
});

test('after recording stops, a window sends no trace data', async () => {
  const { stop } = record();
  const { connection, frames } = tapped(network);
  const desk = makeStore(connection, { windowName: 'desk', state: { App: 0 } });
  await network.settle();
  stop();
  await network.settle();
  frames.length = 0;
  desk.set('App', 1);
  await network.settle();
  expect(frames).toEqual([]);
});

test('the sample of format 1 opens', () => expectScenario(parseTrace(sample('trace-1.json'))));

test('the sample of saved rows, which has no format number, opens with all its rows', () => {
  const text = sample('saved-rows.json');
  const rowOf = ({ from, to, kind, title, problem, call }) => [
    [from, to, kind, title],
    problem?.status,
    call?.outcome,
  ];
  expect(parseTrace(text).log.entries.map(rowOf)).toEqual(JSON.parse(text).entries.map(rowOf));
});

test.each([
  ['cut short', (text) => text.slice(0, 500), /damaged: line \d+/],
  [
    'with a wrong event',
    (text) => text.replace(/"time":\d+/, '"time":"x"'),
    'event 1 is malformed',
  ],
  ['of a newer format', (text) => text.replace('"format":1', '"format":2'), 'format 2; a newer'],
  ['of other JSON', () => '{"log":{"entries":[]}}', 'no trace of electron-redux-comm'],
  ['of a picture', () => new Uint8Array([0x89, 0x50, 0x4e, 0x47]), 'not UTF-8'],
  ['that is empty', () => '', 'this is no trace'],
])('a file %s gives an error message, and the running app stays in view', (_, damage, message) => {
  const tool = openDebuggerOn(network);
  tool.openTrace('theirs.json', damage(sample('trace-1.json')));
  expect(tool.getState().openError).toMatch(message);
  expect(tool.getState().trace).toBeUndefined();
});

test('a save that fails rejects with the reason, and the next save gets its own trace', async () => {
  const recording = record();
  jest.spyOn(recording, 'toTrace').mockRejectedValueOnce(new RangeError('Invalid string length'));
  const tool = openDebuggerOn(network, undefined, recording);
  const outcomes = [];
  const save = () =>
    tool.fetchTrace().then(
      (text) => outcomes.push(parseTrace(text)),
      (error) => outcomes.push(error.message),
    );
  void save();
  await tool.wait();
  expect(outcomes).toEqual([expect.stringMatching('not saved: .*Invalid string length')]);
  expect([tool.getState().saveError, tool.getState().sendError]).toEqual([outcomes[0], undefined]);

  await runScenario();
  void save();
  await tool.wait();
  expectScenario(outcomes[1]);
  expect(tool.getState().saveError).toBeUndefined();
});

test('a topic that is named like a method of Object is shown as unknown', () => {
  const file = JSON.parse(sample('trace-1.json'));
  const parcel = file.events.find(({ kind }) => kind === 'parcel');
  const messages = [{ kind: 'call', title: 'posing as a call' }];
  const events = [{ ...parcel, topic: 'constructor', messages }];
  const { entries } = parseTrace(JSON.stringify({ ...file, events })).log;
  expect(entries).toMatchObject([{ kind: 'other', title: 'constructor' }]);
});
