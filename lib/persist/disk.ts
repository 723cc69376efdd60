/** Replaces a file and its backup, each in one step, and destroys nothing that it has not read. */
import { writeFile, writeFileSync } from 'atomically';
import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import type { CommErrorPayload } from '../errors.js';
import { claim, claimOf } from './claim.js';

export interface Disk {
  /** `undefined` if there is no such file. */
  read(path: string): Buffer | undefined;
  /** Whether the file may not be as it was saved, which is just before its backup. */
  isEdited(): boolean;
  /** Whether the file that was last read or written is there no more. */
  isGone(): boolean;
  /** Has these bytes kept beside the file before that is next written. Returns their name. */
  keep(bytes: Buffer, label: string): string;
  /** One at a time. */
  write(bytes: Buffer): Promise<void>;
  /** Takes the place of a `write` that is under way. */
  writeNow(bytes: Buffer): void;
}

export const backupOf = (path: string): string => `${path}.bak`;

const statOf = (path: string): fs.Stats | undefined => fs.statSync(path, { throwIfNoEntry: false });

/** How long a step is tried again, as when a virus scanner has the file open on Windows. */
const TIMEOUT_MS = 1000;

export function openDisk(path: string, report: (error: CommErrorPayload) => void): Disk {
  const folder = dirname(path);
  const toKeep = new Map<string, Buffer>();
  /** What the file was like when it was last read or written. */
  let known: string | undefined;
  let hadFolder = fs.existsSync(folder);
  let running: { draft?: string } | undefined;

  function describeFile(): string | undefined {
    const stats = statOf(path);
    return stats && `${stats.mtimeMs} ${stats.size}`;
  }

  function keep(bytes: Buffer, label: string): string {
    let name = `${path}.${label}`;
    const isTaken = (): boolean =>
      toKeep.has(name) || (fs.existsSync(name) && !fs.readFileSync(name).equals(bytes));
    for (let count = 2; isTaken(); count++) name = `${path}.${label}-${count}`;
    toKeep.set(name, bytes);
    return basename(name);
  }

  function prepare(): void {
    if (hadFolder && !fs.existsSync(folder)) {
      report({
        code: 'SAVE_FAILED',
        message: `the folder of ${path} has vanished; it is made again`,
      });
    }
    hadFolder = false;
    if (!fs.existsSync(claimOf(path))) claim(path);
    hadFolder = true;

    const found = describeFile();
    if (found !== undefined && found !== known) {
      const name = keep(fs.readFileSync(path), 'edited');
      const message = `${path} was changed while the app ran. The app's state replaces that, which is kept as ${name}`;
      report({ code: 'FILE_IN_USE', message });
      known = found;
    }
    for (const [name, bytes] of toKeep) {
      writeFileSync(name, undefined, optionsFor(bytes));
      toKeep.delete(name);
    }
  }

  return {
    read(which) {
      if (which === path) known = describeFile();
      return fs.existsSync(which) ? fs.readFileSync(which) : undefined;
    },
    isEdited() {
      const [file, backup] = [statOf(path), statOf(backupOf(path))];
      return !file || !backup || file.size !== backup.size || file.mtimeMs > backup.mtimeMs;
    },
    isGone: () => known !== undefined && !fs.existsSync(path),
    keep,
    async write(bytes) {
      prepare();
      const own: typeof running = (running = {});
      const options = optionsFor(bytes, (draft) => {
        if (running !== own) throw new Error('a newer write has taken its place');
        own.draft = draft;
      });
      try {
        await writeFile(path, undefined, options);
        if (running === own) known = describeFile();
        await writeFile(backupOf(path), undefined, options);
        await syncFolder(folder);
      } catch (thrown) {
        if (running === own) throw thrown;
      } finally {
        if (running === own) running = undefined;
      }
    },
    writeNow(bytes) {
      // Its last step may be running in another thread, and must not put an older state on top.
      if (running?.draft) fs.rmSync(running.draft, { force: true });
      if (running) known = describeFile();
      running = undefined;
      prepare();
      writeFileSync(path, undefined, optionsFor(bytes));
      known = describeFile();
      writeFileSync(backupOf(path), undefined, optionsFor(bytes));
      syncFolderNow(folder);
    },
  };
}

/** The draft is filled here, since `atomically` takes a write that a full disk cut short for whole. */
function optionsFor(bytes: Buffer, onDraft?: (draft: string) => void) {
  function tmpCreated(draft: string): void {
    onDraft?.(draft);
    fs.writeFileSync(draft, bytes);
  }
  return { mode: 0o600, timeout: TIMEOUT_MS, tmpCreated };
}

// A rename outlasts a power cut once its folder is synced. Windows, and some file systems, refuse.

async function syncFolder(folder: string): Promise<void> {
  const handle = await fs.promises.open(folder).catch(() => undefined);
  await handle?.sync().catch(() => {});
  await handle?.close();
}

function syncFolderNow(folder: string): void {
  let descriptor: number | undefined;
  try {
    fs.fsyncSync((descriptor = fs.openSync(folder, 'r')));
  } catch {
    // It was refused.
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
