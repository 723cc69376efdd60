/**
 * In development: warns of state that was changed in place. Other windows are sent the difference of two
 * states, so they never get such a change, and a later patch may land on the wrong row.
 *
 * Each container is remembered with a shallow copy when it is first seen. It is compared with that copy
 * when it is replaced. The whole state is compared a while after each action, a little at a time.
 */
import { startTimer, inMicrotask } from '../../link/timers.js';
import { childAt, childrenOf, type Child } from '../../values/children.js';
import { formatPath } from '../../values/error-text.js';
import { warn } from '../../values/development.js';
import { kindOf } from '../../values/container-kinds.js';
import { read } from '../../values/maps.js';

const DELAY_MS = 500;
const TIME_SLICE_MS = 2;
const PAUSE_MS = 10;
const MAX_TYPES_IN_WARNING = 3;

const isMutable = (value: unknown): value is object =>
  ['object', 'array', 'nativeMap', 'nativeSet'].includes(kindOf(value)) &&
  // Immer freezes all that is inside too.
  !Object.isFrozen(value);

/** Does not call getters. A getter may return a new value each time, and that is not a mutation. */
function storedChildrenOf(container: object): Child[] {
  if (kindOf(container) !== 'object') return childrenOf(container)!;
  return Object.keys(container).map((key) => [
    key,
    Object.getOwnPropertyDescriptor(container, key)!.value,
  ]);
}

const isSame = (a: Child[], b: Child[]): boolean =>
  a.length === b.length &&
  a.every(([key, child], at) => Object.is(key, b[at]![0]) && Object.is(child, b[at]![1]));

export interface MutationCheckOptions {
  /** For the warning. */
  consequence?: string;
  isIgnored?(keys: unknown[]): boolean;
}

/** A slice that is both synced and saved has two checks, and needs one warning. */
const explained = new WeakSet<object>();

/**
 * Returns the function to call after each action, and when more slices are shared.
 *
 * @param getSharedSlices names the slices to check.
 */
export function createMutationCheck(
  getState: () => unknown,
  getSharedSlices: () => readonly string[],
  { consequence = 'other windows do not get that change', isIgnored }: MutationCheckOptions = {},
): (actionType?: string) => void {
  const copies = new WeakMap<object, Child[]>();
  const warned = new Set<string>();
  const types = new Set<string>();
  let lastState: unknown;
  let isRememberScheduled = false;
  let isCheckDue = false;
  let isChecking = false;

  function warnIfChanged(container: object, keys: unknown[]): void {
    const [copy, slice] = [copies.get(container), keys[0] as string];
    if (!copy || warned.has(slice) || isSame(copy, storedChildrenOf(container))) return;
    if (isIgnored?.(keys)) return;
    warned.add(slice);
    if (explained.has(container)) return;
    explained.add(container);
    const when = types.size > 0 ? ` The last actions were: ${[...types].join(', ')}.` : '';
    warn(
      `The state at "${formatPath(keys)}" was changed in place, so ${consequence}.${when} Make a copy before you change it, as in [...list].sort()`,
    );
  }

  function remember(value: unknown, replaced: unknown, keys: unknown[]): void {
    if (value !== replaced && isMutable(replaced)) warnIfChanged(replaced, keys);
    if (!isMutable(value) || copies.has(value)) return;
    const children = storedChildrenOf(value);
    copies.set(value, children);
    for (const [key, child] of children) {
      if (isMutable(child) && !copies.has(child))
        remember(child, childAt(replaced, key), [...keys, key]);
    }
  }

  function* compareAll(value: unknown, keys: unknown[], seen: Set<unknown>): Generator<void> {
    if (!isMutable(value) || seen.has(value)) return;
    seen.add(value);
    yield warnIfChanged(value, keys);
    for (const [key, child] of copies.get(value) ?? []) {
      if (isMutable(child)) yield* compareAll(child, [...keys, key], seen);
    }
  }

  function* check(): Generator<void> {
    for (const slice of getSharedSlices())
      yield* compareAll(read(getState(), slice), [slice], new Set());
  }

  function continueCheck(steps: Generator<void>): void {
    const sliceEnd = performance.now() + TIME_SLICE_MS;
    while (!guarded(() => steps.next().done, true)) {
      if (performance.now() > sliceEnd)
        return void startTimer(PAUSE_MS, () => continueCheck(steps));
    }
    isChecking = false;
    scheduleCheck();
  }

  function scheduleCheck(): void {
    if (!isCheckDue || isChecking) return;
    isChecking = true;
    startTimer(DELAY_MS, () => {
      isCheckDue = false;
      continueCheck(check());
    });
  }

  function rememberState(): void {
    isRememberScheduled = false;
    const slices = getSharedSlices();
    for (const slice of slices) {
      guarded(() => remember(read(getState(), slice), read(lastState, slice), [slice]), undefined);
    }
    lastState = getState();
    isCheckDue = slices.length > 0;
    scheduleCheck();
  }

  return (type) => {
    if (type !== undefined) {
      types.delete(type);
      if (types.add(type).size > MAX_TYPES_IN_WARNING) types.delete(types.values().next().value!);
    }
    if (!isRememberScheduled) inMicrotask(rememberState);
    isRememberScheduled = true;
  };
}

/** A state can have a getter that throws, or be nested too deep. Sending it reports that. */
function guarded<Result>(run: () => Result, otherwise: Result): Result {
  try {
    return run();
  } catch {
    return otherwise;
  }
}
