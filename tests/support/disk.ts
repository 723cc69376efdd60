/** Watches, and can fail, the real file system calls that `persist` makes. */
import fs from 'node:fs';
import { join } from 'node:path';

const NAMES = [
  'open',
  'write',
  'fsync',
  'close',
  'rename',
  'link',
  'unlink',
  'readFile',
  'lstat',
  'readdir',
];

export const errorWith = (code) => Object.assign(new Error(`${code}: made up by a test`), { code });

let isPaused = false;

/** Runs the test's own file system calls unwatched. */
export function unwatched(run) {
  const wasPaused = isPaused;
  isPaused = true;
  try {
    return run();
  } finally {
    isPaused = wasPaused;
  }
}

/**
 * Calls `before({ name, path, args, isSync })` ahead of each call about a file in `folder`. What it throws
 * is the call's error. It may change `args`. Returns the function that ends the watching.
 */
export function watchDisk(folder, before) {
  const paths = new Map();
  const originals = { ...fs };

  function intercept(name, isSync, args) {
    const path = typeof args[0] === 'number' ? paths.get(args[0]) : String(args[0]);
    if (name === 'close') paths.delete(args[0]);
    if (!isPaused && path?.startsWith(folder))
      unwatched(() => before({ name, path, args, isSync }));
    return path;
  }

  for (const name of NAMES) {
    fs[`${name}Sync`] = (...args) => {
      const path = intercept(name, true, args);
      const result = unwatched(() => originals[`${name}Sync`](...args));
      if (name === 'open') paths.set(result, path);
      return result;
    };
    fs[name] = (...args) => {
      const done = args.pop();
      let path;
      try {
        path = intercept(name, false, args);
      } catch (thrown) {
        return void setImmediate(done, thrown);
      }
      originals[name](...args, (error, result, ...rest) => {
        if (name === 'open' && !error) paths.set(result, path);
        done(error, result, ...rest);
      });
    };
  }
  return () => {
    for (const name of NAMES.flatMap((each) => [each, `${each}Sync`])) fs[name] = originals[name];
  };
}

/**
 * Takes an "image" of a folder: its files as a process killed now would leave them. Lock files are
 * recorded as empty, because a lock ends with its process.
 */
export function takeImage(folder) {
  return unwatched(() => {
    const image = new Map();
    for (const name of fs.readdirSync(folder).sort()) {
      try {
        image.set(
          name,
          name.endsWith('.lock') ? Buffer.alloc(0) : fs.readFileSync(join(folder, name)),
        );
      } catch (thrown) {
        // A call that is under way in another thread has just removed the file.
        if (thrown.code !== 'ENOENT') throw thrown;
        return takeImage(folder);
      }
    }
    return image;
  });
}

export function restoreImage(image, folder) {
  unwatched(() => {
    fs.mkdirSync(folder, { recursive: true });
    // A lock file may be in use, and has no bearing on what is saved.
    const isData = (name) => !name.endsWith('.lock');
    for (const name of fs.readdirSync(folder).filter(isData)) fs.unlinkSync(join(folder, name));
    for (const [name, bytes] of image)
      if (isData(name)) fs.writeFileSync(join(folder, name), bytes);
  });
}

export const isSameImage = (a, b) =>
  a.size === b.size && [...a].every(([name, bytes]) => b.get(name)?.equals(bytes));

/**
 * Calls `onImage` with each distinct state of the folder, including each half-finished write. `refusals`
 * has an error code for each call that always fails.
 */
export function watchImages(folder, onImage, refusals = {}) {
  let last = new Map();
  return watchDisk(folder, ({ name, path, args }) => {
    const image = takeImage(folder);
    if (!isSameImage(image, last)) onImage((last = image));
    if (refusals[name]) throw errorWith(refusals[name]);
    const file = path.slice(folder.length + 1);
    if (name !== 'write' || !Buffer.isBuffer(args[1]) || !image.has(file)) return;
    const half = args[1].subarray(args[2], args[2] + (args[3] >> 1));
    onImage(new Map(image).set(file, Buffer.concat([image.get(file), half])));
  });
}
