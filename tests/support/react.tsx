/** Renders hooks under jsdom. */
import { act, StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { Provider } from 'react-redux';
import { watchConsole } from './network';

globalThis.IS_REACT_ACT_ENVIRONMENT = true;

export const logged = watchConsole();
const roots = [];

/** A test that unmounts what it rendered, and fails if React warned. */
export function reactTest(name, run) {
  test(name, async () => {
    try {
      await run();
    } finally {
      await act(async () => roots.splice(0).forEach((root) => root.unmount()));
    }
    expect(logged).toEqual([]);
  });
}

/** Renders hooks, each in a component of its own, and records what each render got. */
export function mount(store, { isStrict = false } = {}) {
  const root = createRoot(document.createElement('div'));
  roots.push(root);
  const renders = {};
  function Probe({ name, use }) {
    (renders[name] ??= []).push(use());
    return null;
  }
  function render(hooks) {
    const probes = Object.entries(hooks).map(([name, use]) => (
      <Probe key={name} name={name} use={use} />
    ));
    const tree = store ? <Provider store={store}>{probes}</Provider> : probes;
    act(() => root.render(isStrict ? <StrictMode>{tree}</StrictMode> : tree));
  }
  return { renders, render };
}

export const settle = (network, run = () => {}) =>
  act(async () => {
    run();
    await network.settle();
  });
