/** Shortens window names so that similar ones can still be told apart. */
import { formatName, shorten } from './format';

/**
 * Splits a name into the prefix that it shares with another name, and the rest, which must stay
 * visible.
 */
export function splitName(name: string, names: readonly string[]): [shared: string, rest: string] {
  const label = [...formatName(name)];
  let longestSharedLength = 0;
  for (const other of names) {
    if (other === name) continue;
    const letters = [...other];
    let count = 0;
    while (count < label.length && label[count] === letters[count]) count++;
    longestSharedLength = Math.max(longestSharedLength, count);
  }
  // The last few shared characters go with the rest, so that a number such as 12 is not cut in two.
  const cut = longestSharedLength < 6 ? 0 : Math.min(longestSharedLength - 2, label.length - 3);
  return [label.slice(0, cut).join(''), label.slice(cut).join('')];
}

export function shortenName(name: string, names: readonly string[], length: number): string {
  const [shared, rest] = splitName(name, names);
  if (shared.length + rest.length <= length || !shared) return shorten(shared + rest, length);
  const end = shorten(rest, length - 5);
  return shorten(shared, length - end.length) + end;
}

/**
 * A short label for a subscription. A hook's id contains its whole filter, which is shown
 * elsewhere, so it is left out.
 */
export function formatSubscription({
  id,
  actionTypes,
}: {
  id?: string;
  actionTypes?: unknown;
}): string {
  if (actionTypes) return 'actions';
  return id === 'default' ? 'state' : `state · ${id?.startsWith('hook:') ? 'hook' : id}`;
}
