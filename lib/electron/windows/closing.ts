/** Electron has no event for a close, or a quit, that is called off. These work it out. */
import type { BrowserWindow, Event } from 'electron';
import { soon } from '../../link/timers.js';
import { electron } from '../main-process.js';

/** Adds listeners, and returns what removes them. */
export function listen(
  emitter: NodeJS.EventEmitter,
  listeners: Record<string, (...args: never[]) => void>,
): () => void {
  const entries = Object.entries(listeners) as [string, () => void][];
  for (const [name, listener] of entries) emitter.on(name, listener);
  return () => entries.forEach(([name, listener]) => emitter.off(name, listener));
}

/** Tells when the app's `close` listener, or the page's `beforeunload`, keeps a window open. */
export function watchRefusals(window: BrowserWindow, onRefused: () => void): () => void {
  // The verdict is in only when all listeners have run.
  const stops = [
    listen(window, { close: (event: Event) => soon(() => event.defaultPrevented && onRefused()) }),
    listen(window.webContents, {
      // Preventing this one overrules the page.
      'will-prevent-unload': (event: Event) => soon(() => event.defaultPrevented || onRefused()),
    }),
  ];
  return () => stops.forEach((stop) => stop());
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
    for (const stop of watches) stop();
  }

  function start(event: Partial<Event> = {}): void {
    onStart();
    reset();
    step = event;
    // Any window can call it off, not only a managed one.
    watches = electron.BrowserWindow.getAllWindows().map((window) => watchRefusals(window, cancel));
  }

  function cancel(): void {
    const wasUnderWay = isUnderWay();
    reset();
    if (wasUnderWay) onCancel();
  }

  const isUnderWay = (): boolean => !!step && !step.defaultPrevented;

  const stops = [
    reset,
    listen(electron.app, {
      'before-quit': start,
      'will-quit': (event: Event) => (step = event),
      // `app.exit()` gives only this one.
      quit: () => (step = {}),
    }),
    // An update closes the windows first, and sends `before-quit` after.
    listen(electron.autoUpdater, { 'before-quit-for-update': () => start() }),
  ];
  return { isUnderWay, stop: () => stops.forEach((stop) => stop()) };
}
