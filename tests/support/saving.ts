/** Stores that are saved to a folder which ends with the test. */
import {
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { persist } from 'electron-redux-comm/persist';
import { restoreImage, takeImage } from './disk';
import { startNetwork } from './network';

/** With this in its state, a file is too large to be written whole at each save. */
export const PADDING = 'x'.repeat(70_000);

export function useFolder() {
  const open = [];
  const folder = {
    path: '',
    file: (name = 'state.json') => join(folder.path, name),
    text: (name) => readFileSync(folder.file(name), 'utf8'),
    json: (name) => JSON.parse(folder.text(name)),
    list: () => readdirSync(folder.path).sort(),
    write: (contents, name) => writeFileSync(folder.file(name), contents),
    writeState: (state, version = 1) => folder.write(JSON.stringify({ format: 1, version, state })),

    /** Ends the last run of the app, and saves this store. */
    save(store, options) {
      folder.stop();
      const errors = [];
      const saved = persist(store, {
        file: folder.file(),
        onError: (e) => errors.push(e),
        ...options,
      });
      open.push(saved);
      return { ...store, ...saved, errors, codes: () => errors.map(({ code }) => code) };
    },
    /** The same for a new store in main, whose slices start as `state`. */
    start: (state, options) => folder.save(startNetwork().openMain({ state }), options),
    /** Leaves the files as a killed process would. */
    crash() {
      const image = takeImage(folder.path);
      folder.stop();
      restoreImage(image, folder.path);
    },
    /** The names of the files that contain a text. */
    holders: (text) =>
      [...takeImage(folder.path)].flatMap(([name, bytes]) => (bytes.includes(text) ? name : [])),
    stop: () => open.splice(0).forEach(({ stop }) => void stop()),
  };
  beforeEach(() => void (folder.path = realpathSync(mkdtempSync(join(tmpdir(), 'saved-')))));
  afterEach(() => {
    folder.stop();
    rmSync(folder.path, { recursive: true, force: true });
  });
  return folder;
}
