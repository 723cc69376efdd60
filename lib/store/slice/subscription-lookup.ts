/** Finds a subscription in the slice's list at once. Each of a thousand hooks asks at every action. */
type List = readonly { windowName: string; id: string | null }[];

/** By window, then by id. Lists that start alike share one, which may so know of later entries. */
type Places = Map<string, Map<string | null, number>>;

const places = new WeakMap<List, Places>();
let lastIndexed: WeakRef<List> | undefined;

/** -1 if the list has no such subscription. */
export function placeIn(list: List, windowName: string, id: string | null): number {
  const place = (places.get(list) ?? index(list)).get(windowName)?.get(id) ?? -1;
  return place < list.length ? place : -1;
}

/** Says that `next` has the same subscriptions in the same order. */
export function keepPlaces(list: List, next: List): void {
  const known = places.get(list);
  if (known) places.set(next, known);
}

function index(list: List): Places {
  const last = lastIndexed?.deref();
  const start = last?.length && last.every((entry, at) => entry === list[at]) ? last : undefined;
  const byWindow: Places = start ? places.get(start)! : new Map();
  for (let at = start?.length ?? 0; at < list.length; at++) {
    const { windowName, id } = list[at]!;
    if (!byWindow.has(windowName)) byWindow.set(windowName, new Map());
    byWindow.get(windowName)!.set(id, at);
  }
  places.set(list, byWindow);
  lastIndexed = new WeakRef(list);
  return byWindow;
}
