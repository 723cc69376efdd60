/** Electron has no event for a close, or a quit, that is called off. These work it out. */
import type { Event } from 'electron';
import { startTimer, inMicrotask } from '../../link/timers.js';
import { isQuitOff } from '../../windows/quit-cancelled.js';
import { allWindows, pageOf, type AnyWindow } from '../base-window-compat.js';
import { addListeners } from '../add-listeners.js';
import { electron } from '../main-process.js';

/** How often a quit is looked at, to see whether it is still going on. */
const WATCH_MS = 250;

/** Tells when the app's `close` listener, or the page's `beforeunload`, keeps a window open. */
export function watchRefusals(window: AnyWindow, onRefused: () => void): () => void {
  const contents = pageOf(window);
  // The verdict is in only when all listeners have run.
  const stops = [
    addListeners(window, {
      close: (event: Event) => inMicrotask(() => event.defaultPrevented && onRefused()),
    }),
    contents &&
      addListeners(contents, {
        // Preventing this one overrules the page.
        'will-prevent-unload': (event: Event) =>
          inMicrotask(() => event.defaultPrevented || onRefused()),
      }),
  ];
  return () => stops.forEach((stop) => stop?.());
}

export interface Quit {
  /** Whether windows are being closed because the app is ending. */
  isUnderWay(): boolean;
  stop(): void;
}

export interface QuitEvents {
  /** No window has been closed yet. */
  onStart(): void;
  /** A window has refused to close, so the app goes on without those that did close. */
  onCancel(): void;
}

export function watchQuit({ onStart, onCancel }: QuitEvents): Quit {
  /** The last event on the way out. If the app prevents it, it is not quitting for now. */
  let step: Partial<Event> | undefined;
  let watches: (() => void)[] = [];

  function reset(): void {
    step = undefined;
    for (const stop of watches.splice(0)) stop();
  }

  function start(event: Partial<Event> = {}): void {
    onStart();
    reset();
    step = event;
    const asked = new WeakSet<AnyWindow>();
    // Any window can call it off, not only a managed one.
    watches = allWindows().flatMap((window) => [
      watchRefusals(window, cancel),
      addListeners(window, { close: () => asked.add(window) }),
    ]);
    watchForSilence(asked, 0);
  }

  /** Time is counted in looks, so that none passes while a dialog blocks main. */
  function watchForSilence(asked: WeakSet<AnyWindow>, elapsedMs: number): void {
    const look = (): void => {
      const windows = allWindows().map((window) => ({ wasAsked: asked.has(window) }));
      if (!isUnderWay() || isQuitOff(windows, elapsedMs)) cancel();
      else if (windows.length > 0) watchForSilence(asked, elapsedMs + WATCH_MS);
    };
    watches.push(startTimer(WATCH_MS, look));
  }

  function cancel(): void {
    const wasUnderWay = isUnderWay();
    reset();
    if (wasUnderWay) onCancel();
  }

  const isUnderWay = (): boolean => !!step && !step.defaultPrevented;

  const stops = [
    reset,
    addListeners(electron.app, {
      'before-quit': start,
      'will-quit': (event: Event) => (step = event),
      // `app.exit()` gives only this one.
      quit: () => (step = {}),
    }),
    // An update closes the windows first, and sends `before-quit` after.
    addListeners(electron.autoUpdater, { 'before-quit-for-update': () => start() }),
  ];
  return { isUnderWay, stop: () => stops.forEach((stop) => stop()) };
}
