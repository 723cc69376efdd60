/**
 * Provenance distinguishes a cycle of merges from a chain that only passes through a window twice.
 *
 * A patch that was caused by a merge lists which of its values are copies, and the peer and path
 * that each was copied from. A window can therefore recognize an echo: its own value, arriving back
 * at the path where it started. `merge-cycles.ts` leaves echoes out of a merge.
 *
 * Paths are lists of hashed keys, because the `expose` option may hide the keys themselves.
 */
import type { Path } from '../../filter/parse.js';
import type { Provenance } from '../../link/protocol.js';
import { hashText, mixHash } from '../../values/hash.js';

type Copy = Provenance['copies'][number];

/** A filter rule's path in the publisher's state, and the path where its result is merged. */
export interface Route {
  source: Path;
  target: Path;
}

/** The provenance of one incoming patch, as seen by the window that receives the patch. */
export interface ProvenanceHop {
  /** The paths within a rule's result, as hashed keys, that hold echoes of this window's values. */
  echoesIn(route: Route): number[][];
  /** The id of the peer where a rule's result started. */
  originOf(route: Route): number;
  /** Whether the change has already passed through this rule of this window. */
  isRepeat(route: Route): boolean;
  /** The provenance to publish after these rules have written their results. */
  extend(routes: Route[]): Provenance;
}

/**
 * The oldest copies beyond this number are dropped. That can cost one needless round of merging,
 * but cannot make a cycle endless.
 */
const MAX_COPIES = 1024;

export const NO_PROVENANCE: Provenance = { rules: [], copies: [] };

export const hashKey = (key: unknown): number => hashText(String(key));

const areNumbers = (value: unknown): boolean =>
  Array.isArray(value) && value.every(Number.isInteger);

export function isValidProvenance({ rules, copies }: Provenance): boolean {
  const isCopy = ([peer, origin, at]: Copy): boolean => [[peer], origin, at].every(areNumbers);
  return areNumbers(rules) && copies.length <= MAX_COPIES && copies.every(isCopy);
}

/** Whether one of two paths lies within the other. */
const overlap = (a: number[], b: number[]): boolean =>
  a.every((key, depth) => depth >= b.length || key === b[depth]);

/** Reads the provenance of a patch that the peer `self` has received from the peer `sender`. */
export function createHop(provenance: Provenance, sender: number, self: number): ProvenanceHop {
  const rules = new Set(provenance.rules);
  const hashRoute = ({ target }: Route): number =>
    target.map(hashKey).reduce(mixHash, mixHash(1, self));

  /** The copies that lie in a rule's source, with their paths translated to the rule's target. */
  function copiesThrough(route: Route): Copy[] {
    if (provenance.copies.length === 0) return [];
    const [source, target] = [route.source.map(hashKey), route.target.map(hashKey)];
    return provenance.copies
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
      copiesThrough(route)
        .filter(isEcho)
        .map(([, , at]) => at.slice(route.target.length)),
    originOf: (route) => copiesThrough(route)[0]?.[0] ?? sender,
    isRepeat: (route) => rules.size > 0 && rules.has(hashRoute(route)),
    extend(routes) {
      const copies = routes.flatMap((route): Copy[] => [
        ...copiesThrough(route).filter((copy) => !isEcho(copy)),
        [sender, route.source.map(hashKey), route.target.map(hashKey)],
      ]);
      return {
        rules: [...new Set([...rules, ...routes.map(hashRoute)])],
        copies: copies.slice(-MAX_COPIES),
      };
    },
  };
}
