/** Claims a file, brings its state into the store, and makes what saves that from then on. */
import {
  CommError,
  messageOf,
  toPayload,
  type CommErrorPayload,
  type ErrorHandler,
} from '../errors.js';
import { claim } from './claim.js';
import { createContents } from './contents.js';
import { openDisk, type Disk } from './disk.js';
import { load, type Loaded, type LoadSpec } from './load.js';
import { createSaver, type Saver } from './saver.js';
import type { Selection } from './selection.js';

type Spec = Omit<LoadSpec, 'isListed'> & { selection: Selection; report: ErrorHandler };

export function startSaving(spec: Spec): Saver {
  const { path, selection, report } = spec;
  const refusal = tryClaim(path);
  try {
    const disk = openDisk(path, report);
    const loaded = load(disk, { ...spec, isListed: selection.isListed });
    const { found } = loaded;
    if (found && selection.restore(found.values, found.removed)) loaded.mustSave = true;
    selection.follow();
    const slip = selection.findSlip();
    if (slip) {
      const message = `persist.slices: the state has no "${slip[0]}". Did you mean "${slip[1]}"?`;
      report({ code: 'INVALID_OPTION', message });
    }
    return refusal ? refuse(refusal, report) : saveFrom(loaded, disk, spec);
  } catch (thrown) {
    const message = `${path} is not loaded, and will not be written: ${messageOf(thrown)}`;
    return refuse(refusal ?? { code: 'LOAD_FAILED', message }, report);
  }
}

function tryClaim(path: string): CommErrorPayload | undefined {
  try {
    claim(path);
  } catch (thrown) {
    if (thrown instanceof CommError)
      return toPayload(thrown, 'FILE_IN_USE', `${path} will not be written: `);
    // A folder that cannot be written is reported when there is something to save.
  }
  return undefined;
}

function saveFrom({ found, bytes, mustSave, damage }: Loaded, disk: Disk, spec: Spec): Saver {
  const { path, version, selection, report } = spec;
  let taken = selection.take();
  const contents = createContents(taken.slices, found?.unlisted ?? new Map(), (fault) =>
    report({ ...fault, message: `one slice is not saved to ${path}: ${fault.message}` }),
  );
  const saver = createSaver({
    path,
    disk,
    bytes,
    mustSave,
    update: () => contents.update((taken = selection.take()).slices),
    render: () => contents.render({ version, removed: taken.removed }),
    findFault: contents.findFault,
    report,
  });
  try {
    // At once, so that the copy of the old file is there when the app hears of it.
    if (mustSave) saver.flushNow();
  } catch {
    // It has been reported, and is tried again.
  }
  if (damage) report(damage);
  return saver;
}

/** Stands in for the saver of a file that must be left as it is. */
function refuse(error: CommErrorPayload, report: ErrorHandler): Saver {
  report(error);
  function flushNow(): never {
    throw new CommError(error.code, error.message);
  }
  return { schedule() {}, flush: async () => flushNow(), flushNow, close() {} };
}
