/** Streams and large bytes between real pages, main and a utility process. */
import { afterEach, expect, test } from '@jest/globals';
import type { CommError } from 'electron-redux-comm';
import type { kit as sharedKit } from './fixtures/stage/kit';
import { asText, useStage, type Actor } from './support/stage';

type Kit = typeof sharedKit;

interface Api {
  count(limit: number, size: number): AsyncIterable<Uint8Array>;
  web(): AsyncIterable<string>;
  echo(value: Uint8Array | Float64Array): Uint8Array | Float64Array;
  /** For each call of `count`: how many items it has yielded, and how it has ended. */
  runs(): { yielded: number; ended?: string }[];
  /** Reads from `target`, and returns what it found. */
  check(target: string): unknown;
}

const MAIN = 'ELECTRON_PROCESS';
const WORKER = 'worker';

// Registered before the stage's own afterEach, which stops the router. A live child would log that.
afterEach(async () => {
  await stage.run((kit) => void kit.child?.kill());
  await stage.expect((kit) => kit.members().includes('worker'), false);
});

const stage = useStage();

function serveApi({ rpc }: Kit): void {
  const runs: ReturnType<Api['runs']> = [];
  rpc.serve<Api>({
    async *count(limit, size) {
      const run: (typeof runs)[number] = { yielded: 0 };
      runs.push(run);
      try {
        while (run.yielded < limit) yield new Uint8Array(size).fill(run.yielded++);
      } finally {
        run.ended = this.signal.reason?.code ?? 'complete';
      }
    },
    web: () => new Blob(['from a blob']).stream().pipeThrough(new TextDecoderStream()),
    echo: (value) => value,
    runs: () => runs,
    async check(target) {
      const api = rpc.remote<Api>(target);
      async function countIntact(limit: number, size: number): Promise<number> {
        let intact = 0;
        for await (const bytes of await api.count(limit, size)) {
          if (bytes.length !== size || bytes[0] !== intact % 256 || bytes[size - 1] !== bytes[0])
            break;
          intact++;
        }
        return intact;
      }
      const counts = await Promise.all([countIntact(5000, 3), countIntact(12, 1_500_000)]);
      let text = '';
      for await (const part of await api.web()) text += part;
      const all = Float64Array.from({ length: 500_000 }, (_, at) => at);
      const echo = api.echo(all.subarray(1000, 3000));
      all.fill(0);
      const view = await echo;
      return [counts, text, view instanceof Float64Array, view[0], view.buffer.byteLength];
    },
  });
}

async function start(name: string): Promise<Actor | undefined> {
  const page = name === MAIN || name === WORKER ? undefined : await stage.open();
  await page?.run(({ comm }, windowName) => void comm.connect({ windowName }), name);
  if (name === WORKER) await stage.run((kit, text) => kit.fork(text, 'worker'), asText(serveApi));
  else await (page ?? stage).run(serveApi);
  await stage.run(({ comm }, own) => comm.waitForWindow(own), name);
  return page;
}

test.each([
  ['a', MAIN],
  [MAIN, 'a'],
  ['a', 'b'],
  ['a', WORKER],
  [WORKER, 'a'],
  [WORKER, MAIN],
])('%s gets small items, large items, a web stream and a view from %s', async (from, to) => {
  for (const name of [to, from]) await start(name);
  const found = await stage.run(({ rpc }, { from, to }) => rpc.remote<Api>(from).check(to), {
    from,
    to,
  });
  expect(found).toEqual([[5000, 12], 'from a blob', true, 1000, 16_000]);
});

test('a call carries 100 MiB there and back', async () => {
  await start(MAIN);
  const page = await start('a');
  const isEqual = await page!.run(async ({ rpc }) => {
    const sent = new Uint8Array(100 * 2 ** 20);
    for (let at = 0; at < sent.length; at += 4093) sent[at] = at % 251;
    const back = await rpc.remote<Api>('ELECTRON_PROCESS').echo(sent);
    for (let at = 0; at < sent.length; at++) if (back[at] !== sent[at]) return false;
    return back.length === sent.length;
  });
  expect(isEqual).toBe(true);
});

test.each([
  ['reloads', (page: Actor) => page.reload()],
  ['crashes', (page: Actor) => page.kill()],
])('a stream that nobody reads holds one window, and ends when its page %s', async (_, end) => {
  await start(MAIN);
  const page = (await start('a'))!;
  await page.run(
    async ({ rpc }) => void (await rpc.remote<Api>('ELECTRON_PROCESS').count(400, 2 ** 20)),
  );
  const runs = ({ rpc }: Kit) => rpc.remote<Api>('ELECTRON_PROCESS').runs();
  await stage.expect(runs, [{ yielded: 4 }]);
  await end(page);
  await stage.expect(runs, [{ yielded: 4, ended: 'PEER_GONE' }]);
});

test('the loop rejects when the utility process that produces its items is killed', async () => {
  await start(WORKER);
  const page = (await start('a'))!;
  await page.run(async ({ rpc, notes }) => {
    const stream = await rpc.remote<Api>('worker').count(Infinity, 10_000);
    void (async () => {
      for await (const bytes of stream) notes.last = bytes.length;
    })().catch(({ code }: CommError) => (notes.code = code));
  });
  await page.expect(({ notes }) => notes.last, 10_000);
  await stage.run((kit) => void process.kill(kit.child.pid!, 'SIGKILL'));
  await page.expect(({ notes }) => notes.code, 'PEER_GONE');
});
