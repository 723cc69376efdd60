/** Keeps a merge from feeding a cycle, and does no more than that. */
import type { Provenance } from '../../link/protocol.js';
import { diff } from '../../patch/diff.js';
import { ABSENT } from '../../values/container-kinds.js';
import { isMap, keysOf, lookUp, read, withEntry } from '../../values/maps.js';
import { SKIP, valueAt, type Choose } from '../merge-into-state.js';
import { hashKey, type Route, type ProvenanceHop } from './provenance.js';

/** A result that decides, by a selector, what it is itself may come to rest after a few rounds. */
export const MOST_ROUNDS = 100;

export interface CycleGuard {
  /** For one snapshot or patch: what to write of each result, and then the trail of those writes. */
  watch(state: unknown, step: ProvenanceHop): { choose: Choose; trail(): Provenance };
}

/** @param onEndless is called, once for each rule, when it is stopped from going round for ever. */
export function createCycleGuard(routes: Route[], onEndless: (route: Route) => void): CycleGuard {
  const rounds = routes.map(() => 0);
  const reported = new Set<Route>();
  /** What each rule last wrote, and in which window that began. */
  const merged = new Map<Route, { value: unknown; origin: number }>();

  function isEndless(rule: number, step: ProvenanceHop): boolean {
    const route = routes[rule]!;
    rounds[rule] = step.isRepeat(route) ? rounds[rule]! + 1 : 0;
    if (rounds[rule] <= MOST_ROUNDS) return false;
    if (!reported.has(route)) onEndless(route);
    reported.add(route);
    return true;
  }

  return {
    watch(state, step) {
      const written: Route[] = [];
      return {
        choose(rule, result, last) {
          const route = routes[rule]!;
          let echoes = step.echoesIn(route);
          const own = echoes.length > 0 && valueAt(state, route.target);
          // Two values have crossed in the cycle. They would swap places forever, so the value that
          // began in the older window wins. Values that began in the same window have not crossed.
          const rival = merged.get(route);
          const beatsRival =
            !!rival && Object.is(rival.value, own) && rival.origin > step.originOf(route);
          if (beatsRival) echoes = [];
          const withOwn = (value: unknown): unknown =>
            echoes.reduce((rest, path) => graft(rest, own, path), value);
          const value = withOwn(result);
          if (echoes.length > 0 && !diff(withOwn(last), value)) return SKIP;
          if (isEndless(rule, step)) return SKIP;
          written.push(route);
          merged.set(route, { value, origin: step.originOf(route) });
          return value;
        },
        trail: () => step.extend(written),
      };
    },
  };
}

/** `value`, with what `own` has at a path of hashed keys. */
function graft(value: unknown, own: unknown, [hash, ...rest]: number[]): unknown {
  if (hash === undefined) return own;
  if (!isMap(value)) return value;
  const keys = [value, own].flatMap((map) => (isMap(map) ? keysOf(map) : []));
  const key = keys.find((each) => hashKey(each) === hash) ?? ABSENT;
  return key === ABSENT
    ? value
    : withEntry(value, key, graft(read(value, key), lookUp(own, key), rest));
}
