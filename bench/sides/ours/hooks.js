import { useWindowState } from 'electron-redux-comm/react';
import { createElement, useLayoutEffect } from 'react';
import { createRoot } from 'react-dom/client';
import { Provider } from 'react-redux';
import { createWaiter, offer, timeSteps } from '../../app/page.js';

/** A list with one `useWindowState` for each of another window's rows. */
export function driveHooks(store, publisher) {
  let [root, onRender] = [];
  let [renders, goal, size] = [0, 0, 0];
  const until = createWaiter((check) => (onRender = check));

  function Row({ id }) {
    const row = useWindowState(publisher, { table: { rows: { [id]: true } } })?.table.rows[id];
    useLayoutEffect(() => void (row && onRender(++renders)), [row]);
    return row?.likes ?? null;
  }

  /** Resolves when each row has shown one more value. */
  const rendered = () => ((goal += size), until(() => renders === goal));

  offer({
    mountHooks(count) {
      size = count;
      root = createRoot(globalThis.document.createElement('div'));
      const rows = Array.from({ length: count }, (_, key) =>
        createElement(Row, { key, id: `row-${key}` }),
      );
      return timeSteps(
        1,
        () => (root.render(createElement(Provider, { store }, rows)), rendered()),
      );
    },
    rendered,
    unmountHooks: () => root.unmount(),
  });
}
