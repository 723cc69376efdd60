/**
 * Stops merges from looping forever. If window A merges a value from B, and B merges the same value
 * from A, each change would be sent back and forth. The guard leaves out the echoes: values that
 * started in this window and have come back to the same path. All other values are merged as usual.
 */
import type { Provenance } from '../../link/protocol.js';
import { diff } from '../../patch/diff.js';
import { valueAt } from '../../values/children.js';
import { ABSENT } from '../../values/container-kinds.js';
import { isMap, keysOf, lookUp, read, withEntry } from '../../values/maps.js';
import { SKIP, type Choose } from '../merge-into-state.js';
import { hashKey, type Route, type ProvenanceHop } from './provenance.js';

/**
 * How many times in a row a change may return to the same rule before the cycle is stopped. The
 * limit is above 1 because a result that feeds its own selector may settle after a few rounds.
 */
export const MAX_ROUNDS = 100;

export interface CycleGuard {
  /**
   * Starts checking one snapshot or patch. Pass `choose` to `Merger.plan`. After planning,
   * `provenance` gives the provenance of the writes that `choose` let through.
   */
  check(state: unknown, hop: ProvenanceHop): { choose: Choose; provenance(): Provenance };
}

/** @param onEndless is called when a rule exceeds `MAX_ROUNDS`, at most once for each rule. */
export function createCycleGuard(routes: Route[], onEndless: (route: Route) => void): CycleGuard {
  const rounds = routes.map(() => 0);
  const reported = new Set<Route>();
  /** The value that each rule last wrote, and the id of the peer where that value started. */
  const merged = new Map<Route, { value: unknown; origin: number }>();

  function isEndless(rule: number, hop: ProvenanceHop): boolean {
    const route = routes[rule]!;
    rounds[rule] = hop.isRepeat(route) ? rounds[rule]! + 1 : 0;
    if (rounds[rule] <= MAX_ROUNDS) return false;
    if (!reported.has(route)) onEndless(route);
    reported.add(route);
    return true;
  }

  return {
    check(state, hop) {
      const written: Route[] = [];
      return {
        choose(rule, result, last) {
          const route = routes[rule]!;
          let echoes = hop.echoesIn(route);
          const own = echoes.length > 0 && valueAt(state, route.target);
          // Two windows may change the value at the same time. If each then merged the other's
          // value, the values would swap places forever. So the value that started in the older
          // window (the lower peer id) wins, and is written even if it is an echo. Two values that
          // started in the same window do not compete.
          const previous = merged.get(route);
          const beatsPrevious =
            !!previous && Object.is(previous.value, own) && previous.origin > hop.originOf(route);
          if (beatsPrevious) echoes = [];
          const withoutEchoes = (value: unknown): unknown =>
            echoes.reduce((rest, path) => replaceAtHashedPath(rest, own, path), value);
          const value = withoutEchoes(result);
          // Skip the write if nothing but the echoes has changed since the last result.
          if (echoes.length > 0 && !diff(withoutEchoes(last), value)) return SKIP;
          if (isEndless(rule, hop)) return SKIP;
          written.push(route);
          merged.set(route, { value, origin: hop.originOf(route) });
          return value;
        },
        provenance: () => hop.extend(written),
      };
    },
  };
}

/** Returns `value` with the part at a path of hashed keys replaced by the same part of `own`. */
function replaceAtHashedPath(value: unknown, own: unknown, [hash, ...rest]: number[]): unknown {
  if (hash === undefined) return own;
  if (!isMap(value)) return value;
  const keys = [value, own].flatMap((map) => (isMap(map) ? keysOf(map) : []));
  const key = keys.find((each) => hashKey(each) === hash) ?? ABSENT;
  return key === ABSENT
    ? value
    : withEntry(value, key, replaceAtHashedPath(read(value, key), lookUp(own, key), rest));
}
