/** @jest-environment jsdom */
import { getElectronReduxCommState, sendAction } from 'electron-redux-comm';
import {
  useGlobalDispatch,
  useLocalDispatch,
  useSharedState,
  useWindows,
  useWindowState,
} from 'electron-redux-comm/react';
import { act, useState, version } from 'react';
import { version as domVersion } from 'react-dom';
import { thunk } from 'redux-thunk';
import { makeStore, startNetwork } from '../../support/network';
import { logged, mount, reactTest, settle } from '../../support/react';
import { set, shareAmong } from '../../support/shared';
import { payloadsOf } from '../../support/stores';
import { syncAmong } from '../../support/sync';
import { tapped } from '../../support/wire';

test(`React ${version} runs with its own react-dom`, () => {
  expect(domVersion.split('.')[0]).toBe(version.split('.')[0]);
});

describe('useWindowState', () => {
  async function start() {
    const network = startNetwork();
    const desk = network.open('desk', { state: { App: { title: 'one', count: 0 } } });
    const { connection, takeSent } = tapped(network);
    const reader = makeStore(connection, { state: { own: 0 } });
    await network.settle();
    const subscriptions = () => getElectronReduxCommState(reader.getState()).subscriptions;
    const requests = () => takeSent().filter(({ kind }) => kind === 'subscribe');
    return { network, desk, reader, subscriptions, requests };
  }
  const useTitle = () => useWindowState('desk', { App: { title: true } });

  reactTest('renders only when its own value changes, and merges nothing', async () => {
    const { network, desk, reader } = await start();
    const { render, renders } = mount(reader);
    render({ title: useTitle, count: () => useWindowState('desk', { App: { count: true } }) });
    await settle(network);
    await settle(network, () => desk.set('App', { title: 'one', count: 1 }));
    await settle(network, () => reader.set('own', 1));
    await settle(network, () => desk.set('App', { title: 'two', count: 1 }));
    expect(renders.title).toEqual([
      undefined,
      { App: { title: 'one' } },
      { App: { title: 'two' } },
    ]);
    expect(renders.count).toHaveLength(3);
    expect(reader.getState().App).toBeUndefined();
  });

  reactTest('an inline filter subscribes once, and equal filters share that', async () => {
    const { network, reader, subscriptions, requests } = await start();
    const { render, renders } = mount(reader);
    const one = () => useWindowState('desk', { App: { title: true, count: true } });
    const other = () => useWindowState('desk', { App: { count: true, title: true } });
    for (const hooks of [{ one }, { one }, { one, other }, { other }, { one }]) {
      render(hooks);
      await settle(network);
      expect(subscriptions()).toHaveLength(1);
    }
    expect(requests()).toHaveLength(1);
    expect(renders.other).not.toContain(undefined);
  });

  reactTest("follows a new filter or window, and never shows the old one's value", async () => {
    const { network, reader, subscriptions } = await start();
    network.open('other', { state: { App: { count: 9 } } });
    const { render, renders } = mount(reader);
    for (const [name, key] of [
      ['desk', 'title'],
      ['desk', 'count'],
      ['other', 'count'],
    ]) {
      render({ value: () => useWindowState(name, { App: { [key]: true } })?.App[key] });
      await settle(network);
    }
    expect(renders.value).toEqual([undefined, 'one', undefined, 0, undefined, 9]);
    expect(subscriptions()).toHaveLength(1);
  });

  reactTest("keeps its value through the publisher's reload", async () => {
    const { network, reader } = await start();
    const { render, renders } = mount(reader);
    render({ title: useTitle });
    await settle(network);
    await settle(network, () =>
      makeStore(network.reload('desk'), { state: { App: { title: 'one' } } }),
    );
    expect(renders.title).toHaveLength(2);
  });

  reactTest('leaves nothing behind after 100 mounts in StrictMode', async () => {
    const { network, desk, reader, subscriptions } = await start();
    let listeners = 0;
    const subscribe = (listener) => {
      const stop = reader.subscribe(listener);
      listeners++;
      return () => (listeners--, stop());
    };
    const { render, renders } = mount({ ...reader, subscribe }, { isStrict: true });
    render({});
    const listenersOfProvider = listeners;
    for (let n = 0; n < 100; n++) {
      render({ title: useTitle, windows: useWindows });
      if (n % 3 === 0) await settle(network);
      render({});
      if (n % 2 === 0) await settle(network);
    }
    await settle(network);
    expect(renders.title).toContainEqual({ App: { title: 'one' } });
    expect([subscriptions(), listeners]).toEqual([[], listenersOfProvider]);

    const traffic = [];
    network.router.observe((event) => event.kind === 'parcel' && traffic.push(event));
    await settle(network, () => desk.set('App', { title: 'two' }));
    expect(traffic).toEqual([]);
  });

  reactTest('a bad filter throws in the render, with its path', async () => {
    const { reader } = await start();
    const useBad = () => useWindowState('desk', { App: { title: () => {} } });
    expect(() => mount(reader).render({ useBad })).toThrow('App.title');
    // React 18 also logs what it throws.
    logged.length = 0;
  });
});

