import type { Kind } from './describe-messages';
import type { Entry } from './entries';
import { formatName } from './format';

/** Which entries the timeline shows. An empty field lets everything through. */
export interface Query {
  window: string;
  kinds: readonly Kind[];
  /** Words that must all occur, in a row or anywhere in its payload; see `parseTerms`. */
  text: string;
  onlyProblems: boolean;
  showsBookkeeping: boolean;
  hidesLocal: boolean;
}

export const EVERYTHING: Query = {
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

/** `-` excludes. `from:` and `to:` look in a name, which in quotes must be the whole of it. */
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

/** It searches each entry's text only once, since the timeline is filtered again as it grows. */
export function createMatcher(query: Query): (entry: Entry) => boolean {
  const { window, kinds, onlyProblems, showsBookkeeping, hidesLocal } = query;
  const terms = parseTerms(query.text);
  const verdicts = new WeakMap<Entry, boolean>();

  function hasWords(entry: Entry): boolean {
    let verdict = verdicts.get(entry);
    if (verdict === undefined) {
      const { from, to, title, summary, problem } = entry;
      const row = [from, to, title, summary, problem?.status, problem?.reason].join(' ');
      verdict = terms.every((term) => term(entry, row));
      verdicts.set(entry, verdict);
    }
    return verdict;
  }

  // These kinds have nothing else, so to ask for them is to ask for their bookkeeping.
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
