/**
 * Finds a subscription in the slice's list in constant time. A page may have a thousand hooks, each
 * of which looks up its subscription after every action.
 */

type List = readonly { windowName: string; id: string | null }[];

/**
 * Positions in a list, by window name and then by id. A list that only appends to another shares
 * its index, so an index may have positions beyond the end of the shorter list.
 */
type Index = Map<string, Map<string | null, number>>;

const indexes = new WeakMap<List, Index>();
let lastIndexed: WeakRef<List> | undefined;

/** The position of a subscription in the list, or -1 if the list does not have it. */
export function indexOfSubscription(list: List, windowName: string, id: string | null): number {
  const position = (indexes.get(list) ?? buildIndex(list)).get(windowName)?.get(id) ?? -1;
  return position < list.length ? position : -1;
}

/** Lets `next` use the index of `list`. Both must have the same subscriptions in the same order. */
export function reuseIndex(list: List, next: List): void {
  const known = indexes.get(list);
  if (known) indexes.set(next, known);
}

/** Indexes a list. If it only appends to the last indexed list, that list's index is extended. */
function buildIndex(list: List): Index {
  const last = lastIndexed?.deref();
  const prefix = last?.length && last.every((entry, at) => entry === list[at]) ? last : undefined;
  const byWindow: Index = prefix ? indexes.get(prefix)! : new Map();
  for (let at = prefix?.length ?? 0; at < list.length; at++) {
    const { windowName, id } = list[at]!;
    if (!byWindow.has(windowName)) byWindow.set(windowName, new Map());
    byWindow.get(windowName)!.set(id, at);
  }
  indexes.set(list, byWindow);
  lastIndexed = new WeakRef(list);
  return byWindow;
}