reactTest('useWindows renders only when a window comes or goes', async () => {
  const network = startNetwork();
  const a = network.open('a', { state: { own: 0 } });
  await network.settle();
  const { render, renders } = mount(a);
  render({ windows: useWindows });
  await settle(network, () => network.open('b'));
  await settle(network, () => network.openMain());
  await settle(network, () => a.set('own', 1));
  await settle(network, () => network.close('b'));
  expect(renders.windows).toEqual([['a'], ['a', 'b'], ['a']]);
});

reactTest('useGlobalDispatch sends to its target, and keeps its identity', async () => {
  const network = startNetwork();
  const [main, a, b] = [network.openMain(), network.open('a'), network.open('b')];
  await network.settle();
  const { render, renders } = mount(a);
  for (const name of ['b', 'b', 'a'])
    render({ main: useGlobalDispatch, named: () => useGlobalDispatch([name]) });
  expect(renders.named[1]).toBe(renders.named[0]);
  await settle(network, () =>
    [renders.main[0], ...renders.named].forEach((send, payload) => send({ type: 'HI', payload })),
  );
  expect([main, b, a].map((store) => payloadsOf(store, 'HI'))).toEqual([[0], [1, 2], [3]]);
});

reactTest("useLocalDispatch keeps actions at home, a thunk's too", async () => {
  const { network, main, a } = await syncAmong(['a'], { a: { middleware: [thunk] } });
  const { render, renders } = mount(a);
  render({ dispatch: useLocalDispatch });
  render({ dispatch: useLocalDispatch });
  const [dispatch, again] = renders.dispatch;
  expect(again).toBe(dispatch);

  const action = Object.freeze({ type: 'HI', meta: Object.freeze({ kept: true }) });
  dispatch(action);
  expect(
    dispatch((inner, getState) => inner((deepest) => deepest({ type: 'HI' }) && getState().list)),
  ).toEqual([]);
  expect(() => dispatch({ type: 'HI', meta: 'text' })).toThrow('HI: meta');
  await settle(network);
  expect(a.seen('HI').map(({ meta }) => meta)).toEqual([
    { kept: true, scope: 'local' },
    { scope: 'local' },
  ]);
  expect(main.seen('HI')).toEqual([]);
});

describe('useSharedState', () => {
  reactTest('needs no Redux store, and renders only when its own value changes', async () => {
    const { network, main, a } = await shareAmong(['a'], { x: 0, y: 0 });
    const { render, renders } = mount();
    render({
      all: () => useSharedState(a),
      x: () => useSharedState(a, ({ x }) => x)[0],
      built: () => useSharedState(a, ({ x }) => ({ list: [x] }))[0],
    });
    await settle(network, () => main.setState(set('y', 1)));
    const [, setState] = renders.all[0];
    await settle(network, () => setState(set('x', 1)));
    expect(renders.all.map(([state]) => state)).toEqual([
      { x: 0, y: 0 },
      { x: 0, y: 1 },
      { x: 1, y: 1 },
    ]);
    expect([renders.x, renders.built]).toEqual([
      [0, 1],
      [{ list: [0] }, { list: [1] }],
    ]);
    expect(main.getState()).toEqual({ x: 1, y: 1 });
  });

  reactTest('follows a new selector or store at once', async () => {
    const { a } = await shareAmong(['a'], { x: 1, y: 2 });
    const { b } = await shareAmong(['b'], { y: 3 });
    const { render, renders } = mount();
    for (const [store, key] of [
      [a, 'x'],
      [a, 'y'],
      [b, 'y'],
    ]) {
      render({ value: () => useSharedState(store, (state) => state[key])[0] });
    }
    expect(renders.value).toEqual([1, 2, 3]);
  });

  reactTest('leaves no listener behind after 100 mounts in StrictMode', async () => {
    const { a } = await shareAmong(['a'], 0);
    let listeners = 0;
    const subscribe = (listener) => {
      const stop = a.subscribe(listener);
      listeners++;
      return () => (listeners--, stop());
    };
    const store = { ...a, subscribe };
    const { render } = mount(undefined, { isStrict: true });
    for (let n = 0; n < 100; n++) {
      render({ value: () => useSharedState(store) });
      expect(listeners).toBe(1);
      render({});
    }
    expect(listeners).toBe(0);
  });
});

