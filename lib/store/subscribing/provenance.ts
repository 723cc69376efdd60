/**
 * Tells a cycle of merges from a chain that merely passes a window twice. A patch that a merge has
 * caused says which of its values are copies, and of what; so a window knows its own value when it
 * comes back to where it started. Any other result is merged.
 */
import type { Path } from '../../filter/parse.js';
import type { Provenance } from '../../link/protocol.js';
import { hashText, mix } from '../../values/hash.js';

type Copy = Provenance['copies'][number];

/** Where a rule takes its result from, and where it puts it. */
export interface Route {
  source: Path;
  target: Path;
}

/** A trail, as one window follows it. */
export interface ProvenanceHop {
  /** The paths in a rule's result, as hashed keys, that hold this window's own value come back. */
  echoesIn(route: Route): number[][];
  /** The window in which a rule's result began. */
  originOf(route: Route): number;
  /** Whether this rule has merged before on the way here. */
  isRepeat(route: Route): boolean;
  /** The trail for what these rules have now written. */
  extend(routes: Route[]): Provenance;
}

/** An older copy that is dropped can cost a needless round, but no cycle goes on for that. */
const MOST_COPIES = 1024;

export const NO_TRAIL: Provenance = { rules: [], copies: [] };

export const hashKey = (key: unknown): number => hashText(String(key));

const areNumbers = (value: unknown): boolean =>
  Array.isArray(value) && value.every(Number.isInteger);

export function isTrail({ rules, copies }: Provenance): boolean {
  const isCopy = ([peer, origin, at]: Copy): boolean => [[peer], origin, at].every(areNumbers);
  return areNumbers(rules) && copies.length <= MOST_COPIES && copies.every(isCopy);
}

/** Whether one of two paths lies within the other. */
const overlap = (a: number[], b: number[]): boolean =>
  a.every((key, depth) => depth >= b.length || key === b[depth]);

/** For a patch with this trail, which `self` has had from `sender`. */
export function stepFrom(trail: Provenance, sender: number, self: number): ProvenanceHop {
  const rules = new Set(trail.rules);
  const idOf = ({ target }: Route): number => target.map(hashKey).reduce(mix, mix(1, self));

  /** The copies that a rule takes along, and where they land. */
  function carry(route: Route): Copy[] {
    if (trail.copies.length === 0) return [];
    const [source, target] = [route.source.map(hashKey), route.target.map(hashKey)];
    return trail.copies
      .filter(([, , at]) => overlap(at, source))
      .map(([peer, origin, at]) => [
        peer,
        [...origin, ...source.slice(at.length)],
        [...target, ...at.slice(source.length)],
      ]);
  }

  const isEcho = ([peer, origin, at]: Copy): boolean => peer === self && overlap(origin, at);

  return {
    echoesIn: (route) =>
      carry(route)
        .filter(isEcho)
        .map(([, , at]) => at.slice(route.target.length)),
    originOf: (route) => carry(route)[0]?.[0] ?? sender,
    isRepeat: (route) => rules.size > 0 && rules.has(idOf(route)),
    extend(routes) {
      const copies = routes.flatMap((route): Copy[] => [
        ...carry(route).filter((copy) => !isEcho(copy)),
        [sender, route.source.map(hashKey), route.target.map(hashKey)],
      ]);
      return {
        rules: [...new Set([...rules, ...routes.map(idOf)])],
        copies: copies.slice(-MOST_COPIES),
      };
    },
  };
}
