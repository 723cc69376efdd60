/** Shows the selected window's part of the synced slices, its live queries, and its permissions. */
import { Fragment, type ReactNode } from 'react';
import type { Node } from '../model/graph-types';
import {
  describePart,
  describePermissions,
  describeUnmatched,
  marksOf,
  type Detail,
} from '../model/window-access';
import { Queries } from './Queries';

export function Access({ node }: { node: Node }): ReactNode {
  const title = marksOf(node).includes('partial') ? 'Synced part' : 'Synced slices';
  return (
    <>
      {node.sync && (
        <DetailList
          title={title}
          details={describePart(node)}
          warnings={describeUnmatched(node.sync.unmatched)}
        />
      )}
      {!!node.queries?.length && <Queries list={node.queries} />}
      {node.permissions && (
        <DetailList title="Permissions" details={describePermissions(node.permissions)} />
      )}
    </>
  );
}

interface DetailListProps {
  title: string;
  details: Detail[];
  warnings?: string[];
}

function DetailList({ title, details, warnings = [] }: DetailListProps): ReactNode {
  return (
    <section aria-label={title}>
      <h3>{title}</h3>
      <dl className="access">
        {details.map((detail) => (
          <Fragment key={detail.label}>
            <dt>{detail.label}</dt>
            <dd>
              {'code' in detail ? (
                <code>{detail.code}</code>
              ) : (
                <span className="muted">{detail.text}</span>
              )}
            </dd>
          </Fragment>
        ))}
      </dl>
      {warnings.map((warning) => (
        <p key={warning} className="notice" data-tone="warn">
          {warning}
        </p>
      ))}
    </section>
  );
}
