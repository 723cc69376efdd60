/** Schemas for a restricted window's actions, and for the arguments of calls. */
import { isRejected } from '@reduxjs/toolkit';
import { type } from 'arktype';
import { ELECTRON_PROCESS_NAME as MAIN, SHAPE_FILTER_KEY, sendAction } from 'electron-redux-comm';
import { onlyEntities } from 'electron-redux-comm/filter';
import { remote, serve } from 'electron-redux-comm/rpc';
import { allowOnly } from 'electron-redux-comm/testing';
import { List } from 'immutable';
import { BATCH, batchActions } from 'redux-batched-actions';
import * as v from 'valibot';
import { z } from 'zod';
import { chats } from '../support/chats';
import { startNetwork, watchConsole } from '../support/network';
import { denied, startWithPanel } from '../support/restricted';

const { renamed, removed } = chats.actions;
const logged = watchConsole();
afterEach(() => expect(logged).toEqual([]));

const read = { theme: true, chats: onlyEntities(['own']) };
const titleOf = (store, id = 'own') => store.getState().chats.entities[id]?.title;
const appActions = (reduced) => reduced.filter(({ type }) => !type.startsWith('@@'));

// Each trims the title, and removes any other field.
const VALIDATORS = {
  Zod: {
    rename: z.object({ id: z.literal('own'), title: z.string().max(20).trim() }),
    args: z.tuple([z.object({ name: z.string().trim() })]),
  },
  Valibot: {
    rename: v.object({
      id: v.literal('own'),
      title: v.pipe(v.string(), v.maxLength(20), v.trim()),
    }),
    args: v.tuple([v.object({ name: v.pipe(v.string(), v.trim()) })]),
  },
  ArkType: {
    rename: type({ '+': 'delete', id: "'own'", title: type('string <= 20').pipe((s) => s.trim()) }),
    args: type([{ '+': 'delete', name: 'string.trim' }]),
  },
};

describe.each(Object.entries(VALIDATORS))('with %s', (_, { rename, args }) => {
  const permissions = { read, actions: { [renamed.type]: rename } };
  const loaded = {
    ...renamed({ id: 'own', title: ' new ', isAdmin: true }),
    meta: { requestId: 'x', requestStatus: 'rejected' },
    error: { message: 'from the page' },
  };
  const subscribeTo = [{ windowName: 'panel', actionTypes: [renamed.type] }];
  const WAYS = [
    ['synced', {}, ({ panel }, action) => panel.dispatch(action)],
    ['in a batch', {}, ({ panel }, action) => panel.dispatch(batchActions([action]))],
    ['global', {}, ({ connection }, action) => sendAction(action, MAIN, { connection })],
    [
      'subscribed to',
      { main: { subscribeTo }, panel: { sync: { slices: ['theme'] } } },
      ({ panel }, action) => panel.dispatch(action),
    ],
  ];

  test.each(WAYS)('main dispatches only the type and the output: %s', async (_, options, send) => {
    const app = await startWithPanel(permissions, options);
    await send(app, loaded);
    await app.network.settle();
    const [{ meta, ...action }] = appActions(app.reduced);
    expect(action).toEqual(renamed({ id: 'own', title: 'new' }));
    expect(Object.keys(meta ?? {}).filter((key) => key !== 'comm')).toEqual([]);
    expect([titleOf(app.main), titleOf(app.desk)]).toEqual(['new', 'new']);
  });

  test("the sender's own copy ends up with the output", async () => {
    const { network, panel } = await startWithPanel(permissions);
    panel.dispatch(loaded);
    await network.settle();
    expect([titleOf(panel), panel.errors]).toEqual(['new', []]);
  });

  test('a wrong payload is undone, and each error has its own path', async () => {
    const { network, panel, connection, reduced } = await startWithPanel(permissions);
    const wrong = [
      renamed({ id: 'other', title: 'x' }),
      renamed({ id: 'own', title: 'x'.repeat(21) }),
    ];
    const sent = Promise.allSettled(
      wrong.map((action) => sendAction(action, MAIN, { connection })),
    );
    wrong.forEach((action) => panel.dispatch(action));
    await network.settle();
    const errors = ['payload.id', 'payload.title'].map((path) => ({ ...denied('actions'), path }));
    expect(panel.errors).toMatchObject(errors);
    expect((await sent).map(({ reason }) => reason)).toMatchObject(errors);
    expect([titleOf(panel), reduced]).toEqual(['title of own', []]);
  });

  test.each([MAIN, 'desk'])('a handler in %s gets the output, or does not run', async (target) => {
    const network = startNetwork();
    const greet = jest.fn((person) => person);
    const connection = target === MAIN ? network.main : network.connect(target);
    serve({ greet }, { connection, schemas: { greet: args } });
    const api = remote(target, { connection: network.connect('caller') });
    await network.settle();
    await expect(api.greet({ name: ' Ada ', isAdmin: true })).resolves.toEqual({ name: 'Ada' });
    await expect(api.greet({ name: 7 })).rejects.toMatchObject({
      code: 'INVALID_ARGUMENT',
      path: 'args.0.name',
      message: expect.stringMatching(/^greet\(\) in .*args\.0\.name: .*string/),
    });
    expect(greet).toHaveBeenCalledTimes(1);
  });
});

