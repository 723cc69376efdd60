import { CommError } from '../../errors.js';
import { ELECTRON_PROCESS_NAME } from '../../link/window-names.js';
import { inMicrotask } from '../../link/timers.js';
import { createAuthority, type Authority } from '../../replica/main/authority.js';
import { expect, TEXTS } from '../../values/check-arguments.js';
import { ABSENT } from '../../values/container-kinds.js';
import { read } from '../../values/maps.js';
import { encodeAction } from '../dispatching/encode-action.js';
import { deliveryOf, type SourceStamp } from '../dispatching/action-source.js';
import type { StoreContext } from '../dispatching/store-context.js';
import {
  findChanged,
  pick,
  SYNC,
  type Reduced,
  type Shared,
  type SyncSide,
} from './slice-values.js';

/**
 * Main's side of synced slices. Windows get each action, for their middleware and so that it shows
 * at once, and then a patch, so that even a reducer that reads the clock leaves all copies equal.
 */
export function createMainSync(
  context: StoreContext,
  stampFor: (action: unknown, source: string) => SourceStamp,
): SyncSide {
  const { link, dispatcher } = context;
  const { slices } = context.options.sync!;
  let authority: Authority | undefined;
  /** The window's action that is being dispatched. */
  let current: { id: number; confirm(): void } | undefined;
  /** The state that `share` was last given, which the store may not have taken yet. */
  let state: unknown;
  let isScheduled = false;

  function readPart(part: string[] | undefined): unknown {
    expect(part, 'sync.slices', TEXTS, 'INVALID_MESSAGE');
    const unlisted = part!.find((name) => !slices.includes(name));
    if (unlisted === undefined) return pick(state, part!);
    throw new CommError('NOT_ALLOWED', `main's store does not list "${unlisted}" in sync.slices`);
  }

  const haveSlicesChanged = (before: unknown, after: unknown): boolean =>
    before !== after && slices.some((name) => !Object.is(read(before, name), read(after, name)));

  function publishSoon(): void {
    if (isScheduled) return;
    isScheduled = true;
    inMicrotask(() => {
      isScheduled = false;
      authority?.publish();
    });
  }

  function share({ action, after, rule, text: early }: Reduced): Shared {
    // What the windows were last told of. After a jump in DevTools, the reducer ran on another state.
    const before = state;
    state = after;
    const served = authority;
    if (!served) return [after];
    const stamp = deliveryOf(action);
    const isRelayed = stamp?.via === 'sync';
    const isSent =
      rule === 'always' ||
      (rule === 'ifItChanges' && findChanged(before, after, slices) !== undefined);
    const text = isSent ? (early ?? encodeAction(link, action)) : early;

    function sendAction(): number {
      const write = isRelayed ? current : undefined;
      write?.confirm();
      served!.changed();
      // First, so that the patch leaves in the same frame as the action.
      publishSoon();
      const source = stamp?.source ?? ELECTRON_PROCESS_NAME;
      served!.tell(source, write?.id ?? 0, () => text ?? encodeAction(link, action));
      return 0;
    }

    function sendChange(): undefined {
      served!.changed();
      // At once, since the next action that is sent may build on this change.
      served!.publish();
    }

    if (isRelayed || (isSent && text)) return [after, sendAction];
    return haveSlicesChanged(before, after) ? [after, sendChange] : [after];
  }

  return {
    share,
    relays(action) {
      const stamp = deliveryOf(action);
      return stamp?.via === 'sync' && !!authority?.hasAudienceFor(stamp.source);
    },
    noteReplay(replayed) {
      const hasChanged = haveSlicesChanged(state, replayed);
      state = replayed;
      if (!hasChanged) return;
      authority?.changed();
      authority?.publish();
    },
    takesOver: () => true,
    open() {
      // The app may inject a reducer right after making the store.
      inMicrotask(() => {
        const name = slices.find((each) => read(context.getState(), each) === ABSENT);
        const message = `sync.slices: main's root state has no "${name}"`;
        if (name !== undefined)
          link.report({ code: 'INVALID_OPTION', message, path: 'sync.slices' });
      });
    },
    serve() {
      state = context.getState();
      const served = createAuthority(link, {
        name: SYNC,
        read: readPart,
        run: dispatcher.run,
        write(writer, write) {
          served.settle(writer, write, (confirm) => {
            if (!('change' in write)) return;
            current = { id: writer.token + write.seq, confirm };
            dispatcher.receive(write.change, stampFor(write.change, writer.sender.name));
          });
          current = undefined;
        },
      });
      authority = served;
      served.open();
      return () => {
        served.close();
        authority = undefined;
      };
    },
  };
}
