import { CommError } from '../../errors.js';
import { ELECTRON_PROCESS_NAME } from '../../link/names.js';
import type { WireAction } from '../../link/protocol.js';
import { soon } from '../../link/timers.js';
import { createAuthority, type Authority, type Writer } from '../../replica/authority.js';
import { expect, TEXTS } from '../../values/expect.js';
import { encodeAction, type StoreContext } from '../context.js';
import { stampOf, type Stamp } from '../stamp.js';
import { encodeIfSynced, findChanged, keepToSlices, pick, SYNC, type Sync } from './slices.js';

/**
 * Main's side of synced slices. Windows get each action, for their middleware and so that it shows
 * at once, and then a patch, so that even a reducer that reads the clock leaves all copies equal.
 */
export function createMainSync(
  context: StoreContext,
  stampFor: (action: unknown, source: string) => Stamp,
): Sync {
  const { link, dispatcher } = context;
  const { slices } = context.options.sync!;
  let authority: Authority | undefined;
  let writer: Writer | undefined;
  /** The state that `share` was last given, which the store may not have taken yet. */
  let state: unknown;
  let isScheduled = false;

  function read(part: string[] | undefined): unknown {
    expect(part, 'sync.slices', TEXTS, 'INVALID_MESSAGE');
    const unlisted = part!.find((name) => !slices.includes(name));
    if (unlisted === undefined) return pick(state, part!);
    throw new CommError('NOT_ALLOWED', `main's store does not list "${unlisted}" in sync.slices`);
  }

  function publishSoon(): void {
    if (isScheduled) return;
    isScheduled = true;
    soon(() => {
      isScheduled = false;
      authority?.publish();
    });
  }

  function share(before: unknown, after: unknown, action: WireAction): [unknown, boolean] {
    state = after;
    if (!authority) return [after, false];
    const stamp = stampOf(action);
    const isRelayed = stamp?.via === 'sync';
    const text = isRelayed ? encodeAction(link, action) : encodeIfSynced(context, action, after);
    if (text) {
      authority.changed();
      authority.tell(stamp?.source ?? ELECTRON_PROCESS_NAME, text, isRelayed ? writer : undefined);
      publishSoon();
    } else if (findChanged(before, after, slices) !== undefined) {
      authority.changed();
      authority.publish();
    }
    return [after, !!text];
  }

  return {
    restrict: (before, after, action) => keepToSlices(before, after, action, slices),
    share,
    isLive: () => true,
    serve() {
      state = context.getState();
      const served = createAuthority(link, {
        name: SYNC,
        read,
        run: dispatcher.run,
        receive(from, message) {
          if (message.kind !== 'write') return;
          const action = message.change;
          writer = from;
          served.settle(from, message.seq, () =>
            dispatcher.receive(action, stampFor(action, from.sender.name)),
          );
          writer = undefined;
        },
      });
      authority = served;
      return () => {
        served.close();
        authority = undefined;
      };
    },
  };
}
