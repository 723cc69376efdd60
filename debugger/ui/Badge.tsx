import type { ReactNode } from 'react';

const STATUS_TONES = new Map([
  ['live', 'good'],
  ['ok', 'good'],
  ['held', 'warn'],
  ['pending', 'warn'],
  ['stale', 'warn'],
  ['waiting', 'warn'],
  ['expired', 'bad'],
  ['failed', 'bad'],
  ['refused', 'bad'],
]);

/** The `data-tone` for a status. The kinds of traffic are tones themselves. */
export function toneOf(word: string): string {
  return STATUS_TONES.get(word) ?? word;
}

/** A status or a kind, in its colour. `children` follow the word. */
export function Badge({ word, children }: { word: string; children?: ReactNode }): ReactNode {
  return (
    <span className="badge" data-tone={toneOf(word)}>
      {word}
      {children}
    </span>
  );
}
