/** Coloured labels for statuses and row kinds. */
import type { ReactNode } from 'react';

const STATUS_TONES = new Map([
  ['partial', 'special'],
  ['restricted', 'keyword'],
  ['live', 'good'],
  ['ok', 'good'],
  ['delivered', 'good'],
  ['held', 'warn'],
  ['denied', 'warn'],
  ['partly denied', 'warn'],
  ['hidden', 'warn'],
  ['partly hidden', 'warn'],
  ['pending', 'warn'],
  ['stale', 'warn'],
  ['waiting', 'warn'],
  ['expired', 'bad'],
  ['failed', 'bad'],
  ['refused', 'bad'],
]);

/** The `data-tone` for a status. A row kind is its own tone: `theme.css` has a colour for each. */
export function toneOf(word: string): string {
  return STATUS_TONES.get(word) ?? word;
}

/** A status or a kind, in its colour. `lead` comes before the word, and `children` after. */
export function Badge({
  word,
  lead,
  children,
}: {
  word: string;
  lead?: string;
  children?: ReactNode;
}): ReactNode {
  return (
    <span className="badge" data-tone={toneOf(word)}>
      {lead}
      {word}
      {children}
    </span>
  );
}
