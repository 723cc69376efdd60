import { memo, useState, type ReactNode } from 'react';
import { formatCount } from '../model/format';
import { formatKey, previewChildren, shapeOf, type Branch, type Leaf } from '../model/shape';
import { Guard } from './Guard';
import { Paged } from './Paged';
import './tree.css';

interface TreeProps {
  value: unknown;
  /** What stands before the value. */
  name?: ReactNode;
  /** About how many rows are open at first. */
  rows?: number;
}

const LONGEST_TEXT = 400;

/** A value as a collapsible tree. Only what is open is read. */
export const Tree = memo(function Tree({ value, name, rows = 60 }: TreeProps): ReactNode {
  return (
    <code className="tree">
      <Guard>
        <Value value={value} name={name} rows={rows} isRoot />
      </Guard>
    </code>
  );
});

type ValueProps = TreeProps & { rows: number; isRoot?: boolean };

function Value({ value, name, rows, isRoot }: ValueProps): ReactNode {
  const shape = shapeOf(value);
  if ('text' in shape) return <LeafRow name={name} leaf={shape} />;
  if (shape.size > 0) {
    const isOpenAtFirst = shape.size <= rows || (!!isRoot && rows > 0);
    return <BranchRows name={name} branch={shape} rows={rows} isOpenAtFirst={isOpenAtFirst} />;
  }
  return (
    <div className="leaf">
      {name}
      <span className="muted">{shape.label || '{}'}</span>
    </div>
  );
}

function LeafRow({ name, leaf: { tone, text } }: { name: ReactNode; leaf: Leaf }): ReactNode {
  const [length, setLength] = useState(LONGEST_TEXT);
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

interface BranchProps {
  name: ReactNode;
  branch: Branch;
  rows: number;
  isOpenAtFirst: boolean;
}

function BranchRows({ name, branch, rows, isOpenAtFirst }: BranchProps): ReactNode {
  const [choice, setChoice] = useState<boolean>();
  const isOpen = choice ?? isOpenAtFirst;
  // Shared so that a wide value opens one level, and a narrow one many.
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
          <Paged items={branch.children} total={branch.size}>
            {([key, child], index) => (
              <Value
                key={typeof key === 'string' ? `.${key}` : index}
                name={<span className="key">{formatKey(key)}: </span>}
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
