/** Keeps names that are alike apart where there is no room for all of them. */
import { formatName, shorten } from './format';

/** A name as the start that it shares with another, and the rest, which is what must be seen. */
export function splitName(name: string, names: readonly string[]): [shared: string, rest: string] {
  const label = [...formatName(name)];
  let most = 0;
  for (const other of names) {
    if (other === name) continue;
    const letters = [...other];
    let count = 0;
    while (count < label.length && label[count] === letters[count]) count++;
    most = Math.max(most, count);
  }
  // A little of what is shared stays with the rest, so that a number is not cut.
  const cut = most < 6 ? 0 : Math.min(most - 2, label.length - 3);
  return [label.slice(0, cut).join(''), label.slice(cut).join('')];
}

export function shortenName(name: string, names: readonly string[], length: number): string {
  const [shared, rest] = splitName(name, names);
  if (shared.length + rest.length <= length || !shared) return shorten(shared + rest, length);
  const end = shorten(rest, length - 5);
  return shorten(shared, length - end.length) + end;
}

/** A hook's id is its whole filter, which is shown anyway. */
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
