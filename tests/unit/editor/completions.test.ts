import { createEditor } from '../../support/editor';

const SOURCE = `
  import { makeGlobalAction, subscribeToWindowActions, subscribeToWindowState } from 'electron-redux-comm';
  import { useWindowState } from 'electron-redux-comm/react';
  declare module 'electron-redux-comm' {
    interface Windows {
      desk: { state: { App: { rows: string[]; count: number } }; actions: { type: 'SAVED' | 'LIKED' } };
      reader: { actions: { type: 'OPENED' } };
    }
  }
  makeGlobalAction({ type: 'SAVED' }, /* name */'');
  makeGlobalAction({ type: /* action */'' }, 'desk');
  subscribeToWindowActions('reader', [/* types */'']);
  subscribeToWindowState('desk', { /* reducers */  });
  useWindowState('desk', { App: { /* keys */  } });`;

const { service, at } = createEditor({ 'page.ts': SOURCE });

test.each([
  ['name', ['desk', 'reader', 'ELECTRON_PROCESS'], 'SAVED'],
  ['action', ['SAVED', 'LIKED'], 'OPENED'],
  ['types', ['OPENED'], 'SAVED'],
  ['reducers', ['App'], 'rows'],
  ['keys', ['rows', 'count'], 'App'],
])('the editor completes the %s of declared windows', (place, expected, other) => {
  const mark = `/* ${place} */`;
  const [path, position] = at('page.ts', mark);
  const { entries } = service.getCompletionsAtPosition(path, position + mark.length + 1, {});
  const names = entries.map(({ name }) => name);

  expect(names).toEqual(expect.arrayContaining(expected));
  expect(names).not.toContain(other);
});