describe('actions', () => {
  test('leaves only the other types to dispatch', async () => {
    const dispatch = jest.fn(() => true);
    const actions = { [renamed.type]: VALIDATORS.Zod.rename };
    const { network, main, panel } = await startWithPanel({ read, actions, dispatch });
    panel.dispatch(renamed({ id: 'other', title: 'new' }));
    panel.dispatch(removed('own'));
    await network.settle();
    expect(dispatch.mock.calls).toMatchObject([[removed('own')]]);
    expect([main.ids(), titleOf(main, 'other')]).toEqual([['other'], 'title of other']);
  });

  test.each(['toString', '__proto__', 'constructor'])('has no schema for %s', async (type) => {
    const { connection } = await startWithPanel({ read, actions: { a: z.any() } });
    await expect(sendAction({ type }, MAIN, { connection })).rejects.toMatchObject(
      denied('actions'),
    );
  });

  test('reports a wrong payload even if the action changed nothing in its window', async () => {
    const { network, panel } = await startWithPanel({ read, actions: { PICK: z.number() } });
    panel.dispatch({ type: 'PICK', payload: 'one' });
    panel.dispatch({ type: 'PRIVATE', payload: new Date() });
    await network.settle();
    expect(panel.errors).toMatchObject([{ code: 'NOT_ALLOWED', path: 'payload' }]);
  });

  test.each([
    ['is asynchronous', v.customAsync(() => Promise.reject(new Error('late'))), 'INVALID_OPTION'],
    ['throws', v.custom(() => JSON.parse('hidden text')), 'DISPATCH_FAILED'],
  ])('denies the action, and tells main, if its schema %s', async (_, schema, code) => {
    const { main, connection, frames } = await startWithPanel({ read, actions: { PICK: schema } });
    await expect(sendAction({ type: 'PICK' }, MAIN, { connection })).rejects.toThrow();
    expect(main.seen('PICK')).toEqual([]);
    expect(main.errors).toMatchObject([{ code, message: expect.stringContaining('actions.PICK') }]);
    expect(frames.join()).not.toContain('hidden text');
  });
});

