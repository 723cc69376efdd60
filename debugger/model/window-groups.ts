/** With many windows, those that are alike are drawn as one. */
import { ELECTRON_PROCESS_NAME } from '../../lib/link/window-names';
import type { Node, Topology } from './topology';

export interface Group {
  /** A lone window's is its name. */
  key: string;
  /** What its members' names have in common, if there are several. */
  stem?: string;
  members: Node[];
}

/** So many boxes can be read at their full size. */
export const MOST_BOXES = 9;

/** A name without the number or id that ends it. */
const stemOf = (name: string): string =>
  name.replace(/(?<=[-_:./# ])[^-_:./# ]*$|[-\da-f]*\d[-\da-f]*$/i, '');

export function groupNodes({ nodes, subscriptions }: Topology): Group[] {
  const publishersOf = (name: string): string[] =>
    [
      ...new Set(
        subscriptions
          .filter(({ subscriber }) => subscriber === name)
          .map(({ publisher }) => publisher),
      ),
    ].sort();
  const isFollowed = (name: string): boolean =>
    subscriptions.some(({ publisher }) => publisher === name);

  let groups: Group[] = nodes.map((node) => ({ key: node.name, members: [node] }));
  // First by name; then, of those that are left, by whom they follow.
  const ways = [
    (name: string) => [stemOf(name), stemOf(name)],
    (name: string) => [JSON.stringify([publishersOf(name), isFollowed(name)]), ''],
  ];
  for (const way of ways) {
    if (groups.length <= MOST_BOXES) break;
    const merged = new Map<unknown, Group>();
    for (const group of groups) {
      const [{ name, presence }] = group.members as [Node];
      const [likeness, stem] = way(name);
      const staysApart = group.members.length > 1 || name === ELECTRON_PROCESS_NAME;
      const key = staysApart ? group : `\n${presence}\n${likeness}`;
      const first = merged.get(key);
      merged.set(
        key,
        first ? { key: key as string, stem, members: [...first.members, ...group.members] } : group,
      );
    }
    groups = [...merged.values()];
  }
  return groups;
}
