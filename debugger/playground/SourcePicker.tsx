/** The drop-down list that chooses the state for the playground. */
import type { ReactNode } from 'react';
import { formatName } from '../model/format';
import type { Node } from '../model/graph-types';

/** Where the playground's state comes from. */
export type Source = { kind: 'example' } | { kind: 'pasted' } | { kind: 'window'; name: string };

interface SourcePickerProps {
  source: Source;
  nodes: Node[];
  onChange(source: Source): void;
}

export function SourcePicker({ source, nodes, onChange }: SourcePickerProps): ReactNode {
  const names = new Set(
    nodes.filter(({ presence }) => presence === 'store').map(({ name }) => name),
  );
  if (source.kind === 'window') names.add(source.name);
  const option = (value: Source, label: string): ReactNode => (
    <option key={JSON.stringify(value)} value={JSON.stringify(value)}>
      {label}
    </option>
  );

  return (
    <select
      aria-label="State source"
      value={JSON.stringify(source)}
      onChange={(event) => onChange(JSON.parse(event.target.value) as Source)}
    >
      {option({ kind: 'example' }, 'Example')}
      {option({ kind: 'pasted' }, 'Pasted JSON')}
      {[...names].map((name) => option({ kind: 'window', name }, `${formatName(name)} (live)`))}
    </select>
  );
}
