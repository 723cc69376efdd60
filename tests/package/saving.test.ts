/** `persist` in a real process, which is killed, or whose disk fails. */
import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as pause } from 'node:timers/promises';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { eventually } from '../electron/support/eventually';

const KILLS = Number(process.env.SOAK_KILLS ?? 6);
const onPosix = process.platform === 'win32' ? test.skip : test;

interface Answer {
  count: number;
  flushed: number;
  compactionMs?: number;
  result?: string;
  errors: { code: string; message: string }[];
}

let folder: string;
const children: ChildProcess[] = [];
const file = () => join(folder, 'state.json');
const savedCount = () => JSON.parse(readFileSync(file(), 'utf8')).state.count;

beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'saving-'))));
afterEach(async () => {
  // Windows cannot delete a folder until the processes that have its files open have exited.
  const running = children.splice(0).filter((child) => child.kill('SIGKILL'));
  await Promise.all(running.map((child) => once(child, 'exit')));
  chmodSync(folder, 0o700);
  rmSync(folder, { recursive: true, force: true });
});

/** @param prelude is shell code that runs first. */
async function start(prelude?: string, fixture = 'saver.cjs') {
  const command = [process.execPath, join(__dirname, 'fixtures', fixture), file()];
  const [program, ...args] = prelude
    ? ['sh', '-c', `${prelude}; exec "$@"`, '-', ...command]
    : command;
  const child = spawn(program!, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  children.push(child);
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const hear = async (): Promise<Answer> => JSON.parse((await lines.next()).value ?? 'null');
  const order = (line: string) => (child.stdin.write(`${line}\n`), hear());
  const end = () => (child.stdin.end(), once(child, 'exit'));
  return { child, hear, order, end, first: await hear() };
}

test(
  'after a kill at any moment, the state is whole and no older than the last flush',
  async () => {
    let flushed = 0;
    for (let kill = 0; kill <= KILLS; kill++) {
      const { child, first, order, hear, end } = await start();
      expect(first).toMatchObject({ isWhole: true, errors: [] });
      expect(first.count).toBeGreaterThanOrEqual(flushed);
      if (kill === KILLS) await end();
      else {
        const exited = once(child, 'exit');
        ({ flushed } = await order('churn'));
        while (flushed <= first.count) ({ flushed } = await hear());
        await pause((kill * 37 + Number(process.env.SOAK_SEED ?? 0)) % 100);
        child.kill('SIGKILL');
        for (let answer; (answer = await hear());) ({ flushed } = answer);
        await exited;
      }
    }
    expect(readdirSync(folder).sort()).toEqual(['state.json', 'state.json.bak']);
  },
  60_000 + KILLS * 3000,
);

test(
  'after a kill during a compaction, the state is whole and has every flushed record',
  async () => {
    let flushed = 0;
    for (let kill = 0; kill <= KILLS; kill++) {
      const { child, first, order, hear, end } = await start(undefined, 'compactor.cjs');
      expect(first).toMatchObject({ isWhole: true, errors: [] });
      expect(first.count).toBeGreaterThanOrEqual(flushed);
      if (kill === KILLS) await end();
      else {
        const exited = once(child, 'exit');
        // One compaction follows another, so the kill falls at a varying point of the next.
        let answer = await order('go');
        while (!answer.compactionMs) answer = await hear();
        const share = ((kill * 37 + Number(process.env.SOAK_SEED ?? 0)) % 100) / 100;
        await pause(answer.compactionMs * share);
        child.kill('SIGKILL');
        for (; answer; answer = await hear()) flushed = Math.max(flushed, answer.flushed);
        await exited;
      }
    }
    expect(readdirSync(folder).sort()).toEqual(['state.json', 'state.json.bak']);
  },
  60_000 + KILLS * 5000,
);

test('changes that later exit listeners make are saved, in a large state too', async () => {
  const { child, order } = await start();
  await order('step 100000');
  await order('flush');
  child.stdin.write('exitAfterSteps 300\n');
  await once(child, 'exit');
  expect((await start()).first).toMatchObject({ count: 301, isWhole: true, errors: [] });
});

test('a script that just ends has its last change saved', async () => {
  const { order, end } = await start();
  await order('step 1');
  await end();
  expect(savedCount()).toBe(1);
});

test('a second live process can load the file, but gets FILE_IN_USE and cannot save', async () => {
  const owner = await start();
  await owner.order('step 1');
  await owner.order('flush');
  const second = await start();
  // On Windows a locked file cannot be read, so the error cannot name the process that holds it.
  const holder = process.platform === 'win32' ? 'another process' : `process ${owner.child.pid}`;
  const message = expect.stringContaining(`${holder} is using it`);
  expect(second.first).toMatchObject({ count: 1, errors: [{ code: 'FILE_IN_USE', message }] });
  await owner.end();
  await second.order('step 1');
  expect((await second.order('flush')).result).toBe('FILE_IN_USE');
  await second.end();
  expect(savedCount()).toBe(1);
});

test('the lock of a killed process does not block the next one, even if its process id is reused', async () => {
  const owner = await start();
  owner.child.kill('SIGKILL');
  await once(owner.child, 'exit');
  writeFileSync(`${file()}.lock`, String(process.pid));
  writeFileSync(`${file()}.claim-${process.pid}-${Date.now()}`, '');
  const next = await start();
  await next.order('step 1');
  expect(await next.order('flush')).toEqual({ errors: [] });
});

// Making namespaces takes a privilege, which most containers do not give.
const ISOLATED = ['unshare', '--pid', '--net', '--fork', '--kill-child', '--mount-proc'];
const LINUX_SET_UPS = [
  ['without the flock program', 'export SAVER_HAS_NO_FLOCK=1'],
  ...(spawnSync(ISOLATED[0]!, [...ISOLATED.slice(1), 'true']).status === 0
    ? [['in namespaces of their own, as in Flatpak', `set -- ${ISOLATED.join(' ')} "$@"`]]
    : []),
];

for (const [title, prelude] of process.platform === 'linux' ? LINUX_SET_UPS : []) {
  test(`the lock holds between processes ${title}`, async () => {
    const owner = await start(prelude);
    expect((await start(prelude)).first.errors).toMatchObject([{ code: 'FILE_IN_USE' }]);
    owner.child.kill('SIGKILL');
    await once(owner.child, 'close');
    expect([owner.first.errors, (await start(prelude)).first.errors]).toEqual([[], []]);
  });
}

// Past this limit a write is cut short and then fails, as on a full disk.
onPosix('a write that does not fit gives one error, keeps the old file, and recovers', async () => {
  const { order } = await start('ulimit -f 100');
  await order('step 1');
  await order('flush');
  for (let time = 0; time < 2; time++) {
    await order('step 500000');
    const errors = [{ code: 'SAVE_FAILED', message: expect.stringContaining('EFBIG') }];
    expect(await order('flush')).toEqual({ result: 'SAVE_FAILED', errors });
    expect(savedCount()).toBe(1);
  }
  await order('step 1');
  await eventually(() => expect(savedCount()).toBe(4));
});

onPosix(
  'a read-only folder gives one error, keeps the old file, and recovers by itself',
  async () => {
    chmodSync(folder, 0o777);
    const earlier = await start('export SAVER_IS_NOBODY=1');
    await earlier.order('step 1');
    await earlier.end();
    chmodSync(folder, 0o555);
    const { first, order } = await start('export SAVER_IS_NOBODY=1');
    expect(first).toMatchObject({ count: 1, errors: [] });
    for (let time = 0; time < 2; time++) {
      await order('step 1');
      const errors = [{ code: 'SAVE_FAILED', message: expect.stringContaining('EACCES') }];
      expect(await order('flush')).toEqual({ result: 'SAVE_FAILED', errors });
    }
    expect(savedCount()).toBe(1);
    chmodSync(folder, 0o777);
    await eventually(() => expect(savedCount()).toBe(3));
  },
);
