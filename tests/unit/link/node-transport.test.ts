import { connect } from '../../../lib/link/connect';
import * as forNode from '../../../lib/link/transports/node-transport';
import * as forBrowser from '../../../lib/link/transports/node-transport.browser';
import { waitForWindow } from '../../../lib/link/wait-for-window';

test('the browser stand-in has the same exports as the module that it replaces', () => {
  expect(Object.keys(forBrowser)).toEqual(Object.keys(forNode));
});

test('a Node process that was bundled for a browser gets an error that says how to fix it', async () => {
  const onError = jest.fn();
  const connection = connect({ transport: forBrowser.nodeTransport(), onError });
  const error = { code: 'WRONG_PROCESS', message: expect.stringContaining('bundle it for Node') };
  await expect(waitForWindow('a', { connection })).rejects.toMatchObject(error);
  expect(onError.mock.calls).toMatchObject([[error]]);
});
