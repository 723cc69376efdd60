// The work that is done with a saved table, all of it in main.
import { app } from 'electron';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { byId, makeRows } from './state.js';

/** As compact JSON. */
const BYTES_PER_ROW = 140;

/**
 * @param open loads `table.json` from `userData`, and gives `read()`, `setLikes(id, likes)`,
 *   `setRows(rows)`, `flush()` and `close()`.
 */
export function savingWorks(open) {
  async function fill(bytes) {
    const count = Math.round(bytes / BYTES_PER_ROW);
    const table = open();
    table.setRows(byId(makeRows(count)));
    await table.close();
    return `row-${count - 1}`;
  }

  return {
    async load({ bytes }) {
      const lastId = await fill(bytes);
      return async () => {
        const start = performance.now();
        const table = open();
        if (!table.read()[lastId]) throw new Error('Rows are missing.');
        const ms = performance.now() - start;
        await table.close();
        return { ms };
      };
    },

    async pause({ bytes, edits }) {
      const lastId = await fill(bytes);
      const table = open();
      let likes = 1e6;
      return async () => {
        let [last, longest] = [performance.now(), 0];
        const watch = setInterval(() => {
          longest = Math.max(longest, performance.now() - last);
          last = performance.now();
        }, 1);
        for (let edit = 0; edit < edits; edit++) {
          table.setLikes(lastId, ++likes);
          await pause(100);
        }
        await table.flush();
        await pause(5);
        clearInterval(watch);
        const file = readFileSync(join(app.getPath('userData'), 'table.json'));
        if (!file.includes(`"likes": ${likes}`)) throw new Error('The last edit was not saved.');
        return { ms: longest };
      };
    },
  };
}
