import { createContext, useContext, type ReactNode } from 'react';
import { formatName } from '../model/format';
import { splitName } from '../model/shorten-names';
import type { Node } from '../model/topology';

/** All that a name may have to be told from. */
export const Nodes = createContext<readonly Node[]>([]);

/** Where room is short, what it shares with other names goes first. Its direction stays inside it. */
export function Name({ name }: { name: string }): ReactNode {
  const [shared, rest] = splitName(
    name,
    useContext(Nodes).map((node) => node.name),
  );
  return (
    <bdi className="name" title={formatName(name)}>
      {shared && <span className="shared">{shared}</span>}
      <span>{rest}</span>
    </bdi>
  );
}

export function Route({ from, to }: { from: string; to?: string }): ReactNode {
  return (
    <span className="route">
      <Name name={from} />
      {to !== undefined && ' → '}
      {to !== undefined && <Name name={to} />}
    </span>
  );
}
