// Saved state. Beside the works that electron-store has too, these measure the journal.
import { persist } from 'electron-redux-comm/persist';
import { fromJS } from 'immutable';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import {
  EDITS_PER_SECOND,
  editSteadily,
  fill,
  savedFile,
  savingWorks,
  timeLoad,
} from '../../app/saving.js';
import { byId, makeRows } from '../../app/state.js';
import { createStore } from './store.js';

function setIn(value, path, leaf) {
  if (path.length === 0) return leaf;
  if (value.setIn) return value.setIn(path, leaf);
  const [key, ...rest] = path;
  const copy = Array.isArray(value) ? value.slice() : { ...value };
  copy[key] = setIn(value[key], rest, leaf);
  return copy;
}

const data = (state = {}, { type, path, value }) =>
  type === 'SET' ? setIn(state, path, value) : state;

function open(options) {
  const store = createStore({ reducers: { data } });
  const onError = ({ message }) => process.send({ error: message });
  const { flush, stop } = persist(store, {
    file: savedFile(),
    slices: ['data'],
    onError,
    ...options,
  });
  return {
    read: () => store.getState().data,
    set: (path, value) => store.dispatch({ type: 'SET', path, value }),
    flush,
    close: stop,
  };
}

/** Counts the bytes that this process writes to files from now on. */
function countWrites() {
  const counter = { bytes: 0 };
  for (const name of ['write', 'writeSync']) {
    const write = fs[name];
    fs[name] = (descriptor, buffer, offset, length, ...rest) => {
      counter.bytes += length ?? buffer.length;
      return write(descriptor, buffer, offset, length, ...rest);
    };
  }
  return counter;
}

/**
 * Saves edits in the batches that automatic saves would make, without the waits between, until the
 * journal is compacted. Hard links keep the old snapshot and its journal, as `.full` and `.full-journal`.
 */
async function fillJournal(saved, edits) {
  const saveBatch = () => {
    for (let count = 0; count < EDITS_PER_SECOND / 2; count++) edits.edit(saved);
    return saved.flush({ compact: false });
  };
  await saveBatch();
  fs.linkSync(savedFile(), savedFile('.full'));
  fs.linkSync(savedFile('.journal'), savedFile('.full-journal'));
  const isOld = (name, link) =>
    fs.statSync(savedFile(name)).ino === fs.statSync(savedFile(link)).ino;
  let lastEdit;
  while (isOld('.journal', '.full-journal')) {
    lastEdit = edits.count();
    await saveBatch();
  }
  return lastEdit;
}

export const savedStateWorks = {
  ...savingWorks(open),

  async loadWithJournal(params) {
    const edits = await fill(open, params);
    const saved = open();
    const lastEdit = await fillJournal(saved, edits);
    await saved.close();
    return () => {
      for (const name of ['', '.bak']) fs.copyFileSync(savedFile('.full'), savedFile(name));
      fs.copyFileSync(savedFile('.full-journal'), savedFile('.journal'));
      return timeLoad(open, (state) => edits.check(state, lastEdit));
    };
  },

  async bytesWritten(params) {
    const edits = await fill(open, params);
    const [saved, written] = [open(), countWrites()];
    return async () => {
      await editSteadily(() => edits.edit(saved), 5000);
      await saved.flush({ compact: false });
      const perEdit = written.bytes / edits.count();

      await fillJournal(saved, edits);
      const journalBytes = fs.statSync(savedFile('.full-journal')).size;
      return { perEdit, withCompaction: written.bytes / journalBytes };
    };
  },

  /** Times the saving of an edit, without its reducer. */
  async saveWithPaths({ rows, isImmutable, hasPaths }) {
    const table = byId(makeRows(rows).map((row) => ({ ...row, token: row.id, isBusy: false })));
    const paths = {
      omit: ['data.*.isBusy'],
      secrets: { paths: ['data.*.token'], key: randomBytes(32) },
    };
    const saved = open(hasPaths && paths);
    saved.set([], isImmutable ? fromJS(table) : table);
    await saved.flush();
    let edits = 0;
    return async () => {
      const count = isImmutable ? 100 : 10;
      let ms = 0;
      for (let edit = 0; edit < count; edit++) {
        saved.set([`row-${(++edits * 7) % rows}`, 'token'], `token-${edits}`);
        const start = performance.now();
        await saved.flush({ compact: false });
        ms += performance.now() - start;
      }
      return { ms: ms / count };
    };
  },
};
