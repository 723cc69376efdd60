/**
 * Shows the view that the playground's filter produces, and its size compared with the whole state.
 */
import type { ReactNode } from 'react';
import { isMap, keysOf } from '../../lib/values/maps';
import { formatSize } from '../model/format';
import type { ParseResult } from '../model/parse-literal';
import { formatKey } from '../model/value-display';
import { Empty } from '../ui/Empty';
import { Tree } from '../ui/Tree';
import type { Measured } from './run-filter';

interface ResultProps {
  result: ParseResult<Measured | undefined>;
  state: Measured | undefined;
}

const SHARE = new Intl.NumberFormat('en', { style: 'percent', maximumSignificantDigits: 2 });

export function Result({ result, state }: ResultProps): ReactNode {
  const view = result.fault ? undefined : result.value;
  return (
    <section aria-label="Result">
      <div className="bar">
        <h2>Result</h2>
        {view && state && (
          <>
            <output className="end clipped">
              <strong>{formatSize(view.size)}</strong>
              <span className="muted">
                {' '}
                of {formatSize(state.size)} · {SHARE.format(view.size / state.size)}
              </span>
            </output>
            <progress aria-label="Share of the state" value={view.size} max={state.size} />
          </>
        )}
      </div>
      {!state ? (
        <Empty title="No state to filter">Choose a window or the example, or paste a state.</Empty>
      ) : !view ? (
        <Empty title="No result">It appears here as soon as the filter is valid.</Empty>
      ) : Object.keys(view.value as object).length === 0 ? (
        <Empty title="The filter finds nothing">{listReducers(state.value)}</Empty>
      ) : (
        <div className="scroll">
          <Tree value={view.value} rows={120} />
        </div>
      )}
    </section>
  );
}

function listReducers(state: unknown): string {
  const names = isMap(state) ? keysOf(state).slice(0, 12).map(formatKey) : [];
  return `Its top-level keys must name reducers. This state has ${names.join(', ') || 'none'}.`;
}
