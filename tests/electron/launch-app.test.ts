/** The API of `launchApp`, which apps use to test themselves in real Electron. */
import { setImmediate as nextTask } from 'node:timers/promises';
import { describe, expect, test } from '@jest/globals';
import {
  getActionSource,
  getListOfAllWindows,
  getWindowState,
  makeGlobalAction,
} from 'electron-redux-comm';
import { Map } from 'immutable';
import type { Data, State } from './fixtures/stage/kit';
import { untilAnswered } from './support/evaluate';
import { useStage } from './support/stage';

const stage = useStage();
const set = (payload: object) => ({ type: 'SET', payload });
const briefly = { timeoutMs: 1500 };
const failure = (code: string, text: RegExp) => ({ code, message: expect.stringMatching(text) });

describe('window()', () => {
  test('waits for a window by name, and gives its Playwright page', async () => {
    const waiting = stage.app.window('second');
    await stage.join('first');
    await stage.open(
      stage.url((kit) => {
        kit.start({ windowName: 'second' });
        document.body.innerHTML = '<button>Press</button>';
        document.querySelector('button')!.onclick = () => kit.send('first', 'PRESSED');
      }),
    );

    await (await waiting).page.getByRole('button').click();

    const action = await stage.app.process('first').waitForAction('PRESSED');
    expect(getActionSource(action)).toBe('second');
  });

  test('is not held up by another window that hangs', async () => {
    const hung = await stage.open(stage.url({ windowName: 'hung' }, stage.files.httpSite));
    await stage.app.window('hung');
    await stage.hang(hung);
    await stage.join('page');

    expect((await stage.app.window('page')).page.url()).toMatch(/^file:/);
    await expect(stage.app.process('hung').getState(briefly)).rejects.toMatchObject(
      failure('TIMEOUT', /"hung" does not answer/),
    );
    stage.files.stalled.pop()!.end();
  });

  test('lists the windows when it times out, with the test’s own line in the stack', async () => {
    await stage.join('desk');
    const error = await (async () => await stage.app.window('dsek', briefly))().catch(
      (error) => error,
    );

    expect(error).toMatchObject(failure('TIMEOUT', /"dsek" has not joined. These have: "desk"$/));
    expect(error.stack).toContain('launch-app.test.ts');
  });
});

describe.each(['ELECTRON_PROCESS', 'page'])('in %s, a test can', (name) => {
  async function start() {
    const script = name === 'page' ? await stage.open() : (stage as never);
    await script.run(
      (kit, windowName) =>
        kit.start({ windowName, expose: { stateFilter: {} }, accept: () => false }),
      name,
    );
    return { script, process: name === 'page' ? await stage.app.window(name) : stage.app.main };
  }

  test('dispatch and read the state, whatever expose and accept say', async () => {
    const { process } = await start();
    await process.dispatch(set({ rows: Map({ a: 1n }) }));

    expect((await process.getState<State>()).Data).toEqual({ rows: Map({ a: 1n }) });
  });

  test('wait for a state, and see the last one on a timeout', async () => {
    const { process, script } = await start();
    const waiting = process.waitForState<State>(({ Data }) => Data.step === 2, {
      timeoutMs: Infinity,
    });
    for (const step of [1, 2]) await script.run((kit, step) => kit.set({ step }), step);
    expect((await waiting).Data).toEqual({ step: 2 });

    await expect(
      process.waitForState<State>(({ Data }) => Data.step === 3, { timeoutMs: 3000 }),
    ).rejects.toMatchObject(failure('TIMEOUT', /step === 3[^]*Data: { step: 2 }/));
  });

  test('wait for past or future actions, match each only once, and clear old ones', async () => {
    const { process, script } = await start();
    await script.run((kit) => kit.set({ step: 0 }));
    await process.clearActions();
    await script.run((kit) => [1, 2].forEach((step) => kit.set({ step })));
    const third = process.waitForAction(({ payload }) => (payload as State['Data'])?.step === 3);
    await script.run((kit) => kit.set({ step: 3 }));

    expect(await third).toEqual(set({ step: 3 }));
    expect(await process.waitForAction('SET')).toEqual(set({ step: 1 }));
    expect(await process.waitForAction('SET')).toEqual(set({ step: 2 }));
    await process.dispatch({ type: 'OTHER' });
    await expect(process.waitForAction('SET', briefly)).rejects.toMatchObject(
      failure('TIMEOUT', /no action SET[^]*'OTHER'/),
    );
  });

  test('make calls and serve calls', async () => {
    const { process, script } = await start();
    const stop = process.serve({ ask: (question: string) => `${question}: yes` });
    await script.run((kit) => {
      const test = kit.rpc.remote<{ ask(question: string): string }>('test');
      kit.notes.stop = kit.rpc.serve({ relay: (question: string) => test.ask(question) });
    });
    const api = process.remote<{ relay(question: string): string }>();

    expect(await api.relay('save?')).toBe('save?: yes');
    stop();
    await expect(api.relay('again?')).rejects.toMatchObject({
      code: 'HANDLER_EXEC_ERROR',
      cause: { code: 'METHOD_NOT_FOUND' },
    });
    await script.run((kit) => (kit.notes.stop as () => void)());
  });
});

test('a window can be served before it opens, and needs no store to call', async () => {
  const stop = stage.app.process('page').serve({ pickFile: () => 'notes.txt' });
  const page = await stage.open(
    stage.url(async (kit) => {
      kit.comm.connect({ windowName: 'page' });
      kit.notes.file = await kit.rpc.remote<{ pickFile(): string }>('test').pickFile();
    }),
  );

  await page.expect((kit) => kit.notes.file, 'notes.txt');
  stop();
  await expect((await stage.app.window('page')).getState(briefly)).rejects.toThrow(/has no store/);
});

