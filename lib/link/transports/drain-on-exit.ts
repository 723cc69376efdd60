/**
 * Makes sure that a utility process's final messages are delivered before it exits.
 *
 * Electron drops any messages that main has not yet read when the process exits. An exiting process
 * cannot receive an acknowledgement either, because its event loop has stopped. So the file system
 * is used instead: the process creates an empty folder, sends the path as its last message, and
 * blocks until main removes the folder.
 */
import type * as Fs from 'node:fs';
import type * as Os from 'node:os';

const POLL_MS = 2;

/** A fixed wait, for when Node's modules cannot be loaded: in an ES module, before Electron 32. */
const FALLBACK_WAIT_MS = 500;

export function blockUntilDrained(send: (folder: string) => void, timeoutMs: number): void {
  const deadline = performance.now() + timeoutMs;
  try {
    const fs = requireBuiltIn<typeof Fs>('fs');
    const folder = fs.mkdtempSync(
      `${requireBuiltIn<typeof Os>('os').tmpdir()}/electron-redux-comm-`,
    );
    send(folder);
    while (fs.existsSync(folder) && performance.now() < deadline) block(POLL_MS);
    if (fs.existsSync(folder)) fs.rmdirSync(folder);
  } catch {
    block(FALLBACK_WAIT_MS);
  }
}

/** Loads a Node module at run time. A static import would break bundles that target a browser. */
function requireBuiltIn<Module>(name: string): Module {
  const { getBuiltinModule, mainModule } = process as {
    getBuiltinModule?(name: string): unknown;
    mainModule?: { require(name: string): unknown };
  };
  return (getBuiltinModule?.(name) ?? mainModule!.require(name)) as Module;
}

const block = (ms: number): unknown =>
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
