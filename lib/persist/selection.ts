/** Which part of a store is saved, and how that goes back into it. */
import { CommError } from '../errors.js';
import type { Savable } from '../store/savable.js';
import { describe } from '../values/describe.js';
import { ABSENT } from '../values/kinds.js';
import { isMap, keysOf, read, withEntry, type AnyMap } from '../values/maps.js';
import { findRemoved, withDefaults } from './defaults.js';
import { join, split, WHOLE, type Path, type Slices } from './format.js';

export interface Selection {
  isListed(key: string): boolean;
  restore(values: Slices, removed: readonly Path[]): void;
  /** Call it after each change of the store. */
  follow(): void;
  /** What is to be saved now. */
  take(): { slices: Slices; removed: Path[] };
  close(): void;
}

export function select(
  getState: () => unknown,
  savable: Savable,
  listed: readonly string[] | undefined,
): Selection {
  if (listed || savable.slices) return selectSlices(getState, savable, listed);
  const initial = getState();
  return {
    isListed: () => true,
    restore: (values, removed) =>
      savable.restore(() => withDefaults(initial, join(values), removed)),
    follow() {},
    take: () => ({ slices: split(getState()), removed: findRemoved(initial, getState()) }),
    close() {},
  };
}

function selectSlices(
  getState: () => unknown,
  { restore, slices: reducers }: Savable,
  listed: readonly string[] | undefined,
): Selection {
  const isListed = (key: unknown): boolean =>
    listed ? listed.includes(key as string) : key !== reducers!.ownKey;
  const pick = (state: unknown): Slices =>
    new Map(
      (listed ?? (keysOf(state as AnyMap).filter(isListed) as string[]))
        .map((key) => [key, read(state, key)] as const)
        .filter(([, value]) => value !== ABSENT),
    );
  const put = (state: unknown, slices: Iterable<readonly [string, unknown]>): unknown =>
    [...slices].reduce((rest, [key, value]) => withEntry(rest as AnyMap, key, value), state);

  const initial = pick(getState());
  let last = initial;
  /** Saved slices that the store lacks: they are not listed, or have no reducer for now. */
  const parked: Slices = new Map();
  let parkedRemoved: readonly Path[] = [];

  /** Parks those of these slices for which the store has no place. */
  function parkHomeless(slices: Slices): void {
    const lacking = [...slices].filter(([key]) => read(getState(), key) === ABSENT);
    if (!reducers || lacking.length === 0) return;
    const kept = reducers.probe(put(getState(), lacking));
    for (const [key, value] of lacking) if (read(kept, key) === ABSENT) parked.set(key, value);
  }

  reducers?.setAdopt((before, after) => {
    for (const [key, value] of parked) {
      if (!isListed(key) || read(before, key) !== ABSENT || read(after, key) === ABSENT) continue;
      const fresh = read(reducers.probe(before), key);
      if (fresh !== ABSENT) initial.set(key, fresh);
      const filled = withDefaults({ [key]: fresh }, { [key]: value }, parkedRemoved);
      before = withEntry(before as AnyMap, key, read(filled, key));
    }
    return before;
  });

  return {
    isListed,
    restore(values, removed) {
      const saved = join(values);
      if (!isMap(saved)) throw new Error(`its state is ${describe(saved)}, which has no slices`);
      for (const key of keysOf(saved) as string[]) {
        if (!isListed(key) && read(saved, key) !== undefined) parked.set(key, read(saved, key));
      }
      const slices = split(withDefaults(join(initial), join(pick(saved)), removed));
      parkHomeless(slices);
      parkedRemoved = removed;
      const keys = [...new Set([...initial.keys(), ...slices.keys()])].filter(
        (key) => !parked.has(key),
      );
      restore((state) =>
        put(
          state,
          keys.map((key) => [key, slices.has(key) ? slices.get(key) : ABSENT]),
        ),
      );
    },
    follow() {
      if (!reducers) return;
      parkHomeless(last);
      last = pick(getState());
      for (const key of parked.keys()) if (last.has(key)) parked.delete(key);
    },
    take() {
      const own = pick(getState());
      for (const key of own.keys()) {
        if (typeof key === 'string' && key !== WHOLE) continue;
        throw new CommError('SAVE_FAILED', `a slice cannot have the key ${describe(key)}`);
      }
      const slices = new Map([...own, ...[...parked].filter(([key]) => !own.has(key))]);
      const unknown = parkedRemoved.filter(([key]) => !initial.has(key!));
      return { slices, removed: [...findRemoved(join(initial), join(slices)), ...unknown] };
    },
    close: () => reducers?.setAdopt(undefined),
  };
}
