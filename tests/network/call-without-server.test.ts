/** A process that makes calls and has never served has no server, and must still answer a call. */
import { remote, serve } from 'electron-redux-comm/rpc';
import { allowOnly } from 'electron-redux-comm/testing';
import { startNetwork } from '../support/network';
import { denied } from '../support/restricted';
import { rawPage } from '../support/wire';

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

test('a page that may only answer is refused, and does not learn that nothing is served', async () => {
  const network = startNetwork({
    authorize: ({ windowName }) => windowName !== 'panel' || allowOnly({}),
  });
  const panel = rawPage(network, 'panel');
  await network.settle();
  const asked = remote('panel', { connection: network.connect('desk') }).ask();
  await network.settle();

  const received = () => panel.received('deliver').flatMap(({ messages }) => messages);
  const [{ id }] = received();
  panel.post('call', 'desk', { kind: 'call', id: 1, method: 'ping', args: [] });
  panel.post('call', 'desk', { kind: 'result', id, value: 'yes' });
  expect(await asked).toBe('yes');
  await network.settle();
  expect(received().slice(1)).toMatchObject([{ kind: 'failure', error: denied('peers') }]);
});
