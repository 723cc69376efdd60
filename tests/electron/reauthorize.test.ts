/** Changing the permissions of real pages, which need not cooperate. */
import { beforeEach, describe, expect, test } from '@jest/globals';
import { useStage, type Actor } from './support/stage';

const stage = useStage();

/** While `notes.user` is set, the window `panel` may read the user's mail, and call `send`. */
beforeEach(() =>
  stage.run((kit) => {
    Object.assign(kit.notes, { user: 'ada', sent: [] });
    kit.route({
      authorize({ boundName, params }) {
        const user = (params?.user ?? kit.notes.user) as string | undefined;
        if (boundName !== 'panel' || !user) return false;
        return kit.main.allowOnly({ read: { Data: { [user]: true } }, calls: ['send'] });
      },
    });
    kit.start({ sync: { slices: ['Data'] } });
    kit.set({ ada: 'for Ada', bob: 'for Bob' });
    (kit.notes.stopServing as (() => void) | undefined)?.();
    kit.notes.stopServing = kit.rpc.serve({
      send(text: string) {
        (kit.notes.sent as unknown[]).push([text, this.params]);
      },
    });
  }),
);

const bind = ({ id }: Actor, name: string, params?: unknown) =>
  stage.run(
    (kit, { id, name, params }) => kit.main.nameWindow(kit.contents(id), name, { params }),
    { id, name, params },
  );

const logIn = (user: string | null) =>
  stage.run((kit, user) => {
    kit.notes.user = user;
    kit.router!.reauthorize('panel');
  }, user);

async function openPanel(windowName?: string): Promise<Actor> {
  const page = await stage.open();
  await bind(page, 'panel');
  await page.load(stage.url({ windowName, sync: { slices: ['Data'] } }));
  await page.expect((kit) => kit.store.getState().Data, { ada: 'for Ada' });
  return page;
}

test('a page follows each answer, with no reload', async () => {
  const page = await openPanel();
  await logIn('bob');
  await page.expect((kit) => kit.store.getState().Data, { bob: 'for Bob' });
  await logIn(null);
  await page.expect((kit) => [kit.store.getState().Data, kit.errors[0]?.code], [{}, 'NOT_ALLOWED']);
  await stage.expect((kit) => kit.members(), []);
  await logIn('ada');
  await page.expect((kit) => kit.store.getState().Data, { ada: 'for Ada' });
});

test('new params under the same name change what a page reads, and what a handler gets', async () => {
  const page = await openPanel();
  await bind(page, 'panel', { user: 'bob' });
  await page.expect((kit) => kit.store.getState().Data, { bob: 'for Bob' });
  await page.run((kit) => kit.rpc.remote(kit.comm.ELECTRON_PROCESS_NAME).send!('hi'));
  await stage.expect((kit) => kit.notes.sent, [['hi', { user: 'bob' }]]);
});

describe.each([
  ['asks for no name', undefined],
  ['asks for its name', 'panel'],
])('a page that %s and ignores main', (_, windowName) => {
  test.each([
    ['reauthorize', () => logIn(null)],
    ['nameWindow', (page: Actor) => bind(page, 'logged-out')],
  ])('loses its permissions by %s', async (_, revoke) => {
    const page = await openPanel(windowName);
    await page.run((kit) => {
      kit.notes.frames = '';
      kit.bridge.listen((frame) => (kit.notes.frames += frame));
    });
    // The blocking request that follows is answered only after main has read the call.
    const send = (text: string) =>
      page.run((kit, text) => {
        const call = { kind: 'call', id: 1, method: 'send', args: [text] };
        kit.bridge.send(`{"kind":"send","topic":"call","to":[0]}\n${JSON.stringify([call])}\n`);
        kit.bridge.send('?{}');
      }, text);
    await send('before');
    await stage.expect((kit) => kit.notes.sent, [['before', undefined]]);

    await revoke(page);
    await stage.run((kit) => kit.set({ ada: 'after the logout' }));
    await send('after');

    await page.expect((kit) => String(kit.notes.frames).includes('"refused"'), true);
    expect(await page.run((kit) => kit.notes.frames)).not.toContain('after the logout');
    expect(await stage.run((kit) => kit.notes.sent)).toHaveLength(1);
  });
});
