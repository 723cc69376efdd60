/** Formats numbers, times and names for display. */
import { ELECTRON_PROCESS_NAME } from '../../lib/link/window-names';

const COUNT = new Intl.NumberFormat('en');
const ROUNDED = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

export function formatCount(count: number, noun?: string): string {
  return COUNT.format(count) + (noun ? ` ${noun}${count === 1 ? '' : 's'}` : '');
}

/**
 * As in the router's limits, a size is the number of characters of encoded text. For ASCII, that
 * equals bytes.
 */
export function formatSize(size: number): string {
  if (size < 1000) return `${size} B`;
  return size < 999_500 ? `${ROUNDED.format(size / 1e3)} kB` : `${ROUNDED.format(size / 1e6)} MB`;
}

export function formatDuration(ms: number): string {
  return ms < 999.5 ? `${ms.toFixed(ms < 10 ? 1 : 0)} ms` : `${ROUNDED.format(ms / 1000)} s`;
}

export function formatRate(perSecond: number): string {
  return `${perSecond > 0 && perSecond < 10 ? perSecond.toFixed(1) : formatCount(Math.round(perSecond))}/s`;
}

/** Local time, to the millisecond. */
export function formatTime(time: number): string {
  const date = new Date(time);
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

/** The main process is shown as main. A window that is really named "main" is shown in quotes. */
export function formatName(name: string): string {
  if (name === ELECTRON_PROCESS_NAME) return 'main';
  return name === 'main' ? '"main"' : name;
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}
