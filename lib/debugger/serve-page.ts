import { decode } from '../codec/decode.js';
import { toPayload } from '../errors.js';
import { splitMessages } from '../link/frames.js';
import { ALL_WINDOWS, ELECTRON_PROCESS_NAME, isName } from '../link/names.js';
import type { WireAction } from '../link/protocol.js';
import { soon } from '../link/timers.js';
import type { Link } from '../link/types.js';
import type { Router, RouterEvent } from '../router/types.js';
import { isReservedType } from '../store/action-types.js';
import { isAction } from '../store/actions.js';
import { reserved } from '../store/dispatcher.js';
import { expect } from '../values/expect.js';
import { createInterviewer } from './interviewer.js';
import { writeNotice, type Request, type Watch } from './protocol.js';
import { createRecorder } from './recorder.js';

export interface PageServerOptions {
  /** Main's own link. */
  link: Link;
  /** The router that is running now, if any. An app may stop one and start another. */
  findRouter(): Router | undefined;
  send(frame: string): void;
}

export interface PageServer {
  /** Takes a request from the page. It never throws. */
  receive(request: unknown): void;
  /** Leaves nothing behind, in main or in any window. */
  stop(): void;
}

/**
 * Main's side of the debugger. The page pulls, so main has no timer, and a page that falls behind
 * is sent no more than it asks for.
 */
export function servePage({ link, findRouter, send }: PageServerOptions): PageServer {
  const recorder = createRecorder();
  const interviewer = createInterviewer(link);
  // Answers are taken from the router as text. A class that main cannot decode is no error of the app's.
  const unplug = link.plug({ inspect: { receive() {}, unreadable: () => true } });
  let router: Router | undefined;
  let unobserve: (() => void) | undefined;

  function follow(next: Router | undefined): void {
    if (next === router) return;
    unobserve?.();
    router = next;
    unobserve = router?.observe(observe);
  }

  function observe(event: RouterEvent): void {
    if (event.kind !== 'parcel' || event.topic !== 'inspect') return recorder.record(event);
    const { from, to, body } = event;
    const member = to === ELECTRON_PROCESS_NAME && router?.find(from);
    if (!member) return;
    // The router is in the middle of a step, which must not wait for this.
    soon(() => {
      for (const message of splitMessages(body)) {
        if (interviewer.hear(member, message)) send(writeNotice({ kind: 'answer', from }, message));
      }
    });
  }

  function report(watch: Watch | undefined): void {
    follow(findRouter());
    const members = (router?.members() ?? []).filter(
      (member) => !member.peer.isTester && router!.find(member.peer.name) === member,
    );
    const processes = members.map(({ peer, sender }) => ({
      name: sender.name,
      storeName: peer.name,
      hasStore: !!peer.store,
    }));
    const { notices, ...rest } = recorder.take();
    send(notices + writeNotice({ kind: 'report', processes, isRouting: !!router, ...rest }));
    interviewer.ask(members, watch);
  }

  function sendAction(target: string, encoded: string): void {
    const action = decode(encoded, link.limits.depth) as WireAction;
    expect(target, 'the target', ['a window name', () => isName(target) || target === ALL_WINDOWS]);
    expect(action, 'the action', ['an object with a string type', isAction]);
    if (isReservedType(action.type)) throw reserved(action.type);
    link.send([target], 'action', action);
  }

  follow(findRouter());
  return {
    receive(text) {
      try {
        const request = JSON.parse(text as string) as Request;
        if (request.kind === 'pull') report(request.watch);
        else sendAction(request.target, request.action);
      } catch (thrown) {
        send(writeNotice({ kind: 'unsent', error: toPayload(thrown, 'INVALID_MESSAGE') }));
      }
    },
    stop() {
      follow(undefined);
      unplug();
    },
  };
}
