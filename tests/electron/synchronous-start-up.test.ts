/** Synchronous start-up in real Electron: what a page knows before it has awaited anything. */
import { expect, test } from '@jest/globals';
import type { PageKit } from './fixtures/stage/page';
import { useStage } from './support/stage';

const stage = useStage();

/** Records in `kit.notes` what a page knows synchronously, as its script starts. */
function look(kit: PageKit) {
  const info = kit.comm.getWindowInfo<{ day: Date }>();
  kit.start({ immediate: true, sync: { slices: ['Data'] } });
  const shared = kit.shared.createSharedStore('stand-in', { immediate: true });
  kit.notes = {
    names: [info.name ?? null, kit.name() ?? null],
    day: info.params?.day.getTime() ?? null,
    states: [kit.store.getState().Data, shared.getState()],
  };
}

const NOTHING = { names: [null, null], day: null, states: [{}, 'stand-in'] };

async function openBound() {
  const page = await stage.open();
  await stage.run((kit, id) => {
    kit.main.nameWindow(kit.contents(id), 'doc', { params: { day: new Date(7) } });
    kit.start({ sync: { slices: ['Data'] } });
    kit.set({ theme: 'dark' });
    (kit.notes.shared as { destroy(): void } | undefined)?.destroy();
    kit.notes.shared = kit.shared.createSharedStore("main's");
  }, page.id);
  return page;
}

test("a page has its name, params and main's state synchronously, also after a reload or a crash", async () => {
  const page = await openBound();
  const known = (theme: string) => ({
    names: ['doc', 'doc'],
    day: 7,
    states: [{ theme }, "main's"],
  });
  await page.load(stage.url(look));
  expect(await page.run((kit) => kit.notes)).toEqual(known('dark'));

  await page.run((kit) => (kit.set({ theme: 'light' }), kit.store.settled()));
  await page.reload();
  expect(await page.run((kit) => kit.notes)).toEqual(known('light'));

  await page.kill();
  await page.reload();
  expect(await page.run((kit) => [kit.notes, kit.errors])).toEqual([known('light'), []]);
});

test('a write made while a page unloads is in the start-up state of the next page', async () => {
  const page = await openBound();
  await page.load(stage.url(look));
  await page.run((kit) => addEventListener('beforeunload', () => kit.set({ theme: 'last' })));
  await page.reload();
  expect(await page.run((kit) => kit.notes.states)).toEqual([{ theme: 'last' }, "main's"]);
});

test('an unauthorized page gets no name, params or state', async () => {
  await stage.run((kit) => kit.route({ authorize: () => false }));
  const page = await openBound();
  await page.load(stage.url(look));
  expect(await page.run((kit) => kit.notes)).toEqual(NOTHING);
  await page.expect((kit) => kit.errors[0]?.code, 'NOT_ALLOWED');
});

test('a page does not hang if the router has stopped', async () => {
  await stage.run((kit) => kit.router!.stop());
  const page = await stage.open(stage.url(look));
  expect(await page.run((kit) => kit.notes)).toEqual(NOTHING);
  await page.expect((kit) => kit.errors[0]?.code, 'NO_ROUTER');
});
