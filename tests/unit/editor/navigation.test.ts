/** What an editor does with the library's types, asked of TypeScript's language service. */
import ts from 'typescript';
import { createEditor } from '../../support/editor';

const SOURCES = {
  'api.ts': `
    export interface Files {
      save(id: number): Promise<string>;
      load: (id: number) => string;
      print?(): void;
    }`,
  'main.ts': `
    import { serve } from 'electron-redux-comm/rpc';
    import type { Files } from './api';
    serve<Files>({
      save(id) { this.progress(this.source); return id.toFixed(); },
      load: async (id) => id.toFixed(),
      print() {},
    });
    serve<Files>(function (method) { return this.signal.aborted || method.length; });
    serve({ untyped(id: number) { return this.source + id; } });
    // @ts-expect-error a method is missing
    serve<Files>({ load: () => '' });
    // @ts-expect-error the result is of the wrong type
    serve<{ count(): number }>({ count: () => '' });`,
  'page.ts': `
    import { remote } from 'electron-redux-comm/rpc';
    import type { Files } from './api';
    const files = remote<Files>('desk');
    export const results: Promise<string>[] = [files.save(1), files.load(1)];
    export const done: Promise<void> = files.print();
    // @ts-expect-error there is no such method
    files.other();`,
  'machine.ts': `
    import { ElectronReduxCommEnhancer } from 'electron-redux-comm';
    import { attachPlugin, createStateMachine } from 'electron-redux-comm/machine';
    import { manageWindows, windowActions, windowsReducer } from 'electron-redux-comm/main';
    const pages = { desk: { file: 'desk.html' } };
    export const machine = createStateMachine(
      { count: 0 },
      { increment: (state, by: number) => ({ ...state, count: state.count + by }) },
      {
        enhancer: ElectronReduxCommEnhancer(),
        slices: { windows: windowsReducer },
        plugins: [
          manageWindows({ pages }),
          (store) => ({ update: (previous) => store.actions.increment(previous.windows.length) }),
        ],
      },
    );
    machine.dispatch(windowActions.open('desk'));
    attachPlugin(machine, manageWindows({ pages, select: (state) => state.windows }));`,
  'button.ts': `
    import { machine } from './machine';
    machine.actions.increment(machine.getState().count);
    machine.disconnect();
    // @ts-expect-error the argument is of the wrong type
    machine.actions.increment('1');
    // @ts-expect-error the state has no such key
    machine.getState().other;`,
};

const { service, pathOf, at } = createEditor(SOURCES);
const placesOf = (spans) => spans.map(({ fileName, textSpan }) => [fileName, textSpan.start]);

test.each(Object.keys(SOURCES))('%s has exactly the type errors that it expects', (name) => {
  const problems = service.getSemanticDiagnostics(pathOf(name));
  const host = ts.createCompilerHost({});
  expect(ts.formatDiagnostics(problems, host)).toBe('');
});

describe.each(['save', 'load', 'print'])('the method %s', (method) => {
  const places = ['api.ts', 'main.ts', 'page.ts'].map((name) => at(name, method));

  test.each([0, 1, 2])('is renamed and found in every process, from place %i', (index) => {
    const renamed = service.findRenameLocations(...places[index], false, false, {});
    const found = service.getReferencesAtPosition(...places[index]);

    expect(service.getRenameInfo(...places[index], {}).canRename).toBe(true);
    expect(placesOf(renamed)).toEqual(expect.arrayContaining(places));
    expect(placesOf(found)).toEqual(expect.arrayContaining(places));
  });
});

test('the definition of an action is its reducer', () => {
  const definitions = service.getDefinitionAtPosition(...at('button.ts', 'increment'));
  expect(placesOf(definitions)).toEqual([at('machine.ts', 'increment')]);
});
