/** Groups similar windows into one box of the graph when there are too many to draw. */
import { ELECTRON_PROCESS_NAME } from '../../lib/link/window-names';
import type { Node } from './graph-types';
import type { Topology } from './topology';
import { marksOf } from './window-access';

export interface Group {
  /** For a group of one window, this is the window's name. */
  key: string;
  /** The prefix that the members' names share, if there are several members. */
  stem?: string;
  members: Node[];
}

/** The most boxes that fit in the graph at full size. */
export const MAX_BOXES = 9;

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
  const hasSubscribers = (name: string): boolean =>
    subscriptions.some(({ publisher }) => publisher === name);

  let groups: Group[] = nodes.map((node) => ({ key: node.name, members: [node] }));
  // Group by name prefix first. If there are still too many boxes, group the remaining single
  // windows by the publishers that they subscribe to.
  const groupings = [
    (name: string) => [stemOf(name), stemOf(name)],
    (name: string) => [JSON.stringify([publishersOf(name), hasSubscribers(name)]), ''],
  ];
  for (const grouping of groupings) {
    if (groups.length <= MAX_BOXES) break;
    const merged = new Map<unknown, Group>();
    for (const group of groups) {
      const [node] = group.members as [Node];
      const { name, presence } = node;
      const [similarityKey, stem] = grouping(name);
      const staysApart = group.members.length > 1 || name === ELECTRON_PROCESS_NAME;
      const key = staysApart ? group : `\n${presence}\n${marksOf(node).join()}\n${similarityKey}`;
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
