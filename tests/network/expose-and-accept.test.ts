/**
 * The enhancer's access controls: `expose` limits what leaves a store, and `accept` what enters.
 */
import { getActionSource, SHAPE_FILTER_KEY } from 'electron-redux-comm';
import { startNetwork } from '../support/network';
import { codesOf, following, mirrorOf, send } from '../support/stores';

describe('expose', () => {
  const state = {
    App: { rows: { a: { owner: 'ann' }, b: { owner: 'bob' } }, pin: 'b', user: 'ann' },
    Secrets: { token: 'x' },
  };

  async function viewThrough(filter, setUp) {
    const network = startNetwork();
    network.open('desk', { state, ...setUp });
    const reader = network.open('reader', following('desk', filter, { merge: false }));
    await network.settle();
    return mirrorOf(reader, 'desk');
  }

  const byOwner = { [SHAPE_FILTER_KEY]: true, filterByValue: { owner: ['user'] } };
  test.each([
    ['only the exposed state', { App: true, Secrets: true }, { App: { rows: state.App.rows } }],
    [
      'nothing from a key selector that reads unexposed state',
      { App: { rows: ['pin'] } },
      { App: {} },
    ],
    [
      'nothing from a filterByValue that reads unexposed state',
      { App: { rows: byOwner } },
      { App: { rows: {} } },
    ],
  ])('a subscriber gets %s', async (_, filter, expected) => {
    const expose = { stateFilter: { App: { rows: true } } };
    expect(await viewThrough(filter, { expose })).toEqual(expected);
  });

  test.each([
    ['by default', {}],
    ['even if it is listed', { expose: { stateFilter: { comm: true, Secrets: true } } }],
  ])("the library's slice is left out %s", async (_, setUp) => {
    const view = await viewThrough(
      { comm: true, Secrets: true },
      { reducerName: 'comm', ...setUp },
    );
    expect(view).toEqual({ Secrets: state.Secrets });
  });

  test('actions that are not exposed are withheld, and the subscriber gets one error', async () => {
    const network = startNetwork();
    const desk = network.open('desk', { expose: { actionTypes: ['X'] } });
    const subscribeTo = [{ windowName: 'desk', actionTypes: ['X', 'LOGIN'] }];
    const reader = network.open('reader', { subscribeTo });
    await network.settle();
    for (const type of ['LOGIN', 'X']) desk.dispatch({ type });
    await network.settle();
    expect(reader.seen('X', 'LOGIN')).toMatchObject([{ type: 'X' }]);
    expect(reader.errors).toMatchObject([
      { code: 'NOT_ALLOWED', target: 'desk', message: expect.stringContaining('LOGIN') },
    ]);
  });
});

describe('accept', () => {
  async function sendTo(accept, ...actions) {
    const network = startNetwork();
    const a = network.open('a');
    const b = network.open('b', { accept });
    for (const action of actions) send(a, action, 'b');
    await network.settle();
    return { a, b };
  }

  test('refused Global Actions are returned to the sender intact, in one error', async () => {
    const refused = [1, 2].map((payload) => ({ type: 'NO', payload, meta: { payload } }));
    const accept = ({ type }, source) => type === 'YES' && source === 'a';
    const { a, b } = await sendTo(accept, refused[0], { type: 'YES' }, refused[1]);
    expect(b.seen('YES', 'NO')).toMatchObject([{ type: 'YES' }]);
    expect(a.errors).toMatchObject([{ code: 'NOT_ALLOWED', target: 'b', delivered: 'no' }]);
    expect(a.errors[0].actions).toEqual(refused);
    expect(b.errors).toEqual([]);
  });

  test.each([
    ['returns a promise', async () => true, 'NOT_ALLOWED'],
    ['throws', () => JSON.parse(''), 'DISPATCH_FAILED'],
  ])('an accept function that %s refuses the action', async (_, accept, code) => {
    const { a, b } = await sendTo(accept, { type: 'X' });
    expect([b.seen('X'), codesOf(a)]).toEqual([[], [code]]);
  });

  test('receives the real source, even if the action claims another', async () => {
    const sources = [];
    const accept = (action, source) => sources.push(source, getActionSource(action)) > 0;
    const { b } = await sendTo(accept, { type: 'X', meta: { comm: { source: 'admin' } } });
    expect([...sources, ...b.seen('X').map(getActionSource)]).toEqual(['a', 'a', 'a']);
  });

  test('also filters actions that arrive by subscription, without an error', async () => {
    const network = startNetwork();
    const desk = network.open('desk');
    const reader = network.open('reader', {
      accept: ({ payload }) => payload > 1,
      subscribeTo: [{ windowName: 'desk', actionTypes: ['X'] }],
    });
    await network.settle();
    for (const payload of [1, 2]) desk.dispatch({ type: 'X', payload });
    await network.settle();
    expect(reader.seen('X')).toMatchObject([{ payload: 2 }]);
    expect([...desk.errors, ...reader.errors]).toEqual([]);
  });
});
