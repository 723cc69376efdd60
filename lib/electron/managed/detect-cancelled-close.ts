/**
 * Detects that closing a window, or quitting the app, was cancelled. Electron has no event for
 * either.
 */
import type { Event } from 'electron';
import { startTimer, inMicrotask } from '../../link/timers.js';
import { isQuitCancelled, type OpenWindow } from '../../windows/quit-cancelled.js';
import { allWindows, pageOf, type AnyWindow } from '../base-window-compat.js';
import { addListeners } from '../add-listeners.js';
import { electron } from '../main-process.js';

/** How often to check whether a quit is still in progress. */
const POLL_MS = 250;

/**
 * Calls `onCancelled` when the app's `close` listener, or the page's `beforeunload`, keeps a window
 * open. Returns a function that stops watching.
 */
export function watchCancelledClose(window: AnyWindow, onCancelled: () => void): () => void {
  const contents = pageOf(window);
  // `defaultPrevented` is final only after all listeners have run, so it is read in a microtask.
  const stops = [
    addListeners(window, {
      close: (event: Event) => inMicrotask(() => event.defaultPrevented && onCancelled()),
    }),
    contents &&
      addListeners(contents, {
        // This event is inverted: preventing it overrides the page's `beforeunload`, and the window
        // closes.
        'will-prevent-unload': (event: Event) =>
          inMicrotask(() => event.defaultPrevented || onCancelled()),
      }),
  ];
  return () => stops.forEach((stop) => stop?.());
}

export interface QuitWatcher {
  /** Whether windows are being closed because the app is ending. */
  isUnderWay(): boolean;
  stop(): void;
}

export interface QuitEvents {
  /** A quit has begun. No window has been closed yet. */
  onStart(): void;
  /**
   * The quit was cancelled or has stalled. The app keeps running, without the windows that did
   * close.
   */
  onCancel(): void;
}

export function watchQuit({ onStart, onCancel }: QuitEvents): QuitWatcher {
  /**
   * The most recent event of the quit sequence. If the app prevents that event, the app is not
   * quitting.
   */
  let lastQuitEvent: Partial<Event> | undefined;
  let stopWatchers: (() => void)[] = [];

  function reset(): void {
    lastQuitEvent = undefined;
    for (const stop of stopWatchers.splice(0)) stop();
  }

  function start(event: Partial<Event> = {}): void {
    onStart();
    reset();
    lastQuitEvent = event;
    const askedToClose = new WeakSet<AnyWindow>();
    // Any window can cancel the quit, including windows that are not managed.
    stopWatchers = allWindows().flatMap((window) => [
      watchCancelledClose(window, cancel),
      addListeners(window, { close: () => askedToClose.add(window) }),
    ]);
    const closable = new WeakSet(allWindows().filter((window) => window.isClosable()));
    const describe = (window: AnyWindow): OpenWindow => ({
      wasAskedToClose: askedToClose.has(window),
      isPartOfQuit: closable.has(window),
    });
    pollForStalledQuit(describe, 0);
  }

  /**
   * Elapsed time is counted in polls, not by the clock, so that time in which a dialog blocks main
   * does not count.
   */
  function pollForStalledQuit(
    describe: (window: AnyWindow) => OpenWindow,
    elapsedMs: number,
  ): void {
    const poll = (): void => {
      const windows = allWindows().map(describe);
      if (!isUnderWay() || isQuitCancelled(windows, elapsedMs)) cancel();
      else if (windows.length > 0) pollForStalledQuit(describe, elapsedMs + POLL_MS);
    };
    stopWatchers.push(startTimer(POLL_MS, poll));
  }

  function cancel(): void {
    const wasUnderWay = isUnderWay();
    reset();
    if (wasUnderWay) onCancel();
  }

  const isUnderWay = (): boolean => !!lastQuitEvent && !lastQuitEvent.defaultPrevented;

  const stops = [
    reset,
    addListeners(electron.app, {
      'before-quit': start,
      'will-quit': (event: Event) => (lastQuitEvent = event),
      // `app.exit()` emits only this event.
      quit: () => (lastQuitEvent = {}),
    }),
    // `autoUpdater.quitAndInstall()` closes the windows first, and emits `before-quit` afterwards.
    addListeners(electron.autoUpdater, { 'before-quit-for-update': () => start() }),
  ];
  return { isUnderWay, stop: () => stops.forEach((stop) => stop()) };
}
