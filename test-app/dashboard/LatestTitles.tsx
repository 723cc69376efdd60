import { useState, type ReactNode } from 'react';
import { Card } from '../ui/Card';
import { formatDay } from '../ui/format';
import { useAuthorNames, useLatestTitles } from './fromDesk';

const COUNTS = [5, 10, 20];

export function LatestTitles(): ReactNode {
  const [authorId, setAuthorId] = useState('author-1');
  const [count, setCount] = useState(5);
  const titles = useLatestTitles(authorId, count);
  const names = useAuthorNames();

  return (
    <Card title="Latest titles" hint="Filter set at run time">
      <div className="choices">
        <select
          aria-label="Author"
          value={authorId}
          onChange={(event) => setAuthorId(event.target.value)}
        >
          {names.map(([id, name]) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </select>
        <select
          aria-label="How many"
          value={count}
          onChange={(event) => setCount(Number(event.target.value))}
        >
          {COUNTS.map((option) => (
            <option key={option} value={option}>
              Last {option}
            </option>
          ))}
        </select>
      </div>
      <ol className="rows">
        {titles.map(({ id, title, savedAt }) => (
          <li key={id}>
            <span>{title || 'Untitled'}</span>
            <small>{formatDay(savedAt)}</small>
          </li>
        ))}
      </ol>
    </Card>
  );
}
