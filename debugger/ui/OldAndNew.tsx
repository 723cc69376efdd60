/** Shows a value before and after a change. */
import type { ReactNode } from 'react';
import { ABSENT } from '../../lib/values/container-kinds';
import { preview } from '../model/value-display';

/**
 * A value on one line. For a long string, the preview starts near where it differs from `other`.
 */
export function previewDifference(value: unknown, other?: unknown): string {
  if (value === ABSENT) return 'nothing';
  if (typeof value !== 'string' || typeof other !== 'string') return preview(value, 80);
  let same = 0;
  while (same < value.length && value[same] === other[same]) same++;
  return same > 50 ? preview(`…${value.slice(same - 20, same + 80)}`, 80) : preview(value, 80);
}

export function OldAndNew({ before, after }: { before: unknown; after: unknown }): ReactNode {
  return (
    <>
      <del dir="ltr">{previewDifference(before, after)}</del>
      <span className="muted"> → </span>
      <ins dir="ltr">{previewDifference(after, before)}</ins>
    </>
  );
}