describe('a batch', () => {
  const rejection = { meta: { batch: true, requestId: 'x', requestStatus: 'rejected' }, error: {} };
  const rename = renamed({ id: 'own', title: 'new' });
  const dispatch = ({ type }) => type === renamed.type || type === 'CUSTOM';

  test.each([
    ['that is empty', { ...batchActions([]), ...rejection }],
    ['of empty batches', batchActions([batchActions([])])],
    ['that is a List', batchActions(List([removed('other')]))],
    ['of a permitted type that is a List', batchActions(List([removed('other')]), 'CUSTOM')],
    ['that poses as a permitted action', batchActions([removed('other')], renamed.type)],
  ])('%s is denied', async (_, action) => {
    for (const permissions of [{ read }, { read, dispatch }]) {
      const { connection, reduced } = await startWithPanel(permissions);
      await expect(sendAction(action, MAIN, { connection })).rejects.toMatchObject(
        denied('dispatch'),
      );
      expect(reduced).toEqual([]);
    }
  });

  test('loses the fields that no permission has passed', async () => {
    const { main, connection, reduced } = await startWithPanel({ read, dispatch });
    const forged = { ...rename, meta: { comm: { source: 'desk', via: 'global' } } };
    await sendAction({ ...batchActions([forged]), ...rejection }, MAIN, { connection });
    expect(main.seen(BATCH).filter(isRejected)).toEqual([]);
    expect(main.seen(BATCH).map(Object.keys)).toEqual([['type', 'meta', 'payload']]);
    expect(reduced).toEqual([{ ...rename, meta: {} }]);
  });

  test("cannot hold the library's own actions", async () => {
    const { connection } = await startWithPanel({ read, dispatch: () => true });
    const batch = batchActions([{ type: '@@electron-redux-comm/DISCONNECTED' }]);
    await expect(sendAction(batch, MAIN, { connection })).rejects.toThrow('reserved');
  });
});

describe('serve', () => {
  test.each([
    [
      { raed: z.any() },
      'serve.schemas.raed: the handlers have no such method; did you mean "read"',
    ],
    [{ read: undefined }, 'serve.schemas.read: expected a Standard Schema'],
  ])('refuses schemas that would check nothing', (schemas, message) => {
    const connection = startNetwork().main;
    expect(() => serve({ read() {} }, { connection, schemas })).toThrow(message);
  });

  test.each([z.any().refine(async () => true), z.any().transform(() => 'no list')])(
    'rejects a call whose schema is itself wrong',
    async (schema) => {
      const network = startNetwork();
      const handler = jest.fn();
      serve(handler, { connection: network.main, schemas: { read: schema } });
      const call = remote(MAIN, { connection: network.connect('a') }).read();
      await expect(call).rejects.toMatchObject({ code: 'INVALID_OPTION' });
      expect(handler).not.toHaveBeenCalled();
    },
  );

  test("gives a handler in main the caller's params, even after the caller has closed", async () => {
    const network = startNetwork();
    const seen = [];
    const handlers = {
      async note() {
        await null;
        seen.push(this.params);
      },
    };
    for (const connection of [network.main, network.connect('desk', { params: 'own' })])
      serve(handlers, { connection });
    const connection = network.connect('doc', { params: { day: new Date(7) } });
    await network.settle();
    await remote('desk', { connection }).note();
    await remote(MAIN, { connection: network.connect('bare') }).note();
    remote(MAIN, { connection }).note();
    network.close('doc');
    await network.settle();
    expect(seen).toEqual([undefined, undefined, { day: new Date(7) }]);
  });
});

describe('allowOnly', () => {
  test.each(['only', 'matching', 'filterKeys', 'selectKeys', 'filterByValue', 'sliceList'])(
    'refuses a read rule whose %s is undefined',
    (field) => {
      const rule = { chats: { entities: { [SHAPE_FILTER_KEY]: true, [field]: undefined } } };
      expect(() => allowOnly({ read: rule })).toThrow(
        expect.objectContaining({ code: 'INVALID_FILTER', path: `chats.entities.${field}` }),
      );
    },
  );

  test("takes a helper's fields: undefined for all fields", async () => {
    const own = onlyEntities(['own'], { fields: undefined });
    const { panel } = await startWithPanel({ read: { theme: true, chats: own } });
    expect(titleOf(panel)).toBe('title of own');
  });

  test.each([
    [{ actions: { a: undefined } }, 'allowOnly.actions.a: expected a Standard Schema'],
    [{ limits: { messageBytes: 0 } }, 'allowOnly.limits.messageBytes: expected a whole number'],
    [{ limits: { depth: 3 } }, 'allowOnly.limits: unknown option "depth"'],
  ])('names the wrong field of %j', (permissions, message) => {
    expect(() => allowOnly(permissions)).toThrow(message);
  });
});
