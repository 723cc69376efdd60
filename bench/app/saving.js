// The work that is done with saved state, all of it in main. Both sides get the same state and edits.
import { app } from 'electron';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { byId, makeRows } from './state.js';

export const EDITS_PER_SECOND = 60;

const MESSAGES_PER_CHAT = 100;
/** As compact JSON. */
const BYTES_PER_CHAT = 29_300;
const BYTES_PER_ROW = 140;

const makeChat = (index) => ({
  id: `chat-${index}`,
  title: `Chat number ${index}`,
  messages: makeRows(MESSAGES_PER_CHAT).map((row) => ({ ...row, text: 'word '.repeat(32) })),
});

/** For each shape of state: how to make so many bytes of it, and the path of the nth edit. */
const SHAPES = {
  chats(bytes) {
    const count = Math.round(bytes / BYTES_PER_CHAT);
    return {
      make: () => byId(Array.from({ length: count }, (_, index) => makeChat(index))),
      pathOf: (n) => [`chat-${(n * 7) % count}`, 'messages', (n * 13) % MESSAGES_PER_CHAT, 'likes'],
    };
  },
  table(bytes) {
    const count = Math.round(bytes / BYTES_PER_ROW);
    return {
      make: () => byId(makeRows(count)),
      pathOf: (n) => [`row-${(n * 7) % count}`, 'likes'],
    };
  },
};

export const savedFile = (suffix = '') => join(app.getPath('userData'), `saved.json${suffix}`);

/**
 * Fills `saved.json`, and gives what edits it and what checks it.
 *
 * @param open loads the file, and gives `read()`, `set(path, value)`, `flush()` and `close()`.
 */
export async function fill(open, { shape, bytes }) {
  const { make, pathOf } = SHAPES[shape](bytes);
  const first = open();
  first.set([], make());
  first.set(pathOf(0), 0);
  await first.close();

  let edits = 0;
  return {
    edit: (saved) => saved.set(pathOf(++edits), edits),
    count: () => edits,
    check(state, edit = edits) {
      const found = pathOf(edit).reduce((value, key) => value[key], state);
      if (found !== edit) throw new Error('The last edit was not saved.');
    },
  };
}

/** Calls `edit` on schedule for `ms`, or as often as a slow side can. */
export async function editSteadily(edit, ms) {
  const start = performance.now();
  for (let count = 1; performance.now() - start < ms; count++) {
    edit();
    await pause(Math.max(2, start + (count * 1000) / EDITS_PER_SECOND - performance.now()));
  }
}

export async function timeLoad(open, check) {
  const start = performance.now();
  const saved = open();
  const state = saved.read();
  const ms = performance.now() - start;
  check(state);
  await saved.close();
  return { ms };
}

export function savingWorks(open) {
  return {
    async load(params) {
      const { check } = await fill(open, params);
      return () => timeLoad(open, check);
    },

    /** Each round has automatic saves, and one compaction while the edits go on. */
    async pause(params) {
      const { edit } = await fill(open, params);
      const saved = open();
      return async () => {
        let [last, longest] = [performance.now(), 0];
        const watch = setInterval(() => {
          longest = Math.max(longest, performance.now() - last);
          last = performance.now();
        }, 1);
        await editSteadily(() => edit(saved), 1200);
        let isCompact = false;
        void Promise.resolve(saved.flush()).then(() => (isCompact = true));
        while (!isCompact) await editSteadily(() => edit(saved), 100);
        await pause(600);
        clearInterval(watch);
        return { ms: longest };
      };
    },
  };
}
