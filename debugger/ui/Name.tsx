/** Shows window names, alone or as a route from sender to target. */
import { createContext, useContext, type ReactNode } from 'react';
import { formatName } from '../model/format';
import { splitName } from '../model/format-window-names';
import type { Node } from '../model/graph-types';

/** All known processes. `Name` needs them to find which part of a name is distinctive. */
export const NodesContext = createContext<readonly Node[]>([]);

/**
 * When space is short, the prefix shared with other names is clipped first. `<bdi>` stops a
 * right-to-left name from reordering the text around it.
 */
export function Name({ name }: { name: string }): ReactNode {
  const [shared, rest] = splitName(
    name,
    useContext(NodesContext).map((node) => node.name),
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
