/** Errors that lead to their cause: they name the option, the window, or the likely spelling. */
import { ELECTRON_PROCESS_NAME as MAIN, sendAction } from 'electron-redux-comm';
import { remote, serve } from 'electron-redux-comm/rpc';
import { allowOnly, createTestNetwork } from 'electron-redux-comm/testing';
import { configureCommStore } from 'electron-redux-comm/toolkit';
import { windowActions } from 'electron-redux-comm/windows';
import { failureOf } from '../support/calls';

let network;
afterEach(() => network?.stop());

test('a refusal by accept says that accept is an option of the store', async () => {
  network = createTestNetwork();
  const reducer = { count: () => 0 };
  configureCommStore({ reducer, comm: { connection: network.main, accept: () => false } });
  const connection = network.connect('page');

  const { message } = await failureOf(sendAction({ type: 'A' }, MAIN, { connection }));

  expect(message).toContain('does not accept it: the "accept" option of its store');
});

describe('METHOD_NOT_FOUND', () => {
  async function messageFor(method, { verdict = true, from }: Record<string, unknown> = {}) {
    network = createTestNetwork({ authorize: () => verdict });
    serve({ logOut() {} }, { connection: network.main, from });
    const api = remote(MAIN, { connection: network.connect('page') });
    const { code, message } = await failureOf(api[method]());
    expect(code).toBe('METHOD_NOT_FOUND');
    return message;
  }

  test.each([
    ['any caller', {}],
    ['a caller that is listed in from', { from: ['page'] }],
    [
      'a restricted caller that may call it',
      { verdict: allowOnly({ calls: ['logOt', 'logOut'] }) },
    ],
  ])('suggests a similar method to %s', async (_, options) => {
    expect(await messageFor('logOt', options)).toMatch(/is served; did you mean "logOut"\?$/);
  });

  test.each([
    ['no name is similar', 'export', {}],
    ['the method is served to another window', 'logOt', { from: ['admin'] }],
    ['the caller lacks the permission', 'logOt', { verdict: allowOnly({ calls: ['logOt'] }) }],
  ])('suggests nothing if %s', async (_, method, options) => {
    expect(await messageFor(method, options)).toMatch(/no such method is served$/);
  });
});

test.each([
  ['throws', ({ params }) => params.id === '1'],
  ['returns false', () => false],
])(
  "when authorize %s, main's error names the window, and the page's does not",
  async (_, authorize) => {
    const [inMain, inPage] = [jest.fn(), jest.fn()];
    network = createTestNetwork({ authorize, onError: inMain });
    network.connect('chat-1', { onError: inPage });
    await network.settle();

    expect(inMain.mock.calls[0][0].message).toMatch(/authorize .* \(in the window "chat-1"\)$/);
    expect(inPage.mock.calls[0][0].message).not.toContain('chat-1');
  },
);

test('a wrong argument of a window action names the action creator', () => {
  expect(() => windowActions.open('a', { parmas: {} })).toThrow(
    'window: unknown option "parmas"; did you mean "params"? (in windowActions.open)',
  );
  expect(() => windowActions.setBounds('a', { width: 0 })).toThrow('(in windowActions.setBounds)');
});
