import type { ReactNode } from 'react';
import type { Entry } from '../model/entries';
import { Name } from './Name';

/** An action or a write, with where it ran and where it came from. */
export function Author({ entry: { title, from, step } }: { entry: Entry }): ReactNode {
  const source = step?.source;
  return (
    <span className="author">
      <code className="clipped">{title}</code> <span className="muted">in</span>{' '}
      <Name name={from} />
      {source && source !== from && (
        <>
          {' '}
          <span className="muted">from</span> <Name name={source} />
        </>
      )}
    </span>
  );
}
