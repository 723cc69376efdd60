/**
 * Main's side of synced slices. The windows get each action as an event, so that their middleware sees
 * it and its change shows at once. A patch follows, so that all copies end up equal even if a reducer
 * reads the clock.
 */
import { CommError } from '../../errors.js';
import { inMicrotask } from '../../link/timers.js';
import { ELECTRON_PROCESS_NAME } from '../../link/window-names.js';
import { createAuthority, type Authority } from '../../replica/main/authority.js';
import { expect, TEXTS } from '../../values/check-arguments.js';
import { ABSENT } from '../../values/container-kinds.js';
import { read } from '../../values/maps.js';
import { deliveryOf, type SourceStamp } from '../dispatching/action-source.js';
import { encodeAction } from '../dispatching/encode-action.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { findChanged, pick, SYNC } from './slice-values.js';
import { ALREADY_IN_MAIN, type ReducedAction, type SyncDecision, type SyncSide } from './types.js';

export function createMainSync(
  context: StoreContext,
  stampFor: (action: unknown, source: string) => SourceStamp,
): SyncSide {
  const { link, dispatcher } = context;
  const { slices } = context.options.sync!;
  /** Present while the saga runs. */
  let authority: Authority | undefined;
  /** The id of the window's write that is being dispatched. */
  let currentWriteId: number | undefined;
  /** The reducer's last result. While the reducer runs, this is newer than the store's state. */
  let state: unknown;
  let isPublishScheduled = false;

  function readPart(part: string[] | undefined): unknown {
    expect(part, 'sync.slices', TEXTS, 'INVALID_MESSAGE');
    const unlisted = part!.find((name) => !slices.includes(name));
    if (unlisted === undefined) return pick(state, part!);
    throw new CommError('NOT_ALLOWED', `main's store does not list "${unlisted}" in sync.slices`);
  }

  const haveSlicesChanged = (before: unknown, after: unknown): boolean =>
    before !== after && slices.some((name) => !Object.is(read(before, name), read(after, name)));

  function schedulePublish(): void {
    if (isPublishScheduled) return;
    isPublishScheduled = true;
    inMicrotask(() => {
      isPublishScheduled = false;
      authority?.publish();
    });
  }

  /** Sends a change that has no action. It goes at once, because the next action may build on it. */
  function publishChange(): undefined {
    authority?.recordChange();
    authority?.publish();
  }

  function afterReducer({ action, after, rule, text: encodedAhead }: ReducedAction): SyncDecision {
    // Not the reducer's own input, which after a jump in DevTools is not what the windows have.
    const before = state;
    state = after;
    if (!authority) return { state };
    const { recordWrite, recordChange } = authority;
    const delivery = deliveryOf(action);
    const isFromWindow = delivery?.via === 'sync';
    const isSent =
      rule === 'always' ||
      (rule === 'ifItChanges' && findChanged(before, after, slices) !== undefined);
    const text = isSent ? (encodedAhead ?? encodeAction(link, action)) : encodedAhead;

    function sendAction(): number {
      // Scheduled before the event is posted, so that the patch leaves in the same frame.
      schedulePublish();
      (isFromWindow ? recordWrite : recordChange)({
        source: delivery?.source ?? ELECTRON_PROCESS_NAME,
        id: (isFromWindow ? currentWriteId : undefined) ?? ALREADY_IN_MAIN,
        encode: () => text ?? encodeAction(link, action),
      });
      return ALREADY_IN_MAIN;
    }

    if (isFromWindow || (isSent && text)) return { state: after, send: sendAction };
    return { state: after, send: haveSlicesChanged(before, after) ? publishChange : undefined };
  }

  return {
    afterReducer,
    willRelay(action) {
      const delivery = deliveryOf(action);
      return delivery?.via === 'sync' && !!authority?.hasAudienceFor(delivery.source);
    },
    afterTimeTravel(next) {
      const hasChanged = haveSlicesChanged(state, next);
      state = next;
      if (hasChanged) publishChange();
    },
    willDispatch: () => true,
    open() {
      // The check waits, because the app may inject a reducer right after it creates the store.
      inMicrotask(() => {
        const name = slices.find((each) => read(context.getState(), each) === ABSENT);
        if (name === undefined) return;
        const message = `sync.slices: main's root state has no "${name}"`;
        link.report({ code: 'INVALID_OPTION', message, path: 'sync.slices' });
      });
    },
    serve() {
      state = context.getState();
      const served = createAuthority(link, {
        name: SYNC,
        read: readPart,
        run: dispatcher.run,
        onWrite(writer, write) {
          served.settle(writer, write, () => {
            if (!('change' in write)) return;
            currentWriteId = writer.token + write.seq;
            dispatcher.receive(write.change, stampFor(write.change, writer.sender.name));
          });
          currentWriteId = undefined;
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
