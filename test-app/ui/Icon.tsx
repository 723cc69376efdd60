import type { ReactNode } from 'react';

const PATHS = {
  close: 'M4 4l8 8M12 4l-8 8',
  debugger: 'M1.5 8.5h3l2-5 3 9 2-4h3',
  heart: 'M8 13.5L3 8.6a3.1 3.1 0 0 1 5-4 3.1 3.1 0 0 1 5 4z',
  paper: 'M2.5 2.5h11v11h-11zM5 5.5h6M5 8h6M5 10.5h3',
  reload: 'M13 8a5 5 0 1 1-1.5-3.5L13 6M13 2.5V6H9.5',
};

export function Icon({ name }: { name: keyof typeof PATHS }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden>
      <path d={PATHS[name]} />
    </svg>
  );
}
