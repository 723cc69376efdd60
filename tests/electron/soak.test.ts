/**
 * Reloads and kills real windows while all of them send, publish and subscribe. Each reload or kill
 * is called an upset. `SOAK_UPSETS` sets how many there are, and `SOAK_SEED` decides which window
 * is reloaded or killed each time.
 */
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import type { PageKit } from './fixtures/stage/page';
import { eventually } from './support/eventually';
import { range, useStage, type Actor } from './support/stage';

const UPSETS = Number(process.env.SOAK_UPSETS ?? 12);
const SEED = Number(process.env.SOAK_SEED ?? 0);
const UPSETS_BETWEEN_RESTS = 6;
const HEAP_ALLOWANCE = 8 * 2 ** 20;

/** The first window is never reloaded or killed, so it gets an error for each action it loses. */
const NAMES = ['steady', 'a', 'b', 'c'];

/**
 * One event in the life of an action. `load` is the page load that recorded the event. `from` is
 * the page load that sent the action, and `number` is the action's sequence number there.
 */
interface Entry {
  what: 'sent' | 'heard' | 'no' | 'unknown' | 'error';
  load: string;
  from: string;
  number: number;
  target: string;
}

const stage = useStage();

function busyPage(kit: PageKit): void {
  const [windowName, ...others] = location.hash.slice(1).split(',') as [string];
  const load = `${windowName} ${Math.random()}`;
  const record = (what: string, about: unknown, target?: string) =>
    Reflect.get(window, 'record')({ what, load, target, ...(about as object) });

  kit.onAction = ({ type, payload }) => type === 'NUMBER' && record('heard', payload, windowName);
  kit.start({
    windowName,
    subscribeTo: others.map((name) => ({
      windowName: name,
      stateFilter: { Data: true },
      merge: false,
    })),
    onError(error) {
      if (!error.delivered) return record('error', error);
      for (const { payload } of error.actions!) record(error.delivered, payload, error.target);
    },
  });

  let number = 0;
  function tick(): void {
    if (kit.notes.isResting) return;
    const payload = { from: load, number: number++ };
    record('sent', payload);
    kit.send(others, 'NUMBER', payload);
    kit.set({ load, [`${load} ${number % 5}`]: number });
  }
  tick();
  setInterval(tick, 20);
}

function checkLedger(ledger: Entry[], lastWords: Set<string>): void {
  const key = ({ from, number }: Entry, target: string) => `${from} #${number} to ${target}`;
  const keysOf = (what: string) =>
    ledger.filter((entry) => entry.what === what).map((entry) => key(entry, entry.target));
  const [heard, reported] = [
    new Set(keysOf('heard')),
    new Set([...keysOf('no'), ...keysOf('unknown')]),
  ];

  const faults: string[] = [];
  if (heard.size < keysOf('heard').length) faults.push('an action was dispatched twice');
  const latest = new Map<string, number>();
  for (const entry of ledger) {
    const { what, load, from, number, target } = entry;
    if (what === 'error') faults.push(JSON.stringify(entry));
    if (what === 'no' && heard.has(key(entry, target)))
      faults.push(`${key(entry, target)} did arrive`);
    if (what === 'heard') {
      if (number <= (latest.get(from + load) ?? -1)) faults.push(`${key(entry, target)} came late`);
      latest.set(from + load, number);
    }
    if (what === 'sent') {
      // A page that has gone cannot get an error for a lost action. A page that was killed may have
      // recorded its last action without sending it.
      const isLastWord = lastWords.has(`${from} #${number}`);
      const targets = from.startsWith('steady') ? NAMES.slice(1) : isLastWord ? [] : ['steady'];
      for (const each of targets.map((name) => key(entry, name))) {
        if (!heard.has(each) && !reported.has(each)) faults.push(`${each} vanished`);
      }
    }
  }
  expect(faults.slice(0, 10)).toEqual([]);
}

const measureMain = () =>
  stage.run((kit) => {
    kit.require('node:v8').setFlagsFromString('--expose-gc');
    kit.require('node:vm').runInNewContext('gc')();
    const { ipcMain, webContents, BrowserWindow } = kit.electron;
    const emitters: NodeJS.EventEmitter[] = [
      ipcMain,
      ...webContents.getAllWebContents(),
      ...BrowserWindow.getAllWindows(),
    ];
    const listeners = emitters.flatMap((each) =>
      each.eventNames().flatMap((name) => each.listeners(name)),
    );
    return { listeners: listeners.length, heap: process.memoryUsage().heapUsed };
  });

test(
  `${UPSETS} reloads and kills under load lose nothing silently, and leak nothing`,
  async () => {
    const preload = await stage.run((kit) => {
      const entries: unknown[] = (kit.notes.entries = []);
      kit.electron.ipcMain.on('record', (_event, entry) => entries.push(entry));
      return kit.ownPreload;
    });
    const windows: Actor[] = [];
    for (const name of NAMES) {
      const names = [name, ...NAMES.filter((other) => other !== name)];
      const webPreferences = { preload, backgroundThrottling: false };
      windows.push(await stage.open(`${stage.url(busyPage)}#${names}`, { webPreferences }));
    }

    const ledger: Entry[] = [];
    const lastWords = new Set<string>();
    const collect = async () => {
      const text = await stage.run((kit) =>
        JSON.stringify((kit.notes.entries as Entry[]).splice(0)),
      );
      for (const entry of JSON.parse(text)) ledger.push(entry);
    };
    const setResting = (isResting: boolean) =>
      Promise.all(
        windows.map((each) => each.run((kit, is) => void (kit.notes.isResting = is), isResting)),
      );

    async function upset(index: number, isKill: boolean) {
      if (isKill) {
        await windows[index]!.kill();
        await collect();
        const last = ledger
          .filter(({ what, from }) => what === 'sent' && from.startsWith(`${NAMES[index]} `))
          .at(-1)!;
        lastWords.add(`${last.from} #${last.number}`);
      }
      await windows[index]!.reload();
    }

    async function restAndCheck() {
      await setResting(true);
      for (const [index, publisher] of windows.entries()) {
        const Data = await publisher.run((kit) => kit.store.getState().Data);
        for (const subscriber of windows.filter((other) => other !== publisher)) {
          const view = () =>
            subscriber.run((kit, name) => [kit.status(name), kit.mirror(name)], NAMES[index]!);
          await eventually(async () => expect(await view()).toEqual(['live', { Data }]));
        }
      }
      await stage.expect(
        (kit) => [kit.members(), kit.retained()],
        [[...NAMES].sort(), { held: 0, backlog: 0 }],
      );
      await eventually(() => collect().then(() => checkLedger(ledger, lastWords)));
      const measures = await measureMain();
      await setResting(false);
      return measures;
    }

    const first = await restAndCheck();
    const plan = fc.sample(fc.noBias(fc.tuple(fc.integer({ min: 1, max: 3 }), fc.boolean())), {
      seed: SEED,
      numRuns: UPSETS,
    });
    while (plan.length > 0) {
      // Each window goes through its own reloads and kills in order, concurrently with the others.
      const round = plan.splice(0, UPSETS_BETWEEN_RESTS);
      await Promise.all(
        range(3, 1).map(async (own) => {
          for (const [index, isKill] of round) if (index === own) await upset(index, isKill);
        }),
      );
      const { listeners, heap } = await restAndCheck();
      expect(listeners).toBe(first.listeners);
      expect(heap).toBeLessThan(first.heap + HEAP_ALLOWANCE);
    }

    expect(new Set(ledger.map(({ load }) => load)).size).toBe(NAMES.length + UPSETS);
  },
  60_000 + UPSETS * 10_000,
);
