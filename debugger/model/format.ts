import { ELECTRON_PROCESS_NAME } from '../../lib/link/window-names';

const COUNT = new Intl.NumberFormat('en');
const ROUNDED = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

export function formatCount(count: number, noun?: string): string {
  return COUNT.format(count) + (noun ? ` ${noun}${count === 1 ? '' : 's'}` : '');
}

/** Like the limits, a size counts the characters of encoded text, which for ASCII are its bytes. */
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

/** Main is called "main" for short. A window of that very name is told apart by quotes. */
export function formatName(name: string): string {
  if (name === ELECTRON_PROCESS_NAME) return 'main';
  return name === 'main' ? '"main"' : name;
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}
