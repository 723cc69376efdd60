/** Main's recording of the traffic and of every journal. The debugger's page is one reader of it. */
import { splitMessages } from '../link/frames.js';
import { ELECTRON_PROCESS_NAME } from '../link/window-names.js';
import { inMicrotask } from '../link/timers.js';
import type { Link } from '../link/types.js';
import type { Member, Router, RouterEvent } from '../router/types.js';
import { nextSerial } from '../values/next-serial.js';
import { createInterviewer } from './subscription-poller.js';
import type { Process, Told } from './protocol.js';
import { createRecorder, type Recorder } from './traffic-buffer.js';
import { writeTrace } from './trace-file.js';

export interface Recording {
  recorder: Recorder;
  /** Records until every holder has called the returned function. */
  hold(onAnswer?: (answer: Told) => void): () => void;
  isHeld(): boolean;
  /** Call it when the router may be another. Says whether there is one. */
  follow(): boolean;
  listProcesses(): Process[];
  interview(): void;
  gatherAnswers(): Promise<Told[]>;
  /** The text of a trace, with the graph as it is now. */
  toTrace(): Promise<string>;
}

/** How long a trace waits for a window to say what it subscribes to. */
const ANSWER_MS = 1000;

/** @param findRouter gives the router that is running now. An app may stop one and start another. */
export function createRecording(
  link: Link,
  findRouter: () => Router | undefined,
  size?: number,
): Recording {
  const recorder = createRecorder(size, () => inMicrotask(() => holders.size > 0 && startEpoch()));
  const interviewer = createInterviewer(link);
  const holders = new Set<{ onAnswer?(answer: Told): void }>();
  let router: Router | undefined;
  let undo: (() => void)[] = [];

  function startEpoch(): void {
    const epoch = holders.size > 0 ? nextSerial() : undefined;
    router?.setEpoch(epoch);
    link.setEpoch(epoch);
  }

  function follow(): boolean {
    const next = holders.size > 0 ? findRouter() : undefined;
    if (next === router) return !!router;
    router?.setEpoch(undefined);
    for (const step of undo.splice(0)) step();
    router = next;
    if (router) {
      // Answers are taken from the router as text. A class that main cannot decode is no error of the app's.
      undo = [
        router.observe(observe),
        link.plug({ inspect: { receive() {}, unreadable: () => true } }),
      ];
    }
    startEpoch();
    return !!router;
  }

  function observe(event: RouterEvent): void {
    if (event.kind !== 'parcel' || event.topic !== 'inspect') return recorder.record(event);
    const { from, to, body } = event;
    const member = to === ELECTRON_PROCESS_NAME && router?.find(from);
    if (!member) return;
    // The router is in the middle of a step, which must not wait for this.
    inMicrotask(() => {
      for (const message of splitMessages(body)) {
        if (!interviewer.hear(member, message)) continue;
        for (const { onAnswer } of holders) onAnswer?.([{ kind: 'answer', from }, message]);
      }
    });
  }

  function listMembers(): Member[] {
    const now = findRouter();
    return (
      now
        ?.members()
        .filter((member) => !member.peer.isTester && now.find(member.peer.name) === member) ?? []
    );
  }

  const listProcesses = (): Process[] =>
    listMembers().map(({ peer, sender }) => ({
      name: sender.name,
      storeName: peer.name,
      hasStore: !!peer.store,
      isUtility: peer.isProcess,
    }));

  function hold(onAnswer?: (answer: Told) => void): () => void {
    const holder = { onAnswer };
    holders.add(holder);
    follow();
    if (link.trace.epoch === undefined) startEpoch();
    return () => {
      if (!holders.delete(holder) || holders.size > 0) return;
      link.flush();
      follow();
      startEpoch();
    };
  }

  /** An answer also comes after all that its store had yet to send. */
  function gatherAnswers(): Promise<Told[]> {
    const answers = new Map<string, Told>();
    const asked = listMembers().filter(({ peer }) => peer.store);
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        release();
        resolve([...answers.values()]);
      };
      const timer = setTimeout(finish, asked.length > 0 ? ANSWER_MS : 0);
      const release = hold((answer) => {
        answers.set((answer[0] as { from: string }).from, answer);
        if (asked.every(({ sender }) => answers.has(sender.name))) finish();
      });
      interviewer.ask(asked, true);
    });
  }

  const recording: Recording = {
    recorder,
    gatherAnswers,
    hold,
    isHeld: () => holders.size > 0,
    follow,
    listProcesses,
    interview: () => interviewer.ask(listMembers()),
    async toTrace() {
      // Asking needs a recording, and one that has been stopped must get no more.
      const asker = holders.size > 0 ? recording : createRecording(link, findRouter);
      const answers = await asker.gatherAnswers();
      const { items, dropped } = recorder.all();
      return writeTrace({ processes: listProcesses(), dropped, told: [...items, ...answers] });
    },
  };
  return recording;
}
