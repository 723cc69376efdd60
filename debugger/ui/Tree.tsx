/** Shows any value as a collapsible tree. */
import { is } from 'immutable';
import { memo, useState, type ReactNode } from 'react';
import { formatCount } from '../model/format';
import {
  formatKey,
  previewChildren,
  shapeOf,
  type BranchShape,
  type LeafShape,
} from '../model/value-display';
import { ErrorBoundary } from './ErrorBoundary';
import { Paged } from './Paged';
import './tree.css';

interface TreeProps {
  value: unknown;
  /** The label before the value. */
  name?: ReactNode;
  /** About how many rows are open at first. */
  rows?: number;
  /** With this, each key is a button that picks its path. */
  picker?: Picker;
}

export interface Picker {
  /** The selected path, which is expanded and highlighted. */
  picked: readonly unknown[];
  onPick(path: readonly unknown[]): void;
}

const INITIAL_TEXT_LENGTH = 400;
const MAX_SIZE_IN_ORDER = 100;

/** Only expanded branches are read, so a large value is cheap to show. */
export const Tree = memo(function Tree({ value, name, rows = 60, picker }: TreeProps): ReactNode {
  return (
    <code className="tree">
      <ErrorBoundary>
        <Value value={value} name={name} rows={rows} picker={picker} path={[]} isRoot />
      </ErrorBoundary>
    </code>
  );
});

type ValueProps = TreeProps & { rows: number; path: readonly unknown[]; isRoot?: boolean };

const leadsTo = (path: readonly unknown[], picked: readonly unknown[] = []): boolean =>
  path.length <= picked.length && path.every((key, depth) => is(key, picked[depth]));

function Value({ value, name, rows, isRoot, ...place }: ValueProps): ReactNode {
  const shape = shapeOf(value);
  if ('text' in shape) return <LeafRow name={name} leaf={shape} />;
  if (shape.size > 0) {
    const isOpenAtFirst =
      shape.size <= rows ||
      (!!isRoot && rows > 0) ||
      (!isRoot && leadsTo(place.path, place.picker?.picked.slice(0, -1)));
    return (
      <BranchRows name={name} branch={shape} rows={rows} isOpenAtFirst={isOpenAtFirst} {...place} />
    );
  }
  return (
    <div className="leaf">
      {name}
      <span className="muted">{shape.label || '{}'}</span>
    </div>
  );
}

function LeafRow({ name, leaf: { tone, text } }: { name: ReactNode; leaf: LeafShape }): ReactNode {
  const [length, setLength] = useState(INITIAL_TEXT_LENGTH);
  return (
    <div className="leaf">
      {name}
      <span data-tone={tone}>{text.slice(0, length)}</span>
      {text.length > length && (
        <button className="link" onClick={() => setLength(length * 25)}>
          … {formatCount(text.length - length)} more characters
        </button>
      )}
    </div>
  );
}

interface BranchProps extends Pick<ValueProps, 'path' | 'picker'> {
  name: ReactNode;
  branch: BranchShape;
  rows: number;
  isOpenAtFirst: boolean;
}

function BranchRows({ name, branch, rows, isOpenAtFirst, path, picker }: BranchProps): ReactNode {
  const [choice, setChoice] = useState<boolean>();
  const isOpen = choice ?? isOpenAtFirst;
  // Divides the budget of rows among the children, so that a wide value starts with one level
  // expanded, and a narrow value with many.
  const rowsEach = Math.floor((rows - 1) / Math.sqrt(branch.size) / (branch.size > 8 ? 8 : 1));

  return (
    <details open={isOpen}>
      <summary
        onClick={(event) => {
          event.preventDefault();
          setChoice(!isOpen);
        }}
      >
        {name}
        {branch.label && <span className="label">{branch.label} </span>}
        <span className="muted">
          {isOpen ? !branch.label && '{…}' : previewChildren(branch, 90)}
        </span>
      </summary>
      {isOpen && (
        <div className="children">
          <Paged items={() => pickedFirst(branch, path, picker)} total={branch.size}>
            {([key, child], index) => (
              <Value
                key={typeof key === 'string' ? `.${key}` : index}
                name={<Key path={[...path, key]} picker={picker} />}
                path={[...path, key]}
                picker={picker}
                value={child}
                rows={rowsEach}
              />
            )}
          </Paged>
        </div>
      )}
    </details>
  );
}

/**
 * In a large collection, the child that leads to the selected path is listed first, so that it is
 * on the first page.
 */
function* pickedFirst(
  branch: BranchShape,
  path: readonly unknown[],
  picker?: Picker,
): ReturnType<BranchShape['children']> {
  const picked = picker?.picked ?? [];
  if (branch.size <= MAX_SIZE_IN_ORDER || picked.length <= path.length || !leadsTo(path, picked)) {
    return yield* branch.children();
  }
  for (const isPicked of [true, false]) {
    for (const child of branch.children()) {
      if (is(child[0], picked[path.length]) === isPicked) yield child;
    }
  }
}

const reveal = (element: HTMLElement | null): void => element?.scrollIntoView({ block: 'nearest' });

function Key({ path, picker }: Pick<ValueProps, 'path' | 'picker'>): ReactNode {
  const text = <bdi>{formatKey(path.at(-1))}</bdi>;
  if (!picker) return <span className="key">{text}: </span>;
  const { picked, onPick } = picker;
  const isPicked = path.length === picked.length && leadsTo(path, picked);
  return (
    <span className="key">
      <button
        title="Show its history"
        ref={isPicked ? reveal : undefined}
        aria-pressed={isPicked}
        onClick={(event) => {
          event.stopPropagation();
          onPick(path);
        }}
      >
        {text}
      </button>
      :{' '}
    </span>
  );
}
