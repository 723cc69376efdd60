import {
  actions,
  CommError,
  connect,
  ElectronReduxCommEnhancer,
  getCurrentWindowName,
  waitForWindow,
} from 'electron-redux-comm';

function errorOf(call) {
  try {
    call();
  } catch (thrown) {
    expect(thrown).toBeInstanceOf(CommError);
    return thrown;
  }
}

const desk = { windowName: 'desk', stateFilter: { App: true } };

test.each([
  [null, ''],
  [{ windowName: '' }, '.windowName'],
  [{ windowName: '*' }, '.windowName'],
  [{ windowname: 'a' }, '.windowname'],
  [{ reducerName: 7 }, '.reducerName'],
  [{ subscribeTo: desk }, '.subscribeTo'],
  [{ subscribeTo: ['desk'] }, '.subscribeTo.0'],
  [{ subscribeTo: [{ actionTypes: ['X'] }] }, '.subscribeTo.0.windowName'],
  [{ subscribeTo: [{ ...desk, actionTypes: 'X' }] }, '.subscribeTo.0.actionTypes'],
  [{ subscribeTo: [desk, desk] }, '.subscribeTo.1'],
  [{ subscribeTo: [desk, { ...desk, id: 'default' }] }, '.subscribeTo.1'],
  [{ debug: true }, '.debug'],
  [{ debug: { numOfActionsToStore: 0 } }, '.debug.numOfActionsToStore'],
  [{ expose: { actions: [] } }, '.expose.actions'],
  [{ accept: ['X'] }, '.accept'],
  [{ sync: {} }, '.sync.slices'],
  [{ sync: { slices: ['ElectronReduxComm'] } }, '.sync.slices'],
  [{ onError: console }, '.onError'],
  [{ connection: {} }, '.connection'],
])('the enhancer refuses wrong options (%#), and names the path', (options, path) => {
  expect(errorOf(() => ElectronReduxCommEnhancer(options))).toMatchObject({
    code: 'INVALID_OPTION',
    path: `ElectronReduxCommEnhancer${path}`,
  });
});

test('a misspelt option gets a hint', () => {
  const { message } = errorOf(() => ElectronReduxCommEnhancer({ subscribeto: [] }));
  expect(message).toContain('did you mean "subscribeTo"?');
});

test.each([
  [
    'subscribeTo',
    (stateFilter) => ElectronReduxCommEnhancer({ subscribeTo: [{ ...desk, stateFilter }] }),
  ],
  ['expose', (stateFilter) => ElectronReduxCommEnhancer({ expose: { stateFilter } })],
  ['subscribeToWindowState', (filter) => actions.subscribeToWindowState('desk', filter)],
])('%s refuses a wrong filter at once', (_, call) => {
  expect(errorOf(() => call({ App: { rows: 7 } }))).toMatchObject({
    code: 'INVALID_FILTER',
    path: 'App.rows',
  });
});

test.each([
  ['makeGlobalAction', ['X', 'desk'], 'action'],
  ['makeGlobalAction', [() => {}, 'desk'], 'action'],
  ['makeGlobalAction', [{ type: 'X' }, ''], 'target'],
  ['makeGlobalAction', [{ type: 'X' }, ['desk', '*']], 'target'],
  ['subscribeToWindowActions', ['', ['X']], 'window'],
  ['subscribeToWindowState', ['*', {}], 'window'],
  ['subscribeToWindowActions', ['desk', 'X'], 'types'],
  ['subscribeToWindowActions', ['desk', ['X'], 'yes'], 'add'],
  ['unsubscribeFromWindowActions', ['desk', null], 'types'],
  ['subscribeToWindowState', [undefined, {}], 'window'],
  ['unsubscribeFromWindowState', ['desk', 7], 'id'],
])('%s refuses %j', (name, args, wrong) => {
  expect(errorOf(() => actions[name](...args))).toMatchObject({
    code: 'INVALID_ARGUMENT',
    path: `${name}: ${wrong}`,
  });
});

test.each([
  ['connect', () => connect({ transport: {} }), 'INVALID_OPTION'],
  ['waitForWindow', () => waitForWindow('*'), 'INVALID_ARGUMENT'],
  ["waitForWindow's options", () => waitForWindow('a', { timeoutMs: -1 }), 'INVALID_OPTION'],
  ['a selector', () => getCurrentWindowName({ App: {} }), 'NO_REDUCER'],
])('%s refuses what it cannot use', (_, call, code) => {
  expect(errorOf(call)).toMatchObject({ code });
});
