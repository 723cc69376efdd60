import { expect, test } from '@jest/globals';
import type { PageKit } from './fixtures/stage/page';
import { useStage } from './support/stage';

const stage = useStage();

/** Notes what a page knows before it has waited for anything. */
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

test("a page has its name, params and main's states on its first line, after a crash too", async () => {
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

test('a write on the last line of one page is on the first line of the next', async () => {
  const page = await openBound();
  await page.load(stage.url(look));
  await page.run((kit) => addEventListener('beforeunload', () => kit.set({ theme: 'last' })));
  await page.reload();
  expect(await page.run((kit) => kit.notes.states)).toEqual([{ theme: 'last' }, "main's"]);
});

test('a page that may not join learns nothing', async () => {
  await stage.run((kit) => kit.route({ authorize: () => false }));
  const page = await openBound();
  await page.load(stage.url(look));
  expect(await page.run((kit) => kit.notes)).toEqual(NOTHING);
  await page.expect((kit) => kit.errors[0]?.code, 'NOT_ALLOWED');
});

test('a page does not hang if main is not routing', async () => {
  await stage.run((kit) => kit.router!.stop());
  const page = await stage.open(stage.url(look));
  expect(await page.run((kit) => kit.notes)).toEqual(NOTHING);
  await page.expect((kit) => kit.errors[0]?.code, 'NO_ROUTER');
});