test('selectors work on a state that the test reads, and the test is not listed as a window', async () => {
  await stage.join('desk');
  await stage.join('reader', {
    subscribeTo: [{ windowName: 'desk', stateFilter: { Data: true } }],
  });
  const reader = stage.app.process('reader');

  await reader.dispatch(makeGlobalAction(set({ liked: true }), 'desk'));

  const state = await reader.waitForState(
    (state) => (getWindowState(state, 'desk') as State)?.Data.liked,
  );
  expect([...getListOfAllWindows(state)]).toEqual(['desk', 'reader']);
});

test('a process handle keeps working after a reload, a crash and a router restart', async () => {
  const page = await stage.join('page');
  const window = await stage.app.window('page');

  for (const upset of [
    page.reload,
    () => page.kill().then(page.reload),
    () => stage.run((kit) => kit.route()),
  ]) {
    await upset();
    await window.waitForState<State>(({ Data }) => Data.wanted !== 1);
    await window.dispatch(set({ wanted: 1 }));
    await page.expect((kit) => kit.store.getState().Data, { wanted: 1 });
    await window.dispatch(set({ wanted: 0 }));
  }
});

test('an unserializable value is named in the error, can be filtered out, and breaks no later wait', async () => {
  const page = await stage.join('page');
  const window = stage.app.process('page');
  await page.run((kit) => {
    kit.set({ element: document.body, count: 1 });
    kit.store.dispatch({ type: 'LARGE', payload: 'x'.repeat(1_000_000) });
  });

  await expect(window.getState()).rejects.toThrow(/Data.element[^]*stateFilter/);
  expect(await window.getState({ stateFilter: { Data: { count: true } } })).toEqual({
    Data: { count: 1 },
  });
  expect(await window.waitForAction('LARGE')).toEqual({ type: 'LARGE' });
  await expect(window.dispatch(set({ run() {} }))).rejects.toThrow(/payload.run/);
});

describe('dispatch', () => {
  test('resolves if the action closes the window', async () => {
    const page = await stage.join('page');
    await page.run((kit) => void (kit.onAction = ({ type }) => type === 'CLOSE' && close()));

    await stage.app.process('page').dispatch({ type: 'CLOSE' });

    await stage.expect((kit) => kit.members(), []);
  });

  test('works while main has fake timers', async () => {
    await stage.run((kit) => kit.start());
    const real = await untilAnswered(() => stage.app.electron.evaluateHandle('setImmediate'));
    await stage.run(() => void (globalThis.setImmediate = (() => {}) as never));

    try {
      await stage.app.main.dispatch(set({ count: 1 }));
      expect((await stage.app.main.getState<State>()).Data).toEqual({ count: 1 });
    } finally {
      // A script on a handle does not wait for a task, so it runs without `setImmediate`.
      await untilAnswered(() =>
        real.evaluate((real) => void Object.assign(globalThis, { setImmediate: real })),
      );
    }
  });

  test('rejects if the window crashes before it has dispatched the action', async () => {
    const page = await stage.open(stage.url({ windowName: 'page' }, stage.files.httpSite));
    const window = stage.app.process('page');
    await window.getState();
    await stage.hang(page);

    const outcome = window.dispatch({ type: 'LOST' }).catch((error) => error);
    await page.kill();
    stage.files.stalled.pop();

    expect(await outcome).toMatchObject(failure('PEER_GONE', /LOST/));
  });
});

// The inspector interrupts running code, and a microtask runs before Electron's event has returned.
// Destroying a window at that point crashes Electron.
test.each([
  ['an action', () => stage.app.main.dispatch({ type: 'SENT' })],
  ['a script of these tests', () => stage.run((kit) => kit.onAction({ type: 'SENT' }))],
])('%s that reaches a busy main waits for its task and microtasks to end', async (_, send) => {
  // A script on a handle does not wait for a task, so it can end the loop below.
  const notes = await untilAnswered(() => stage.app.electron.evaluateHandle<Data>('kit.notes'));
  await stage.run((kit) => kit.start());
  await stage.app.main.getState();
  await stage.run((kit) => {
    const order: string[] = (kit.notes.order = []);
    kit.onAction = ({ type }) => void (type === 'SENT' && order.push('sent'));
    kit.notes.isBusy = true;
    setImmediate(async () => {
      // Without a call in the loop, the compiler could assume that `isBusy` never changes.
      while (kit.notes.isBusy) process.hrtime();
      for (let count = 0; count < 100; count++) await Promise.resolve();
      order.push('task ended');
    });
  });

  const sending = send();
  // Let Playwright send that first.
  await nextTask();
  await untilAnswered(() => notes.evaluate((notes) => void (notes.isBusy = false)));
  await sending;

  await stage.expect((kit) => kit.notes.order, ['task ended', 'sent']);
});

test('wrong arguments are refused, an async predicate among them', async () => {
  await stage.join('page');
  const window = stage.app.process('page');
  await window.dispatch({ type: 'ANY' });

  await expect(window.waitForState(async () => false)).rejects.toThrow(/not with a promise/);
  await expect(window.waitForAction(async () => false)).rejects.toThrow(/not with a promise/);
  await expect(window.waitForState('Data' as never)).rejects.toThrow(/expected a function/);
  await expect(window.waitForAction(undefined as never)).rejects.toThrow(/an action type/);
  await expect(window.getState({ timeout: 1 } as never)).rejects.toThrow(/"timeout"/);
  await expect(window.dispatch('SET' as never)).rejects.toThrow(/a plain object/);
  await expect(stage.app.window('*')).rejects.toThrow(/a window name/);
});
