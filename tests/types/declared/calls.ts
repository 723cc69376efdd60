import { ELECTRON_PROCESS_NAME } from 'electron-redux-comm';
import { remote, serve, type Remote } from 'electron-redux-comm/rpc';
import { exactly } from '../exactly';
import type { PlayerApi } from './windows';

exactly<Remote<PlayerApi>>()(remote('player'));
exactly<Promise<number>>()(remote('player', { timeoutMs: 5 }).seek(1));
exactly<Promise<AsyncIterable<Uint8Array>>>()(remote('player').samples('song'));
exactly<Promise<string>>()(remote(ELECTRON_PROCESS_NAME).getVersion());
// @ts-expect-error -- no such method
void remote('player').stop();
// @ts-expect-error -- the wrong argument
void remote('player').seek('1');

// A window that declares no `api` takes any method, and a type argument wins over a declaration.
exactly<Promise<unknown>>()(remote('desk').anything!());
exactly<Promise<boolean>>()(remote<{ other(): boolean }>('player').other());

interface Sources {
  generator(): AsyncGenerator<number, void>;
  web(): Promise<ReadableStream<string>>;
  maybe(): AsyncIterable<number> | undefined;
  list(): number[];
  loose(): unknown;
}
const sources = remote<Sources>('desk');
exactly<Promise<AsyncIterable<number>>>()(sources.generator());
exactly<Promise<AsyncIterable<string>>>()(sources.web());
exactly<Promise<AsyncIterable<number> | undefined>>()(sources.maybe());
exactly<Promise<number[]>>()(sources.list());
exactly<Promise<unknown>>()(sources.loose());

serve<PlayerApi>({
  seek: (to) => to,
  async *samples(track) {
    exactly<string>()(track);
    exactly<AbortSignal>()(this.signal);
    yield new Uint8Array(1);
  },
});
serve<PlayerApi>({ seek: (to) => to, samples: async () => new Blob([]).stream() });
serve<PlayerApi>({
  seek: (to) => to,
  // @ts-expect-error -- the wrong item
  async *samples() {
    yield 'text';
  },
});
