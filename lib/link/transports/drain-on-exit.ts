/**
 * Electron drops what main has not read of a utility process that exits, and such a process can
 * hear no answer. So it makes an empty folder, sends its path last, and blocks until main removes it.
 */
import type * as Fs from 'node:fs';
import type * as Os from 'node:os';

const POLL_MS = 2;

/** The wait where Node's modules are out of reach: in an ES module, before Electron 32. */
const BLIND_WAIT_MS = 500;

export function waitUntilHeard(send: (folder: string) => void, patienceMs: number): void {
  const deadline = performance.now() + patienceMs;
  try {
    const fs = builtIn<typeof Fs>('fs');
    const folder = fs.mkdtempSync(`${builtIn<typeof Os>('os').tmpdir()}/electron-redux-comm-`);
    send(folder);
    while (fs.existsSync(folder) && performance.now() < deadline) block(POLL_MS);
    if (fs.existsSync(folder)) fs.rmdirSync(folder);
  } catch {
    block(BLIND_WAIT_MS);
  }
}

/** An import would break the bundles of pages. */
function builtIn<Module>(name: string): Module {
  const { getBuiltinModule, mainModule } = process as {
    getBuiltinModule?(name: string): unknown;
    mainModule?: { require(name: string): unknown };
  };
  return (getBuiltinModule?.(name) ?? mainModule!.require(name)) as Module;
}

const block = (ms: number): unknown =>
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
