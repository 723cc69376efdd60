/** A process that makes calls and has never served has no server, and must still answer a call. */
import { remote, serve } from 'electron-redux-comm/rpc';
import { startNetwork } from '../support/network';

test('a window with an open call refuses calls until it serves, and its own call goes on', async () => {
  const network = startNetwork();
  let finish;
  serve({ wait: () => new Promise((resolve) => (finish = resolve)) }, { connection: network.main });
  const connection = network.connect('page');
  const waiting = remote('ELECTRON_PROCESS', { connection }).wait();
  await network.settle();

  const page = remote('page', { connection: network.main });
  await expect(page.ping()).rejects.toMatchObject({ code: 'METHOD_NOT_FOUND' });
  serve({ ping: () => 'pong' }, { connection });
  expect(await page.ping()).toBe('pong');
  finish('done');
  expect(await waiting).toBe('done');
});
