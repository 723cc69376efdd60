/** Which items wait on which `AbortSignal`. */
export interface SignalWatch<Item> {
  add(signal: AbortSignal, item: Item): void;
  delete(signal: AbortSignal, item: Item): void;
}

/** A signal has one listener however many items share it, and none once they are all deleted. */
export function watchSignals<Item>(onAbort: (item: Item) => void): SignalWatch<Item> {
  const watched = new Map<AbortSignal, { items: Set<Item>; listener(): void }>();

  return {
    add(signal, item) {
      if (watched.has(signal)) return void watched.get(signal)!.items.add(item);
      const items = new Set([item]);
      const listener = (): void => items.forEach((each) => onAbort(each));
      watched.set(signal, { items, listener });
      signal.addEventListener('abort', listener);
    },
    delete(signal, item) {
      const entry = watched.get(signal);
      if (!entry?.items.delete(item) || entry.items.size > 0) return;
      watched.delete(signal);
      signal.removeEventListener('abort', entry.listener);
    },
  };
}
