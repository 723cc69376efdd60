/** Which part of a store is saved, and how that goes back into it. */
import { CommError, messageOf } from '../errors.js';
import type { Savable } from '../store/attaching/savable.js';
import { describe, findNearest } from '../values/describe.js';
import { ABSENT, isObject } from '../values/kinds.js';
import { isMap, keysOf, read, withEntry, type AnyMap } from '../values/maps.js';
import { findRemoved, withDefaults } from './defaults.js';
import { isSameText, join, split, WHOLE, type Path, type Slices } from './format.js';

export interface Selection {
  isListed(key: string): boolean;
  /** Says whether the app has changed that state at once, as a listener or a reducer may. */
  restore(values: Slices, removed: readonly Path[]): boolean;
  /** A listed key that the store lacks, while it has an unlisted one much like that. */
  findSlip(): [listed: string, meant: string] | undefined;
  /** Call it after each change of the store. */
  follow(): void;
  /** What is to be saved now. */
  take(): { slices: Slices; removed: Path[] };
  close(): void;
}

/** Each store's state when it was first saved. A later `persist` takes its defaults from that too. */
const firsts = new WeakMap<Savable, unknown>();

export function select(
  getState: () => unknown,
  savable: Savable,
  listed: readonly string[] | undefined,
): Selection {
  if (!firsts.has(savable)) firsts.set(savable, getState());
  if (listed || savable.slices) return selectSlices(getState, savable, listed);
  const initial = firsts.get(savable);
  return {
    isListed: () => true,
    restore(values, removed) {
      const state = withDefaults(initial, join(rejoin(split(initial), values)), removed);
      savable.restore(() => state);
      return !Object.is(getState(), state);
    },
    findSlip: () => undefined,
    follow() {},
    take: () => ({ slices: split(getState()), removed: findRemoved(initial, getState()) }),
    close() {},
  };
}

/** Slices are saved apart. Two that start as one object, as in a root's undo history, are one again. */
function rejoin(initial: Slices, saved: Slices): Slices {
  const joined = new Map(saved);
  const firstKeys = new Map<unknown, string>();
  for (const [key, value] of initial) {
    if (!isObject(value) || !saved.has(key)) continue;
    const twin = firstKeys.get(value);
    if (twin === undefined) firstKeys.set(value, key);
    else if (isSameText(saved.get(twin), saved.get(key))) joined.set(key, saved.get(twin));
  }
  return joined;
}

function selectSlices(
  getState: () => unknown,
  savable: Savable,
  listed: readonly string[] | undefined,
): Selection {
  const reducers = savable.slices;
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

  let last = pick(getState());
  const initial = new Map([...(reducers ? last : []), ...pick(firsts.get(savable))]);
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
    for (const key of pick(after).keys()) {
      if (read(before, key) !== ABSENT) continue;
      const fresh = read(reducers.probe(before), key);
      if (fresh !== ABSENT) {
        initial.set(key, fresh);
        firsts.set(savable, put(firsts.get(savable), [[key, fresh]]));
      }
      if (!parked.has(key)) continue;
      const filled = withDefaults({ [key]: fresh }, { [key]: parked.get(key) }, parkedRemoved);
      before = withEntry(before as AnyMap, key, read(filled, key));
    }
    return before;
  });

  return {
    isListed,
    restore(values, removed) {
      const saved = join(values);
      if (!isMap(saved)) {
        throw new Error(
          `its state, or what migrate made of it, is ${describe(saved)}, which has no slices`,
        );
      }
      for (const key of keysOf(saved) as string[]) {
        if (!isListed(key) && read(saved, key) !== undefined) parked.set(key, read(saved, key));
      }
      const slices = split(
        withDefaults(join(initial), join(rejoin(initial, pick(saved))), removed),
      );
      parkHomeless(slices);
      parkedRemoved = removed;
      const keys = [...new Set([...initial.keys(), ...slices.keys()])].filter(
        (key) => !parked.has(key),
      );
      const entries = keys.map((key) => [key, slices.has(key) ? slices.get(key) : ABSENT] as const);
      try {
        savable.restore((state) => put(state, entries));
      } catch (thrown) {
        const message = `a reducer or listener threw on its state: ${messageOf(thrown)}`;
        throw new Error(message, { cause: thrown });
      }
      return entries.some(([key, value]) => !Object.is(read(getState(), key), value));
    },
    findSlip() {
      const others = (keysOf(getState() as AnyMap) as string[]).filter((key) => !isListed(key));
      for (const key of listed ?? []) {
        const meant = !last.has(key) && !parked.has(key) && findNearest(key, others.map(String));
        if (meant) return [key, meant];
      }
      return undefined;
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