reactTest('as in docs/react.md, a draft keeps keystrokes that outrun the mirror', async () => {
  const network = startNetwork();
  const title = (text = '', { type, payload }) => (type === 'RETITLED' ? payload : text);
  const desk = network.open('desk', { reducers: { title } });
  const reader = network.open('reader');
  function useField() {
    const view = useWindowState('desk', { title: true });
    const [draft, setDraft] = useState();
    function type(text) {
      const typed = { text };
      setDraft(typed);
      sendAction({ type: 'RETITLED', payload: text }, 'desk', { connection: reader.connection })
        .catch(console.error)
        .finally(() => setDraft((latest) => (latest === typed ? undefined : latest)));
    }
    return { value: draft?.text ?? view?.title ?? '', type };
  }
  const { renders, render } = mount(reader);
  render({ field: useField });
  await settle(network);

  for (const [at, key] of [...'keystrokes'].entries()) {
    const { value, type } = renders.field.at(-1);
    act(() => type(value + key));
    if (at % 3 === 2) await settle(network);
  }
  await settle(network);
  expect(desk.getState().title).toBe('keystrokes');
  const lengths = renders.field.map(({ value }) => value.length);
  expect(lengths).toEqual(lengths.toSorted((a, b) => a - b));

  await settle(network, () => desk.dispatch({ type: 'RETITLED', payload: "the desk's own" }));
  expect(renders.field.at(-1).value).toBe("the desk's own");
});

reactTest('a thousand hooks share their dispatches, and ending one takes a few bytes', async () => {
  const network = startNetwork();
  const keys = Array.from({ length: 1000 }, (_, n) => `row-${n}`);
  const rows = (value) => Object.fromEntries(keys.map((key) => [key, value]));
  const desk = network.open('desk', { state: { rows: rows(0) } });
  const { connection, frames } = tapped(network);
  const reader = makeStore(connection);
  await network.settle();
  const { render, renders } = mount(reader);
  const hooksFor = (some) =>
    Object.fromEntries(
      some.map((key) => [key, () => useWindowState('desk', { rows: { [key]: true } })?.rows[key]]),
    );
  async function countActions(run) {
    reader.actions.length = frames.length = 0;
    run();
    await settle(network);
    return reader.actions.length;
  }

  // A frame ends at 64 kB, and each takes its own actions.
  expect(await countActions(() => render(hooksFor(keys)))).toBeLessThan(10);
  expect(await countActions(() => desk.set('rows', rows(1)))).toBeLessThan(4);
  expect(keys.map((key) => renders[key])).toEqual(keys.map(() => [undefined, 0, 1]));
  await countActions(() => render(hooksFor(keys.slice(1))));
  expect(frames.join('').length).toBeLessThan(500);
});

for (const keepPrevious of [false, true]) {
  reactTest(`a list that scrolls is sent its new row; keepPrevious: ${keepPrevious}`, async () => {
    const network = startNetwork();
    const rows = Array.from({ length: 500 }, (_, id) => ({ id, text: `the text of row ${id}` }));
    network.open('desk', { state: { rows } });
    const { render, renders } = mount(network.open('reader'), { isStrict: true });
    let largest = 0;
    network.router.observe(({ body = '' }) => (largest = Math.max(largest, body.length)));

    for (const top of [0, 1, 2]) {
      largest = 0;
      const filter = { rows: { '[FILTER]': true, sliceList: [top, top + 100] } };
      render({ list: () => useWindowState('desk', filter, { keepPrevious })?.rows });
      await settle(network);
      expect(renders.list.at(-1)).toEqual(rows.slice(top, top + 100));
    }
    expect(largest).toBeLessThan(300);
    const shown = renders.list.filter((list, at) => at === 0 || list !== renders.list[at - 1]);
    expect(shown.map((list) => list?.[0].id)).toEqual(
      keepPrevious ? [undefined, 0, 1, 2] : [undefined, 0, undefined, 1, undefined, 2],
    );
    expect(shown.at(-1)[0]).toBe(shown[1][2]);
  });
}
