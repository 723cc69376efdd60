/**
 * Main's recording: every message that passes the router, and the actions and state changes that
 * each process reports. It works without the debugger's window, which is only one of its consumers.
 *
 * This folder is the debugger's side in main; the page is in `debugger/` at the repository's root.
 * - `traffic-buffer.ts` stores the newest events as text, in a `bounded-queue.ts`.
 *   `condense-calls.ts` reduces a stream to its totals first.
 * - `subscription-poller.ts` asks the stores what they subscribe to.
 * - `serve-page.ts` answers the page's requests, which `protocol.ts` lists.
 * - `trace-file.ts` and `legacy-rows-file.ts` handle the file formats.
 */
import { splitMessages } from '../link/frames.js';
import { ELECTRON_PROCESS_NAME } from '../link/window-names.js';
import { inMicrotask } from '../link/timers.js';
import type { Sender } from '../link/protocol.js';
import type { Link } from '../link/types.js';
import { asData, type PermissionsAsData } from '../router/compare-permissions.js';
import type { Member, Router, RouterEvent } from '../router/types.js';
import { nextSerial } from '../values/next-serial.js';
import { createSubscriptionPoller } from './subscription-poller.js';
import type { Process, NoticeWithBody } from './protocol.js';
import { createTrafficBuffer, type TrafficBuffer } from './traffic-buffer.js';
import { writeTrace } from './trace-file.js';

export interface Recording {
  buffer: TrafficBuffer;
  /**
   * Adds a consumer, and returns the function that removes it. Recording runs for as long as there
   * is a consumer. `onAnswer` receives each store's answers to the subscription poller.
   */
  retain(onAnswer?: (answer: NoticeWithBody) => void): () => void;
  /** Whether there is a consumer, and so whether recording runs. */
  isActive(): boolean;
  /**
   * Call this when the router may have been stopped or replaced. Returns whether a router is being
   * recorded.
   */
  attachToRouter(): boolean;
  listProcesses(): Process[];
  /** Asks the stores that are due for their subscriptions. The answers go to the consumers. */
  pollSubscriptions(): void;
  /**
   * Asks every store for its subscriptions, and resolves when all have answered or on a timeout.
   */
  collectInspections(): Promise<NoticeWithBody[]>;
  /** The text of a trace file: the recorded events, and the current processes and subscriptions. */
  toTrace(): Promise<string>;
}

/** How long a trace waits for a window to say what it subscribes to. */
const INSPECTION_TIMEOUT_MS = 1000;

/** @param findRouter gives the router that is running now. An app may stop one and start another. */
export function createRecording(
  link: Link,
  findRouter: () => Router | undefined,
  size?: number,
): Recording {
  const buffer = createTrafficBuffer(size, () =>
    inMicrotask(() => consumers.size > 0 && startEpoch()),
  );
  const poller = createSubscriptionPoller(link);
  const consumers = new Set<{ onAnswer?(answer: NoticeWithBody): void }>();
  let router: Router | undefined;
  let cleanups: (() => void)[] = [];

  /**
   * A new epoch makes every process send its full states again. `undefined` stops them reporting.
   */
  function startEpoch(): void {
    const epoch = consumers.size > 0 ? nextSerial() : undefined;
    router?.setEpoch(epoch);
    link.setEpoch(epoch);
  }

  function switchToCurrentRouter(): boolean {
    const next = consumers.size > 0 ? findRouter() : undefined;
    if (next === router) return !!router;
    router?.setEpoch(undefined);
    for (const cleanup of cleanups.splice(0)) cleanup();
    router = next;
    if (router) {
      // `observe` takes the answers from the router as text, so these handlers discard the decoded
      // copies. An answer may hold a class that main cannot decode, which must not be reported as
      // an error in the app.
      cleanups = [
        router.observe(observe),
        link.plug({ inspect: { receive() {}, unreadable: () => true } }),
      ];
    }
    startEpoch();
    return !!router;
  }

  function observe(event: RouterEvent): void {
    if (event.kind !== 'parcel' || event.topic !== 'inspect') return buffer.record(event);
    const { from, to, body } = event;
    const member = to === ELECTRON_PROCESS_NAME && router?.find(from);
    if (!member) return;
    // The router is in the middle of routing a parcel, and must not wait for the consumers.
    inMicrotask(() => {
      for (const message of splitMessages(body)) {
        if (!poller.handleMessage(member, message)) continue;
        for (const { onAnswer } of consumers) onAnswer?.([{ kind: 'answer', from }, message]);
      }
    });
  }

  /** One member for each name (a page and its preload share a name), without test processes. */
  function listMembers(): Member[] {
    const currentRouter = findRouter();
    return (
      currentRouter
        ?.members()
        .filter(
          (member) => !member.peer.isTester && currentRouter.find(member.peer.name) === member,
        ) ?? []
    );
  }

  function permissionsOf(peer: Sender): PermissionsAsData | undefined {
    const permissions = findRouter()!.permissionsOf(peer);
    return permissions && asData(permissions);
  }

  const listProcesses = (): Process[] =>
    listMembers().map(({ peer, sender }) => ({
      name: sender.name,
      storeName: peer.name,
      hasStore: !!peer.store,
      isUtility: peer.isProcess,
      permissions: permissionsOf(sender),
    }));

  function addConsumer(onAnswer?: (answer: NoticeWithBody) => void): () => void {
    const consumer = { onAnswer };
    consumers.add(consumer);
    switchToCurrentRouter();
    if (link.trace.epoch === undefined) startEpoch();
    return () => {
      if (!consumers.delete(consumer) || consumers.size > 0) return;
      link.flush();
      switchToCurrentRouter();
      startEpoch();
    };
  }

  /**
   * A store's answer is sent after its other queued messages, so waiting for the answers also
   * brings the recording up to date.
   */
  function collectInspections(): Promise<NoticeWithBody[]> {
    const answers = new Map<string, NoticeWithBody>();
    const asked = listMembers().filter(({ peer }) => peer.store);
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        release();
        resolve([...answers.values()]);
      };
      const timer = setTimeout(finish, asked.length > 0 ? INSPECTION_TIMEOUT_MS : 0);
      const release = addConsumer((answer) => {
        answers.set((answer[0] as { from: string }).from, answer);
        if (asked.every(({ sender }) => answers.has(sender.name))) finish();
      });
      poller.poll(asked, true);
    });
  }

  const recording: Recording = {
    buffer,
    collectInspections,
    retain: addConsumer,
    isActive: () => consumers.size > 0,
    attachToRouter: switchToCurrentRouter,
    listProcesses,
    pollSubscriptions: () => poller.poll(listMembers()),
    async toTrace() {
      // Answers arrive only while a recording runs. A stopped recording must not gain events, so a
      // temporary one collects the answers in its place.
      const activeRecording = consumers.size > 0 ? recording : createRecording(link, findRouter);
      const answers = await activeRecording.collectInspections();
      const { items, dropped } = buffer.all();
      return writeTrace({ processes: listProcesses(), dropped, notices: [...items, ...answers] });
    },
  };
  return recording;
}
