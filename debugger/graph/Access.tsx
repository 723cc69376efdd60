/** Shows the selected window's part of the synced slices, and its permissions. */
import { Fragment, type ReactNode } from 'react';
import type { Node } from '../model/graph-types';
import { describePart, describePermissions, marksOf, type Detail } from '../model/window-access';

export function Access({ node }: { node: Node }): ReactNode {
  const title = marksOf(node).includes('partial') ? 'Synced part' : 'Synced slices';
  return (
    <>
      {node.sync && <DetailList title={title} details={describePart(node)} />}
      {node.permissions && (
        <DetailList title="Permissions" details={describePermissions(node.permissions)} />
      )}
    </>
  );
}

function DetailList({ title, details }: { title: string; details: Detail[] }): ReactNode {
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
    </section>
  );
}
