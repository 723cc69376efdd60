import type { Kind } from './describers';
import type { Entry } from './entries';

/** Which entries the timeline shows. An empty field lets everything through. */
export interface Query {
  window: string;
  kinds: readonly Kind[];
  /** Words that must all occur, in a row or anywhere in its payload. */
  text: string;
  onlyProblems: boolean;
}

export const EVERYTHING: Query = { window: '', kinds: [], text: '', onlyProblems: false };

export function hasProblem({ problem, call }: Entry): boolean {
  return !!problem || call?.outcome === 'failed';
}

/** It searches each entry's text only once, since the timeline is filtered again as it grows. */
export function createMatcher(query: Query): (entry: Entry) => boolean {
  const { window, kinds, onlyProblems } = query;
  const words = (query.text.match(/\S+/g) ?? []).map(
    (word) => new RegExp(word.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'), 'i'),
  );
  const verdicts = new WeakMap<Entry, boolean>();

  function hasWords(entry: Entry): boolean {
    let verdict = verdicts.get(entry);
    if (verdict === undefined) {
      const { from, to, title, summary, problem, text } = entry;
      const row = [from, to, title, summary, problem?.status, problem?.reason].join(' ');
      verdict = words.every((word) => word.test(row) || word.test(text));
      verdicts.set(entry, verdict);
    }
    return verdict;
  }

  return (entry) =>
    (!window || entry.from === window || entry.to === window) &&
    (kinds.length === 0 || kinds.includes(entry.kind)) &&
    (!onlyProblems || hasProblem(entry)) &&
    (words.length === 0 || hasWords(entry));
}
