/** How the debugger records and shows streams and large bytes. */
import { ELECTRON_PROCESS_NAME as MAIN, makeGlobalAction } from 'electron-redux-comm';
import { remote, serve } from 'electron-redux-comm/rpc';
import { lineOf, openDebuggerOn } from '../support/debugger';
import { startNetwork } from '../support/network';
import { counting, drain } from '../support/streams';

const MiB = 2 ** 20;

async function start() {
  const network = startNetwork();
  async function* fail() {
    yield 1;
    throw new Error('disk full');
  }
  serve({ ...counting().handlers, fail, echo: (value) => value }, { connection: network.main });
  const desk = network.open('desk');
  await network.settle();
  return { network, desk, api: remote(MAIN, { connection: desk.connection }) };
}

const totalsOf = ({ title, call }) => [title, call.outcome, call.stream?.count];

test('a stream is one row with its totals, however it ends', async () => {
  const { network, api } = await start();
  const tool = openDebuggerOn(network);
  await drain(api.count(10_000));
  await drain(api.count(0));
  const [stopped] = [await api.count(), await api.count()];
  await network.settle();
  await stopped.return();
  await tool.wait(2000);
  expect(tool.entries('call').map(totalsOf)).toEqual([
    ['count()', 'ok', 10_000],
    ['count()', 'ok', 0],
    ['count()', 'cancelled', 2048],
    ['count()', 'pending', 2048],
  ]);
});

test("a stream's error gets a row of its own", async () => {
  const { network, api } = await start();
  const tool = openDebuggerOn(network);
  await drain(api.fail());
  await tool.wait();
  const [request, failure, ...others] = tool.entries('call');
  expect([totalsOf(request), others]).toEqual([['fail()', 'failed', 1], []]);
  expect(lineOf(failure)).toMatch(/fail\(\) failed.*disk full/);
});

test('a stream that started before the recording is one row too', async () => {
  const { network, api } = await start();
  const stream = await api.count(10_000);
  await network.settle();
  const tool = openDebuggerOn(network);
  await drain(stream);
  await tool.wait();
  expect(tool.entries('call').map(totalsOf)).toEqual([['count()', 'ok', 10_000 - 2048]]);
});

test('downloads and large bytes leave the earlier actions in the recording', async () => {
  const { network, desk, api } = await start();
  network.open('reader');
  const tool = openDebuggerOn(network);
  desk.dispatch(makeGlobalAction({ type: 'EARLIER' }, 'reader'));
  await Promise.all([drain(api.count(100, MiB)), drain(api.count(100, MiB))]);
  await api.echo(new Uint8Array(40 * MiB));
  await tool.wait();
  const [download, , echo] = tool.entries('call');
  expect(tool.entries('action').map(({ title }) => title)).toEqual(['EARLIER']);
  expect(Math.round(download.call.stream.size / MiB)).toBe(100);
  expect(echo.summary).toContain('Uint8Array of 41,943,040 bytes');
  expect(tool.frames.join('').length).toBeLessThan(100_000);
});
