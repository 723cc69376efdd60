/** Decides which entries match the timeline's search box and filter buttons. */
import type { RowKind } from './describe-messages';
import type { Entry } from './entries';
import { formatName } from './format';

/** Which entries the timeline shows. An empty field lets everything through. */
export interface Query {
  window: string;
  kinds: readonly RowKind[];
  /** Words that must all occur, in a row or anywhere in its payload; see `parseTerms`. */
  text: string;
  onlyProblems: boolean;
  showsBookkeeping: boolean;
  hidesLocal: boolean;
}

export const DEFAULT_QUERY: Query = {
  window: '',
  kinds: [],
  text: '',
  onlyProblems: false,
  showsBookkeeping: false,
  hidesLocal: false,
};

export function hasProblem({ problem, call }: Entry): boolean {
  return !!problem || call?.outcome === 'failed';
}

const TERM = /(-?)(?:(from|to):)?(?:"([^"]*)"(?!\S)|(\S+))/g;

/**
 * Returns a test for each search term. A leading `-` negates a term. `from:` and `to:` search the
 * sender's or target's name, and with quotes they must match the whole name.
 */
function parseTerms(text: string): ((entry: Entry, row: string) => boolean)[] {
  return [...text.matchAll(TERM)].map(([, minus, end, quoted, bare]) => {
    const text = quoted ?? bare!;
    // A payload is kept as JSON, which escapes some characters.
    const forms = [text, JSON.stringify(text).slice(1, -1)];
    const source = `(${forms.map((form) => form.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')).join('|')})`;
    const word = new RegExp(end && quoted ? `^${source}$` : source, 'i');
    return (entry, row) => {
      const name = end && entry[end as 'from' | 'to'];
      const texts = end ? (name ? [formatName(name)] : []) : [row, entry.text];
      return texts.some((each) => word.test(each)) === !minus;
    };
  });
}

/**
 * Returns a predicate for entries. It caches the text search for each entry, because the whole
 * timeline is filtered again whenever it grows.
 */
export function createMatcher(query: Query): (entry: Entry) => boolean {
  const { window, kinds, onlyProblems, showsBookkeeping, hidesLocal } = query;
  const terms = parseTerms(query.text);
  const matchCache = new WeakMap<Entry, boolean>();

  function hasWords(entry: Entry): boolean {
    let isMatch = matchCache.get(entry);
    if (isMatch === undefined) {
      const { from, to, title, summary, problem } = entry;
      const row = [from, to, title, summary, problem?.status, problem?.reason].join(' ');
      isMatch = terms.every((term) => term(entry, row));
      matchCache.set(entry, isMatch);
    }
    return isMatch;
  }

  // Rows of these kinds are nearly all bookkeeping, so selecting the kind also shows its
  // bookkeeping.
  const isAskedFor = ({ kind }: Entry): boolean =>
    (kind === 'subscribe' || kind === 'other') && kinds.includes(kind);

  return (entry) =>
    (!window || entry.from === window || entry.to === window) &&
    (kinds.length === 0 || kinds.includes(entry.kind)) &&
    (!entry.isBookkeeping || showsBookkeeping || !!entry.problem || isAskedFor(entry)) &&
    (!hidesLocal || entry.kind !== 'local') &&
    (!onlyProblems || hasProblem(entry)) &&
    (terms.length === 0 || hasWords(entry));
}
