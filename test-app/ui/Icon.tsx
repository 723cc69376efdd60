import type { ReactNode } from 'react';

const PATHS = {
  close: 'M4 4l8 8M12 4l-8 8',
  dark: 'M13.5 9.5A5.7 5.7 0 0 1 6.5 2.5a5.7 5.7 0 1 0 7 7z',
  debugger: 'M1.5 8.5h3l2-5 3 9 2-4h3',
  flag: 'M3.5 14V2.5h9L10.5 6l2 3.5h-9',
  heart: 'M8 13.5L3 8.6a3.1 3.1 0 0 1 5-4 3.1 3.1 0 0 1 5 4z',
  light:
    'M8 5.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5zM8 1.5v1M8 13.5v1M1.5 8h1M13.5 8h1M3.4 3.4l.7.7M11.9 11.9l.7.7M3.4 12.6l.7-.7M11.9 4.1l.7-.7',
  paper: 'M2.5 2.5h11v11h-11zM5 5.5h6M5 8h6M5 10.5h3',
  reload: 'M13 8a5 5 0 1 1-1.5-3.5L13 6M13 2.5V6H9.5',
  system: 'M2 3h12v8H2zM5.5 13.5h5',
  tile: 'M2 3h12v10H2zM6 3v10M10 3v10',
};

export function Icon({ name }: { name: keyof typeof PATHS }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden>
      <path d={PATHS[name]} />
    </svg>
  );
}
