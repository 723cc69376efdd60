/** Helpers that save stores to a temporary folder, which is removed after each test. */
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

/** Makes a state large enough that saves go to the journal instead of rewriting the file. */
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

    /** Stops saving the previous store, as if the app had quit, and starts saving this one. */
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
    /** Like `save`, for a new store in main whose slices start as `state`. */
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
